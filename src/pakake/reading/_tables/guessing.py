"""Guess what the sheets of a user's files hold, from their names, headings and cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pakake.config.data import TABLE_COLUMNS, Data
from pakake.errors import PakakeError
from pakake.reading._tables import headers
from pakake.reading._tables.cells import MARKS, check_columns, is_about_the_entry
from pakake.reading._tables.grids import Sheet, known_headings, read_grids, under_header
from pakake.reading.values import is_season_heading, simplify

# For each of our columns, patterns of simplified headings, the likeliest first.
_HEADINGS = {
    "animal_id": ("(animal|individual|indiv|seal|sealion|turtle|bird)(id|no|number)?", "id"),
    "date": (".*date.*", "when"),
    "season": ("year", "yr"),
    "birth_season": ("cohort", "birth(year|yr)|yearofbirth|yob|born"),
    "site": ("location|colony|beach|rookery|place|area|(site|location)name",),
    "sex": ("gender",),
    "tags": ("(no|n|num|number)(of)?tags|tagcount",),
    "left_tag": ("l|left|lefttag|tagl(eft)?",),
    "right_tag": ("r|right|righttag|tagr(ight)?",),
    "tag_number": ("tag(no|num|id)?|ring(no|number)?|band(no|number)?",),
    "tag_colour": ("colou?r",),
    "brand": ("brand(no|number|id)",),
    "chip": ("pit(tag)?(no|number)?|chip(no|number|id)|microchip|transponder",),
    "status": (".*status.*|breeding|state",),
    "comment": ("notes?|remarks?|behaviou?r",),
    "event": ("event(type)?|(record|encounter)?type",),
    "days": ("effort|(n|field|effort)days|days.*",),
    "pups": ("pup.*|count|total",),
}
_NAMES = {
    "effort": "effort",
    "pup_production": "production|pupcount|census",
    "sightings": "sight|recapt|observ|survey",
    "taggings": "tag|mark|band|ring|brand|releas",
}


@dataclass(frozen=True)
class Guess:
    """Which table a sheet seems to be, and what its columns seem to hold."""

    sheet: Sheet
    table: str | None
    columns: dict[str, int]  # every column that it seems to have, and its position
    doubts: dict[str, str] = field(default_factory=dict)  # why, by column or for the `table`


def guesses(path: Path, data: Data) -> Iterator[Guess]:
    """A guess for each sheet or table of the file that is not empty."""
    known = {h: n for table in TABLE_COLUMNS for h, n in known_headings(data, table).items()}
    try:
        grids = list(read_grids(path, ("*",), "histories", data, known))
    except OSError as error:
        raise PakakeError(f"{path} cannot be read: {error.strerror}.") from None
    for name, form, grid in grids:
        if not grid.empty:
            header = grid.head(50).map(lambda cell: bool(_ours(cell))).sum(axis=1)
            grid = grid.loc[header.idxmax() :] if header.max() > 1 else grid
            sheet = under_header("histories", path, name, form, grid, {})
            columns, title = guessed_columns(sheet), simplify(name or path.stem)
            suggested = (table for table, words in _NAMES.items() if re.search(words, title))
            named = next(suggested, None)
            doubts = {} if _is_wide(sheet, columns) else check_columns(sheet, columns, named)
            table = _table(sheet, columns, named)
            if table in ("taggings", "sightings") and not named:
                doubts["table"] = "it goes only by how often an animal recurs"
            own = TABLE_COLUMNS.get(table or "", ())
            columns = {ours: place for ours, place in columns.items() if ours in own}
            yield Guess(sheet, table, columns, doubts)


def _ours(heading: str) -> dict[str, int]:
    """The columns that a heading could be, each with its rank."""
    plain, every = simplify(heading), {name for names in TABLE_COLUMNS.values() for name in names}
    ranks = {name: 0 for name in every - {"seen"} if simplify(name) == plain}
    for name, patterns in _HEADINGS.items():
        for rank, pattern in enumerate(patterns, 1):
            if re.fullmatch(pattern, plain) and not ranks:
                ranks[name] = rank + 5 if name == "date" and is_about_the_entry(heading) else rank
    return ranks


def guessed_columns(sheet: Sheet) -> dict[str, int]:
    """The position of each of our columns that the sheet's headings suggest."""
    ranked = sorted(
        (rank, place, name)
        for place, h in enumerate(sheet.header)
        for name, rank in _ours(h).items()
    )
    return {name: place for _, place, name in reversed(ranked)}


def _is_wide(sheet: Sheet, columns: dict[str, int]) -> bool:
    return bool("ch" in columns or sheet.occasions or sum(map(is_season_heading, sheet.header)) > 2)


def _table(sheet: Sheet, columns: dict[str, int], named: str | None) -> str | None:
    dated = "date" in columns or bool(headers.date_parts(sheet.header, []))
    if _is_wide(sheet, columns):
        return "histories"
    if not MARKS & columns.keys():
        if "season" not in columns:
            return None
        if "days" in columns:
            return "effort"
        return "pup_production" if "pups" in columns else "season_covariates"
    if not dated:
        if "animal_id" not in columns:
            return None
        return "histories" if "season" in columns else "animal_covariates"
    if "event" in columns:
        return "events"
    if named in ("sightings", "taggings"):
        return named
    ids = sheet.cells[columns[min(MARKS & columns.keys())]]
    return "taggings" if ids.nunique() > 0.9 * len(ids) else "sightings"
