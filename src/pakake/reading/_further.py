"""Columns that pakake has no name for, which a formula can use as covariates."""

import pandas as pd

from pakake.config.data import Data
from pakake.errors import PakakeError
from pakake.reading import values
from pakake.reading.sheets import Sheet

COLUMNS = ["source", "record", "name", "text", "value", "place"]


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
        distinct = {
            c: _number(c) for c in text.unique() if c in literal or not values.is_missing(c)
        }
        cells = pd.DataFrame({"source": records["source"].to_numpy(), "text": text.to_numpy()})
        cells = cells.assign(record=records.index)[cells["text"].isin(distinct)]
        value = cells["text"].map(distinct).astype(float)
        parts.append(cells.assign(name=heading, value=value, place=sheet.place))
    return pd.concat(parts[1:] or parts, ignore_index=True)


def _number(text: str) -> float | None:
    """Yes and no are 1 and 0."""
    flags = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
    try:
        return flags[text.casefold()] if text.casefold() in flags else values.measurement(text)
    except ValueError:
        return None
