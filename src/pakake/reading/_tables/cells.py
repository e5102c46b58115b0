"""Hold what a sheet's headings suggest against its cells."""

import re
from collections.abc import Iterator

import pandas as pd

from pakake.reading._tables import headers
from pakake.reading._tables.dated_deaths import holds_times
from pakake.reading._tables.ids import IDENTITY
from pakake.reading._tables.numbers import (
    DATE,
    counts_rows,
    has_decimals,
    is_occasion_number,
    mostly,
)
from pakake.reading._tables.spellings import is_missing, says_alive, says_dead
from pakake.reading.sheets import Sheet
from pakake.reading.values import simplify

MARKS = set(IDENTITY)
_MOST = 0.8  # of the cells


def check_columns(sheet: Sheet, columns: dict[str, int], named: str | None) -> dict[str, str]:
    """Mend the guessed `columns`, and say why any is doubtful. `named` is the table, if the name
    of the sheet suggests one."""
    doubts = {}
    dates = [place for place in _dates(sheet) if place != columns.get("death_date")]
    if "date" not in columns and dates and not headers.date_parts(sheet.header, []):
        columns["date"], doubts["date"] = dates[0], "only its cells look like dates"
    of_animals = "date" in columns or ("season" in columns and not {"days", "pups"} & set(columns))
    if of_animals and not MARKS & set(columns) and named not in ("effort", "pup_production"):
        repeats = named != "taggings" or "date" not in columns
        if (place := _likeliest_id(sheet, {*columns.values(), *dates}, repeats)) is not None:
            columns["animal_id"], doubts["animal_id"] = place, "only its cells look like ids"
    if named is None and "date" in columns and MARKS & set(columns) == {"animal_id"}:
        is_vague = simplify(sheet.header[columns["animal_id"]]) == "id"
        if is_vague and sheet.cells[columns["animal_id"]].is_unique:
            doubts["animal_id"] = "no id is repeated, so it may number the rows and not the animals"
    if len(dates) > 1 and "date" in columns and simplify(sheet.header[columns["date"]]) != "date":
        # A date that is copied from her tagging is the same in all her rows.
        animal = [columns[name] for name in sorted(MARKS & set(columns))]
        own = [place for place in dates if not is_about_the_entry(sheet.header[place])]
        columns["date"] = max(
            [columns["date"], *own], key=lambda p: len(sheet.cells[[*animal, p]].drop_duplicates())
        )
        doubts["date"] = "there are several columns of dates"
    return doubts


def could_be(name: str, sheet: Sheet, place: int) -> bool:
    """Whether a column's cells allow what its heading only hints at."""
    cells = sheet.cells[place]
    given = [text for text in cells.unique() if not is_missing(text)]
    numbers = {text for text in given if text != "0"}
    is_timed = holds_times(cells) or (
        bool(sheet.occasions) and len(numbers) > 1 and all(map(is_occasion_number, numbers))
    )
    if name == "death_date":
        return is_timed
    if name == "birth_season" and simplify(sheet.header[place]) in ("birth", "hatch", "born"):
        return is_timed and not any(map(DATE.fullmatch, given))
    if name == "event":  # one word throughout tells no kind of record from another
        return len(given) > 1
    if name == "dead":
        return mostly(cells, lambda text: says_dead(text) or says_alive(text))
    return True


def refers_to(sheet: Sheet, place: int, ids: int | None) -> bool:
    """Whether most of a column's values are also in the column of ids."""
    return ids is not None and _filled(sheet, place).isin(sheet.cells[ids]).mean() >= 0.5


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
