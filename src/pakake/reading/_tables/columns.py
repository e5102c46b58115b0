"""Columns whose reading depends on all their cells or on the settings, and those of covariates."""

import datetime
import re
from collections.abc import Callable, Collection

import pandas as pd

from pakake.config.data import Data
from pakake.errors import PakakeError
from pakake.limits import MAX_SEASONS
from pakake.reading import values
from pakake.reading._tables.numbers import as_numbers, is_occasion_number, is_season
from pakake.reading._tables.spellings import NO, PUP, TICKS, YES, is_spreadsheet_error
from pakake.reading.dates import EPOCH
from pakake.reading.sheets import Sheet

_FLAGS = YES | NO | TICKS
_NAMING = ("animal_id", "brand", "chip", "tag_number", "other_tag_number", "site", "status")
COVARIATE_TABLES = ("season_covariates", "animal_covariates")
COLUMNS = ["source", "record", "name", "text", "value", "place"]


def ticks(name: str, folded: Collection[str], cells: pd.Series) -> set[str]:
    """The texts of a brand or chip column that say only that she has one."""
    others = {text for text in folded if text not in NO and not values.is_missing(text)}
    # One value against a 'no' is a ticked box, whatever it is, unless only one row has it.
    is_box = len(others) == 1 and NO.intersection(folded)
    if is_box and cells.isin([c for c in cells.unique() if values.fold(c) in others]).sum() > 1:
        return others
    only_flags = all(text in _FLAGS or values.is_missing(text) for text in folded)
    if only_flags and len({"x", "t", "y"} & set(folded)) < 2:  # several letters are brands
        return TICKS | {"1"}
    return TICKS - ({"x", "t"} if name == "brand" else set())


def lookalikes(name: str, texts: Collection[str], parse: values.Parser) -> list[str]:
    """Texts that are read as blank or as a tick, though the column has codes just like them."""

    def is_code(text: str) -> bool:
        try:
            return parse(text) not in (None, values.PRESENT)
        except ValueError:
            return False

    short = [text for text in texts if len(text) < 4 and text.isalpha()] if name in _NAMING else []
    shapes = {(len(text), text.isupper()) for text in short if is_code(text)}
    return sorted(t for t in short if (len(t), t.isupper()) in shapes and not is_code(t))


def as_written(name: str, text: str) -> str:
    """A code of data.not_missing, in the form that its column's parser gives the others."""
    if name in ("status", "tag_colour", "tag_shape"):
        return values.fold(text)
    return text.upper() if name in ("brand", "chip") else text


def season_parser(name: str, texts: Collection[str], data: Data, parse: values.Parser) -> Callable:
    """A parser that allows for seasons numbered from 1, or named for the year they start in."""
    given = {values.fold(text) for text in texts if not values.is_missing(text)}
    small = all(re.fullmatch(r"[1-9]\d{0,2}", text) and int(text) <= MAX_SEASONS for text in given)
    if name == "season" and data.histories and small and given & {"1", "2"}:
        before = (data.occasions.first_season or 1) - 1
        return lambda text: None if values.is_missing(text) else before + int(values.fold(text))

    # BaSTA writes 0 for an unknown year. Among ages, it would mean a pup.
    zero_is_unknown = name == "birth_season" and any(map(is_season, given))

    def parse_season(text: str) -> object:
        if zero_is_unknown and values.fold(text) == "0":
            return values.UNKNOWN_BIRTH
        season = parse(text)
        is_start = name in (data.named_for_start or ()) and values.fold(text).isdigit()
        return season + 1 if is_start and isinstance(season, int) else season

    return parse_season


def numbered_occasions(texts: Collection[str], sheet: Sheet, data: Data) -> dict[str, int]:
    """The season of each cell that gives a birth or a death as the number of an occasion."""
    first = data.occasions.first_season
    shift = 0 if first is None else first - sheet.first_occasion
    given = [text for text in texts if not values.is_missing(text) and values.fold(text) != "0"]
    if not (sheet.occasions and all(map(is_occasion_number, given))):
        return {}
    return {text: int(values.fold(text)) + shift for text in given}


def seasons_for_dates(
    name: str, texts: Collection[str], sheet: Sheet, data: Data
) -> dict[str, float | None]:
    """A day for each cell of a column of dates that gives only a season: 1 January, which is in the
    season of that year wherever seasons start. In `date` it must be all the cells or none, since
    one bare year among dates is a slip."""
    given = (text for text in texts if not values.is_missing(text))
    if data.date_origin or (name == "date" and not all(map(is_season, given))):
        return {}
    parse = season_parser("season", (), data, values.season)
    seasons = {text: parse(text) for text in texts if is_season(text)}
    seasons |= numbered_occasions(texts, sheet, data)
    days = {text: (datetime.date(year, 1, 1) - EPOCH).days for text, year in seasons.items()}
    return days | {text: None for text in texts if name != "date" and values.fold(text) == "0"}


def words_for_pup(table: str, data: Data) -> set[str]:
    """The cells of `birth_season` that say that she was marked as a pup, and not merely nothing.

    Outside the taggings a blank is an unknown age, so there a code for a blank means a pup only
    beside a code for unknown.
    """
    codes = data.codes.get("birth_season", {})
    blank_is_pup = table == "taggings" or "unknown" in codes
    listed = [texts for ours, texts in codes.items() if ours in PUP or (blank_is_pup and not ours)]
    recoded = {values.fold(text) for ours, texts in codes.items() if ours for text in texts}
    return (PUP - recoded) | {values.fold(text) for texts in listed for text in texts if text}


def further_cells(
    sheet: Sheet, records: pd.DataFrame, headings: list[str], data: Data
) -> pd.DataFrame:
    """A row for each cell that is not missing. `value` is NaN unless it is a number."""
    parts = [pd.DataFrame({name: pd.Series(dtype=int) for name in COLUMNS})]
    for position, heading in enumerate(sheet.header):
        if heading not in headings or position in sheet.positions_read:
            continue
        if sheet.header.count(heading) > 1 and sheet.table.endswith("_covariates"):
            raise PakakeError(f"{sheet.place}: two columns are headed '{heading}'. Rename one.")
        text = sheet.cells[position].iloc[records.index]
        literal = data.not_missing.get(heading, ())
        gaps = set(map(values.fold, data.missing.get(heading, ())))
        filled = (c for c in text.unique() if c in literal or not values.is_missing(c))
        filled = (cell for cell in filled if not is_spreadsheet_error(cell))
        distinct = as_numbers([cell for cell in filled if values.fold(cell) not in gaps])
        cells = pd.DataFrame({"source": records["source"].to_numpy(), "text": text.to_numpy()})
        cells = cells.assign(record=records.index)[cells["text"].isin(distinct)]
        value = cells["text"].map(distinct).astype(float)
        parts.append(cells.assign(name=heading, value=value, place=sheet.place))
    return pd.concat(parts[1:] or parts, ignore_index=True)
