"""Write a first study.yaml from the user's own files, with every guess marked as one."""

import json
import logging
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir
from itertools import product
from pathlib import Path

import pandas as pd

from pakake.cleaning._study.prepared import prepare
from pakake.cleaning._study.suspicions import by_day_of_year, quiet_start
from pakake.config import load_config
from pakake.config._files import read_settings
from pakake.config.data import TABLE_COLUMNS
from pakake.errors import PakakeError
from pakake.reading import values
from pakake.reading._tables.cells import MARKS, linking_columns
from pakake.reading._tables.guessing import Guess, guessed_columns, guesses
from pakake.reading._tables.headers import date_parts
from pakake.reading._tables.ids import counts_rows
from pakake.reading.dates import date_parser

_MOST_STATUSES = 60
_LATER = (
    "Its animals are all tagged elsewhere, so it may hold resightings, retaggings or deaths. For "
    "deaths, give it a column 'dead' of 'yes', and add it to the sightings."
)
_DOUBTFUL, _FILL_IN = "DOUBTFUL", "FILL IN"


def guessed_settings(files: list[Path], folder: Path) -> str:
    """The text of a study.yaml in `folder` for these data files, with each guess marked."""
    blank = load_config({"data": {"histories": "-"}}).data
    every = [guess for file in files for guess in guesses(file, blank)]
    tables: dict[str, list[Guess]] = {}
    for guess in every:
        tables.setdefault(guess.table or "", []).append(guess)
    later = _without_later_records(tables)
    unused = _settle_animal_tables(tables) + tables.pop("", [])
    _link_by_cells(tables)
    lines = [
        "# Each line marked as a guess is one. Check it, then run `pakake run check_data`.",
        "data:",
        *_sources(tables, folder),
        *(f"  # Not used: {_quoted(guess.sheet.place)}" for guess in unused),
        *(f"  # Not used: {_quoted(guess.sheet.place)}. {_LATER}" for guess in later),
        *_columns(tables),
        *_time(tables),
        *_statuses(tables),
    ]
    return "\n".join(lines) + "\n"


def trial(settings: Path) -> str:
    """What comes of reading the study with these settings, and which of their lines need her."""
    marked = (_DOUBTFUL, _FILL_IN, "# Not used", "# To settle")
    lines = settings.read_text(encoding="utf-8").splitlines()
    flagged = [(n, line) for n, line in enumerate(lines, 1) if any(m in line for m in marked)]
    output = [f"Line {number}: {line.strip()}" for number, line in flagged]
    logging.disable(logging.WARNING)  # its warnings are among what is returned
    try:
        with chdir(settings.parent):
            prepared = prepare(load_config(read_settings(Path(settings.name))).cleaning())
    except PakakeError as error:
        return "\n".join([*output, f"With these guesses the study cannot yet be read. {error}"])
    finally:
        logging.disable(logging.NOTSET)
    study, records = prepared.cleaned.study, prepared.cleaned.records
    first = records[records["released"] & (records["segment"] == 0)]
    counts = {
        "animals": study.animals,
        "of them released as pups": (first["age"] == 0).sum(),
        "releases": records["released"].sum(),
        "animal-seasons of resighting": study.resightings,
        "found dead": prepared.cleaned.animals["season_found_dead"].notna().sum(),
        "rows not used as they stand": len(prepared.ledger),
    }
    output.append(f"With these guesses, seasons {study.seasons[0]} to {study.seasons[-1]} have:")
    output += [f"{count:>9,} {what}" for what, count in counts.items()]
    output += [f"CHECK: {text}" for text in filter(None, [*study.warnings, prepared.refusal])]
    return "\n".join(output)


def _mark(doubt: str | None) -> str:
    return f"# a guess, and {_DOUBTFUL}: {doubt}" if doubt else "# a guess"


def _ids(guess: Guess) -> pd.Series:
    return guess.sheet.cells[guess.columns[min(MARKS & guess.columns.keys())]]


def _without_later_records(tables: dict[str, list[Guess]]) -> list[Guess]:
    """A sheet with each animal once looks like taggings, but is not if they are tagged in another.

    It is returned, unless there are no other sightings, which it is then taken for.
    """
    ranked = sorted(tables.get("taggings", []), key=lambda g: ("table" in g.doubts, -len(_ids(g))))
    later = [
        guess
        for place, guess in enumerate(ranked)
        if place and "table" in guess.doubts
        if _ids(guess).isin(pd.concat(map(_ids, ranked[:place]))).mean() > 0.5
    ]
    if later:
        tables["taggings"] = [g for g in tables["taggings"] if not any(g is one for one in later)]
    if later and "sightings" not in tables:
        tables["sightings"] = later
        return []
    return later


def _link_by_cells(tables: dict[str, list[Guess]]) -> None:
    """Where the sightings' ids are row numbers or are not the taggings', look for others."""
    for taggings, sightings in product(tables.get("taggings", [])[:1], tables.get("sightings", ())):
        if "animal_id" not in sightings.columns:
            continue
        pair, ids = (taggings, sightings), _ids(sightings)
        if counts_rows(ids) or not ids.isin(_ids(taggings)).any():
            sightings.doubts["animal_id"] = "it looks like a row number, or matches no tagging"
            link = linking_columns(taggings.sheet, sightings.sheet)
            for guess, place in zip(pair, link or (), strict=False):
                guess.columns["animal_id"] = place
                guess.doubts["animal_id"] = "its cells, and not its heading, link the two tables"


def _quoted(value: object) -> str:
    """As YAML on one line, so that her text stays text in a value or a comment."""
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


def _settle_animal_tables(tables: dict[str, list[Guess]]) -> list[Guess]:
    """Leave one kind of export among the tables, and return what that leaves out."""
    kinds = (("taggings", "sightings"), ("events",), ("histories",), ("sightings",), ("taggings",))
    chosen = next((kind for kind in kinds if tables.keys() >= set(kind)), None)
    if chosen is None:
        if not tables:
            raise PakakeError("These files are empty. Check the export.")
        likeliest = tables.get("") or next(iter(tables.values()))
        sizes = [len(guess.sheet.cells) for guess in likeliest]
        largest = likeliest.pop(sizes.index(max(sizes)))
        doubt = {"table": "no file has columns that look like an animal's id and a date"}
        columns = guessed_columns(largest.sheet)
        own = {name: place for name, place in columns.items() if name in TABLE_COLUMNS["events"]}
        tables["events"] = [Guess(largest.sheet, "events", own, doubt)]
        for name in [name for name, group in tables.items() if not group]:
            del tables[name]
        return []
    others = {name for kind in kinds for name in kind} - set(chosen)
    unused = [guess for name in sorted(others) for guess in tables.pop(name, [])]
    if chosen in kinds[-2:]:
        tables["events"] = tables.pop(chosen[0])
    return unused


def _sources(tables: dict[str, list[Guess]], folder: Path) -> Iterator[str]:
    for table, group in tables.items():
        yield f"  {table}:  # a guess"
        for guess in group:
            sheet, doubt = guess.sheet, guess.doubts.get("table")
            file = os.path.relpath(Path(sheet.file).resolve(), folder.resolve())
            kind = "table" if sheet.form in ("SQLite", "R data") else "sheet"
            part = f", {kind}: {_quoted(sheet.name)}" if sheet.name else ""
            remark = f"  {_mark(doubt)}" if doubt else ""
            yield f"    - {{file: {_quoted(file)}{part}}}{remark}"
    if any("event" not in guess.columns for guess in tables.get("events", ())):
        yield "  constants: {events: {event: encounter}}  # a guess: her first row is her marking"


def _columns(tables: dict[str, list[Guess]]) -> Iterator[str]:
    yield "  columns:  # pakake's name: yours"
    for table, group in tables.items():
        in_all = [name for name in group[0].columns if all(name in one.columns for one in group)]
        headings = {
            n: list(dict.fromkeys(g.sheet.header[g.columns[n]] for g in group)) for n in in_all
        }
        if ("left_tag" in headings) != ("right_tag" in headings):
            headings = {n: h for n, h in headings.items() if n not in ("left_tag", "right_tag")}
        mapped = {
            n: h for n, h in headings.items() if {*map(values.simplify, h)} != {values.simplify(n)}
        }
        blank = _lacking(table, group[0], in_all)
        if mapped or blank:
            yield f"    {table}:"
        for name, theirs in sorted(mapped.items()):
            doubt = next(filter(None, (guess.doubts.get(name) for guess in group)), None)
            yield f"      {name}: {_quoted(theirs if theirs[1:] else theirs[0])}  {_mark(doubt)}"
        yield from (f'      {name}: "?"  # {_FILL_IN} the heading of this column' for name in blank)
        read = {heading for theirs in headings.values() for heading in theirs}
        if rest := [h for h in group[0].sheet.header if h and h not in read][:30]:
            yield f"    # Other columns of the {table}: {_quoted(rest)}"


def _lacking(table: str, guess: Guess, guessed: list[str]) -> list[str]:
    """The columns that a table of dated records must have, and for which there is no guess."""
    if table not in ("taggings", "sightings", "events"):
        return []
    has = {
        "animal_id": MARKS.intersection(guessed),
        "date": "date" in guessed or date_parts(guess.sheet.header, []),
    }
    return [name for name in has if not has[name]]


def _cells(tables: dict[str, list[Guess]], column: str) -> Iterator[tuple[Guess, pd.Series]]:
    for guess in (guess for group in tables.values() for guess in group):
        if column in guess.columns:
            yield guess, guess.sheet.cells[guess.columns[column]]


def _time(tables: dict[str, list[Guess]]) -> Iterator[str]:
    days = []
    for guess, cells in _cells(tables, "date"):
        texts, warnings = cells.drop_duplicates(), list[str]()
        try:
            parse, _ = date_parser(texts.items(), None, guess.sheet.place, warn=warnings.append)
        except PakakeError as error:
            warnings.append(str(error))
        else:
            days.append(cells.map({text: _or_none(parse, text) for text in texts}).astype(float))
        yield from (f"  # To settle: {_quoted(warning)}" for warning in warnings)
    if days and (start := quiet_start(by_day_of_year(pd.concat(days)))):
        yield "study:"
        yield f'  season_start: "{start}"  # a guess: next to no records are within a month of it'


def _or_none(parse: values.Parser, text: str) -> object:
    try:
        return parse(text)
    except ValueError:
        return None


def _statuses(tables: dict[str, list[Guess]]) -> Iterator[str]:
    counts: Counter[str] = Counter()
    for _, cells in _cells(tables, "status"):
        for text, rows in cells.value_counts().items():
            listed = filter(None, (values.statuses(text) or "").split("|"))
            counts.update(dict.fromkeys(listed, rows))
    if counts:
        yield "# Choose the statuses that make a female a breeder: remove the # before each."
        yield "breeder_definitions:"
        yield "  strict: ["
        for status, rows in counts.most_common(_MOST_STATUSES):
            yield f"    # {_quoted(status)},  # in {rows:,} rows"
        yield "  ]"
