"""Rows that record a search, and say whether she was seen."""

import pandas as pd

from pakake.ledger import Ledger
from pakake.reading._tables.spellings import seen
from pakake.reading.sheets import Sheet


def says_if_seen(sheet: Sheet) -> bool:
    """Whether the column headed 'seen' holds yes and no, and not dates or observers."""
    if "seen" not in sheet.columns:
        return False
    try:
        return 1 in set(map(seen, sheet.cells[sheet.columns["seen"]].unique()))
    except ValueError:
        return False


def without_absences(records: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Leave out the rows that say she was not seen.

    In histories such a row may be her release, so there it stays, with no day seen.
    """
    absent = (records["seen"] == 0) & (records["dead"] != 1)
    if "days_seen" in records:
        return records.assign(days_seen=records["days_seen"].mask(absent, 0))
    if "event" in records:
        absent &= ~records["event"].isin(["tagging", "death"])
    return ledger.remove(records, absent, "filtered", "she was not seen").copy()
