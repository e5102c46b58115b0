"""Write a first study.yaml from the user's own files, with every guess marked as one."""

import json
import logging
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import pandas as pd

from pakake.cleaning._study.prepared import prepare
from pakake.cleaning._study.suspicions import by_day_of_year, quiet_start
from pakake.config import load_config
from pakake.config._files import read_settings
from pakake.errors import PakakeError, listing
from pakake.reading import values
from pakake.reading._tables.arranging import arrange
from pakake.reading._tables.cells import MARKS
from pakake.reading._tables.guessing import Guess, guesses
from pakake.reading._tables.headers import date_parts
from pakake.reading.dates import date_parser
from pakake.reading.records import Reading

_MOST_STATUSES, _MOST_HEADINGS = 60, 100
_MANY_UNKNOWN_AGES = 0.2  # of the histories
_DOUBTFUL, _FILL_IN = "DOUBTFUL", "FILL IN"


def guessed_settings(files: list[Path], folder: Path) -> str:
    """The text of a study.yaml in `folder` for these data files, with each guess marked."""
    blank = load_config({"data": {"histories": "-"}}).data
    tables, unused = arrange([guess for file in files for guess in guesses(file, blank)])
    lines = [
        "# Each line marked as a guess is one. Check it, then run `pakake run check_data`.",
        "data:",
        *_sources(tables, folder),
        *_unused(unused, tables, folder),
        *_occasions(tables),
        *_columns(tables),
        *_study(tables),
        *_statuses(tables),
    ]
    return "\n".join(lines) + "\n"


def trial(settings: Path) -> str:
    """What comes of reading the study with these settings, and which of their lines need her."""
    marked = (_DOUBTFUL, _FILL_IN, "# Not used", "# To settle")
    lines = settings.read_text(encoding="utf-8").splitlines()
    flagged = [(n, line) for n, line in enumerate(lines, 1) if any(m in line for m in marked)]
    output = [f"study.yaml, line {number}: {line.strip()}" for number, line in flagged]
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
    output += _account(prepared.export.readings)
    output.append(f"With these guesses, seasons {study.seasons[0]} to {study.seasons[-1]} have:")
    output += [f"{count:>9,} {what}" for what, count in counts.items()]
    output += [f"CHECK: {text}" for text in filter(None, [*study.warnings, prepared.refusal])]
    return "\n".join(output)


def _account(readings: list[Reading]) -> Iterator[str]:
    for reading in readings:
        yield f"{reading.place} is read as {reading.table.replace('_', ' ')} ({reading.form})."
        if headings := dict.fromkeys(column["heading"] for column in reading.columns):
            yield f"    Read: {listing(headings, _MOST_HEADINGS)}"
        if unread := [name for name in reading.ignored if not (reading.groups and name == "group")]:
            yield f"    Not read: {listing(unread, _MOST_HEADINGS)}"
        if reading.groups:
            groups = (f"'{name}' {animals:,}" for name, animals in reading.groups.items())
            yield f"    Animals by group: {', '.join(groups)}"


def _mark(doubt: str | None) -> str:
    return f"# a guess, and {_DOUBTFUL}: {doubt}" if doubt else "# a guess"


def _quoted(value: object) -> str:
    """As YAML on one line, so that her text stays text in a value or a comment."""
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


def _sources(tables: dict[str, list[Guess]], folder: Path) -> Iterator[str]:
    for table, group in tables.items():
        yield f"  {table}:  # a guess"
        for guess in group:
            sheet, doubt = guess.sheet, guess.doubts.get("table")
            file = _relative(sheet.file, folder)
            kind = "table" if sheet.form in ("SQLite", "R data") else "sheet"
            part = f", {kind}: {_quoted(sheet.name)}" if sheet.name else ""
            remark = f"  {_mark(doubt)}" if doubt else ""
            yield f"    - {{file: {_quoted(file)}{part}}}{remark}"
    if any("event" not in guess.columns for guess in tables.get("events", ())):
        yield "  constants: {events: {event: encounter}}  # a guess: her first row is her marking"


def _relative(file: str, folder: Path) -> str:
    return os.path.relpath(Path(file).resolve(), folder.resolve())


def _unused(
    unused: list[tuple[Guess, str]], tables: dict[str, list[Guess]], folder: Path
) -> Iterator[str]:
    """The data check finds a file's other sheets for itself, but must be told of other files."""
    for guess, reason in unused:
        yield f"  # Not used: {_quoted(guess.sheet.place)}. {reason}"
    read = {guess.sheet.file for group in tables.values() for guess in group}
    if files := sorted({guess.sheet.file for guess, _ in unused} - read):
        yield f"  not_used: {_quoted([_relative(file, folder) for file in files])}"


def _occasions(tables: dict[str, list[Guess]]) -> Iterator[str]:
    for guess in [guess for guess in tables.get("histories", ()) if guess.occasions][:1]:
        yield "  occasions:"
        for key, value in guess.occasions.items():
            yield f"    {key}: {_quoted(value)}  {_mark(guess.doubts.get(key))}"


def _columns(tables: dict[str, list[Guess]]) -> Iterator[str]:
    yield "  columns:  # pakake's name: yours"
    for table, group in tables.items():
        in_all = [name for name in group[0].columns if all(name in one.columns for one in group)]
        headings = {
            n: list(dict.fromkeys(g.sheet.header[g.columns[n]] for g in group)) for n in in_all
        }
        if ("left_tag" in headings) != ("right_tag" in headings):
            headings = {n: h for n, h in headings.items() if n not in ("left_tag", "right_tag")}
        if counted := group[0].count_columns:
            headings["frequency"] = [group[0].sheet.header[place] for place in counted]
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
        every = dict.fromkeys(heading for guess in group for heading in guess.sheet.header)
        if rest := [heading for heading in every if heading and heading not in read]:
            yield f"    # Other columns of the {table}: {_quoted(rest[:_MOST_HEADINGS])}"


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


def _study(tables: dict[str, list[Guess]]) -> Iterator[str]:
    days, lines = [], []
    for guess, cells in _cells(tables, "date"):
        if guess.table == "deaths":  # they are found at any time of year
            continue
        texts, warnings = cells.drop_duplicates(), list[str]()
        try:
            parse, _ = date_parser(texts.items(), None, guess.sheet.place, warn=warnings.append)
        except PakakeError as error:
            warnings.append(str(error))
        else:
            days.append(cells.map({text: _or_none(parse, text) for text in texts}).astype(float))
        yield from (f"  # To settle: {_quoted(warning)}" for warning in warnings)
    counts = by_day_of_year(pd.concat(days)) if days else None
    if counts is not None and counts.any() and (start := quiet_start(counts)):
        lines += [
            f'  season_start: "{start}"  # a guess: next to no records are within a month of it'
        ]
    for guess, cells in _cells(tables, "birth_season"):
        if (
            guess.is_wide
            and _MANY_UNKNOWN_AGES < cells.map(values.word).fillna("0").eq("0").mean() < 1
        ):
            doubt = "many birth years are unknown. This keeps those animals, and models lose age"
            lines += [f"  keep_unknown_ages: true  {_mark(doubt)}"]
            break
    yield from ["study:", *lines] if lines else ()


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
