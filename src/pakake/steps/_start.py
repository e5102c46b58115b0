"""Write a first study.yaml from the user's own files, with every guess marked as one."""

import json
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pakake.cleaning._study.suspicions import by_day_of_year, quiet_start
from pakake.config import load_config
from pakake.errors import PakakeError
from pakake.reading import values
from pakake.reading._tables.guessing import Guess, guesses
from pakake.reading.dates import date_parser

_MOST_STATUSES = 60


def guessed_settings(files: list[Path], folder: Path) -> str:
    blank = load_config({"data": {"histories": "-"}}).data
    every = [guess for file in files for guess in guesses(file, blank)]
    tables: dict[str, list[Guess]] = {}
    for guess in every:
        tables.setdefault(guess.table or "", []).append(guess)
    unused = tables.pop("", []) + _settle_animal_tables(tables)
    lines = [
        "# Each line marked as a guess is one. Check it, then run `pakake run check_data`.",
        "data:",
        *_sources(tables, folder),
        *(f"  # Not used: {_quoted(guess.sheet.place)}" for guess in unused),
        *_columns(tables),
        *_time(tables),
        *_statuses(tables),
    ]
    return "\n".join(lines) + "\n"


def _quoted(value: object) -> str:
    """As YAML on one line, so that her text stays text in a value or a comment."""
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


def _settle_animal_tables(tables: dict[str, list[Guess]]) -> list[Guess]:
    """Leave one kind of export among the tables, and return what that leaves out."""
    kinds = (("taggings", "sightings"), ("events",), ("histories",), ("sightings",), ("taggings",))
    chosen = next((kind for kind in kinds if tables.keys() >= set(kind)), None)
    if chosen is None:
        raise PakakeError(
            "None of these files seems to hold animals with dates or seasons. Run `pakake init` "
            "without --from, and name the columns yourself."
        )
    others = {name for kind in kinds for name in kind} - set(chosen)
    unused = [guess for name in sorted(others) for guess in tables.pop(name, [])]
    if chosen in kinds[-2:]:
        tables["events"] = tables.pop(chosen[0])
    return unused


def _sources(tables: dict[str, list[Guess]], folder: Path) -> Iterator[str]:
    for table, found in tables.items():
        yield f"  {table}:  # a guess"
        for sheet in (guess.sheet for guess in found):
            file = os.path.relpath(Path(sheet.file).resolve(), folder.resolve())
            part = f", {'table' if sheet.form == 'SQLite' else 'sheet'}: {_quoted(sheet.name)}"
            yield f"    - {{file: {_quoted(file)}{part * bool(sheet.name)}}}"
    if any("event" not in guess.columns for guess in tables.get("events", ())):
        yield "  constants: {events: {event: encounter}}  # a guess: her first row is her marking"


def _columns(tables: dict[str, list[Guess]]) -> Iterator[str]:
    yield "  columns:  # pakake's name: yours"
    for table, found in tables.items():
        in_all = [name for name in found[0].columns if all(name in one.columns for one in found)]
        headings = {
            n: list(dict.fromkeys(g.sheet.header[g.columns[n]] for g in found)) for n in in_all
        }
        if ("left_tag" in headings) != ("right_tag" in headings):
            headings = {n: h for n, h in headings.items() if n not in ("left_tag", "right_tag")}
        mapped = {
            n: h for n, h in headings.items() if {*map(values.simplify, h)} != {values.simplify(n)}
        }
        yield from [f"    {table}:"] * bool(mapped)
        for name, theirs in sorted(mapped.items()):
            yield f"      {name}: {_quoted(theirs if theirs[1:] else theirs[0])}  # a guess"
        read = {heading for theirs in headings.values() for heading in theirs}
        if rest := [h for h in found[0].sheet.header if h and h not in read][:30]:
            yield f"    # Other columns of the {table}: {_quoted(rest)}"


def _cells(tables: dict[str, list[Guess]], column: str) -> Iterator[tuple[Guess, pd.Series]]:
    for guess in (guess for found in tables.values() for guess in found):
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
            counts.update(
                dict.fromkeys(filter(None, (values.statuses(text) or "").split("|")), rows)
            )
    if counts:
        yield "# Choose the statuses that make a female a breeder: remove the # before each."
        yield "breeder_definitions:"
        yield "  strict: ["
        for status, rows in counts.most_common(_MOST_STATUSES):
            yield f"    # {_quoted(status)},  # in {rows:,} rows"
        yield "  ]"
