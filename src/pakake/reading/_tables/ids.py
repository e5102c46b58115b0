"""What the ids of one sheet cannot be, if they are animals'."""

from collections.abc import Collection, Iterator

import pandas as pd

from pakake.ledger import Ledger
from pakake.reading._tables.numbers import counts_rows
from pakake.reading.sheets import Sheet
from pakake.reading.values import fold

IDENTITY = ("animal_id", "brand", "chip", "tag_number")  # the columns that can name an animal


def without_unmarked(
    sheet: Sheet, records: pd.DataFrame, codes: Collection[str], ledger: Ledger
) -> pd.DataFrame:
    """Leave out the rows that have one of these `codes` for an id, and no mark."""
    if not (codes and "animal_id" in sheet.columns):
        return records
    cells = sheet.cells[sheet.columns["animal_id"]].iloc[records.index]
    meant = set(map(fold, codes))
    unmarked = cells.isin([cell for cell in cells.unique() if fold(cell) in meant]).to_numpy()
    nameless = records[records.columns.intersection(IDENTITY)].isna().all(axis=1)
    return ledger.remove(records, nameless & unmarked, "filtered", "an unmarked animal").copy()


def doubts_of_ids(
    sheet: Sheet, records: pd.DataFrame, folded: bool, ledger: Ledger
) -> Iterator[tuple[str, str]]:
    """Each warning, with the key that confirms the reading. A `folded` row is a whole history."""
    if "animal_id" not in sheet.columns:
        return
    heading, ids = sheet.header[sheet.columns["animal_id"]], records["animal_id"].dropna()
    if sheet.table == "sightings" and counts_rows(ids):
        yield (
            f"{sheet.place}: '{heading}' is read as the animal, but runs from {min(map(int, ids))} "
            f"to {max(map(int, ids))} with no repeat, as a row number does. Name the column that "
            "identifies her in data.columns.sightings.",
            heading,
        )
    if folded:
        different = ~sheet.cells.iloc[ids.index].duplicated().to_numpy()
        repeated = ids[different][ids[different].duplicated(keep=False)]
        if len(repeated):
            animal, others = repeated.iloc[0], repeated.nunique() - 1
            sources = records["source"][repeated.index[repeated == animal][:2]]
            first, second = map(ledger.where, sources)
            more = f", and {others:,} more ids have two" if others else ""
            yield (
                f"The id '{animal}' has a history at {first} and another at {second}{more}. "
                "They are joined as one animal's. If a number was used twice, change one.",
                "repeated ids",
            )
