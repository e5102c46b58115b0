"""Read and check the rows of a table that has one row for each season or age."""

from collections.abc import Mapping

import pandas as pd

from pakake._texts import first_row
from pakake.config.data import ANIMAL_TABLES, TABLE_COLUMNS, Data
from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.reading._tables.grids import known_headings
from pakake.reading._tables.ids import IDENTITY
from pakake.reading.records import Reading, to_records
from pakake.reading.sheets import Sheet, read_sheets
from pakake.reading.values import fold, simplify

SITE_EFFORT = "site_effort"  # among an export's tables: the effort table's own rows


def indexed_series(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    """The checked rows, indexed by season or age.

    A season that has effort at several sites has the most days of any.
    """
    key, *columns = _required(table)
    rows = rows.sort_values(columns, kind="stable").drop_duplicates(key, keep="last")
    return rows.set_index(rows[key].astype(int))[[*columns, "where"]].sort_index()


def _required(table: str) -> list[str]:
    return [name for name in TABLE_COLUMNS[table] if name != "site"]


def checked_rows(
    data: Data, table: str, frames: Mapping[str, pd.DataFrame] | None
) -> tuple[pd.DataFrame, list[Reading]]:
    """A table's rows, with `where` for each, and how its sheets were read.

    Raises PakakeError at the first row that is faulty, incomplete or repeated.
    """
    key, *columns = _required(table)
    ledger, parts, readings = Ledger(), [], []
    for sheet in read_sheets(data, table, frames):
        for name in (key, *columns):
            sheet.require(name)
        records, reading = to_records(sheet, data, ledger)
        if table == "effort" and data.add_effort_rows is None:
            _refuse_parts_of_seasons(sheet, records, data, ledger)
        parts.append(records)
        readings.append(reading)
    rows = pd.concat(parts, ignore_index=True)
    rows["where"] = [ledger.where(source) for source in rows["source"]]
    if row := first_row(rows[rows["fault"].notna()]):
        raise PakakeError(f"{row.where}: {row.fault} ('{row.fault_value}').")
    rows = rows.dropna(subset=columns, how="all")
    if row := first_row(rows[rows[key].isna()]):
        raise PakakeError(f"{row.where}: the {key} is blank. Fill it in, or remove the row.")
    for name in columns:
        if row := first_row(rows[rows[name].isna()]):
            raise PakakeError(f"{row.where}: '{name}' is blank. Fill it in, or remove the row.")
    rows["site"] = rows["site"] if table == "effort" else None
    rows["place"] = rows["site"].fillna("").map(fold)
    if table == "effort" and data.add_effort_rows:
        rows["days"] = rows.groupby([key, "place"])["days"].transform("sum")
    if table == "effort":  # it often comes joined to the sightings, and so repeats itself
        rows = rows.drop_duplicates([key, "place", *columns])
    if row := first_row(rows[rows.duplicated([key, "place"])]):
        value = getattr(row, key)
        first = rows["where"][(rows[key] == value) & (rows["place"] == row.place)].iloc[0]
        otherwise = ", or set data.add_effort_rows: true" if table == "effort" else ""
        raise PakakeError(
            f"{row.where}: {key} {value:.0f} is repeated from {first}. Keep one of them{otherwise}."
        )
    return rows.astype({key: int}), readings


def _refuse_parts_of_seasons(
    sheet: Sheet, records: pd.DataFrame, data: Data, ledger: Ledger
) -> None:
    """Rows with equal days are repeats if they are of animals. Otherwise they may be months."""
    of_animals = known_headings(data, "sightings") | known_headings(data, "histories")
    named = {name for heading in sheet.header for name in of_animals.get(simplify(heading), ())}
    own_files = (source for table in ANIMAL_TABLES for source in data.sources(table))
    if named.intersection(IDENTITY) or set(data.sources("effort")).intersection(own_files):
        return
    keys = [records["season"], records["site"].fillna("").map(fold)]
    for position, heading in enumerate(sheet.header):
        cells = sheet.cells[position].iloc[records.index].set_axis(records.index)
        differs = cells != cells.groupby(keys).transform("first")
        differs &= records["season"].notna() & records["days"].notna()
        if position not in sheet.positions_read and differs.any():
            raise PakakeError(
                f"{ledger.where(records['source'][differs].iloc[0])}: the rows of one season "
                f"differ in '{heading}'. Set data.add_effort_rows to true if each has a part of "
                "the season's days, or to false if each has all of them."
            )
