"""Hold what a sheet's headings suggest against its cells."""

import re
from collections.abc import Iterator

import pandas as pd

from pakake.reading._tables import headers
from pakake.reading._tables.ids import IDENTITY, counts_rows
from pakake.reading._tables.numbers import DATE, has_decimals
from pakake.reading.sheets import Sheet
from pakake.reading.values import simplify

MARKS = set(IDENTITY)
_MOST = 0.8  # of the cells


def check_columns(sheet: Sheet, columns: dict[str, int], named: str | None) -> dict[str, str]:
    """Mend the guessed `columns`, and say why any is doubtful. `named` is the table, if the name
    of the sheet suggests one."""
    doubts, dates = {}, list(_dates(sheet))
    if "date" not in columns and dates and not headers.date_parts(sheet.header, []):
        columns["date"], doubts["date"] = dates[0], "only its cells look like dates"
    of_animals = "date" in columns or ("season" in columns and not {"days", "pups"} & set(columns))
    if of_animals and not MARKS & set(columns) and named not in ("effort", "pup_production"):
        repeats = named != "taggings" or "date" not in columns
        if (place := _likeliest_id(sheet, {*columns.values(), *dates}, repeats)) is not None:
            columns["animal_id"], doubts["animal_id"] = place, "only its cells look like ids"
    if len(dates) > 1 and "date" in columns and simplify(sheet.header[columns["date"]]) != "date":
        # A date that is copied from her tagging is the same in all her rows.
        animal = [columns[name] for name in sorted(MARKS & set(columns))]
        own = [place for place in dates if not is_about_the_entry(sheet.header[place])]
        columns["date"] = max(
            [columns["date"], *own], key=lambda p: len(sheet.cells[[*animal, p]].drop_duplicates())
        )
        doubts["date"] = "there are several columns of dates"
    return doubts


def is_about_the_entry(heading: str) -> bool:
    """Whether a date is of her birth or of the database, and so not of the fieldwork."""
    return bool(re.search("birth|enter|entry|modif|updat", simplify(heading)))


def _filled(sheet: Sheet, place: int) -> pd.Series:
    return sheet.cells[place][sheet.cells[place] != ""]


def _dates(sheet: Sheet) -> Iterator[int]:
    for place in range(len(sheet.header)):
        if _filled(sheet, place).head(200).map(DATE.fullmatch).notna().mean() > _MOST:
            yield place


def _could_identify(sheet: Sheet, place: int) -> bool:
    cells = _filled(sheet, place)
    return len(cells) > _MOST * len(sheet.cells) and not (has_decimals(cells) or counts_rows(cells))


def _likeliest_id(sheet: Sheet, taken: set[int], repeats: bool) -> int | None:
    """The column with the most values, of those that could name an animal. One with none of them
    twice cannot, if the sheet is of resightings."""
    sizes = {
        place: cells.nunique()
        for place in range(len(sheet.header))
        for cells in [_filled(sheet, place)]
        if place not in taken
        and _could_identify(sheet, place)
        and not (repeats and cells.is_unique)
    }
    return max(sizes, key=sizes.__getitem__) if max(sizes.values(), default=0) > 1 else None


def linking_columns(taggings: Sheet, sightings: Sheet) -> tuple[int, int] | None:
    """A column of each, such that the taggings' names each animal once and the sightings' refers
    to it."""
    dates, best, most = {*_dates(taggings)}, None, 0
    for own in range(len(taggings.header)):
        ids = _filled(taggings, own)
        if own in dates or ids.nunique() <= _MOST * len(taggings.cells):
            continue
        for other in range(len(sightings.header)):
            known = _filled(sightings, other).isin(ids.unique())
            if known.mean() > _MOST and known.sum() > most and _could_identify(sightings, other):
                best, most = (own, other), known.sum()
    return best
