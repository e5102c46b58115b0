"""Read small tables that have one row per season or age, in which any fault stops the run."""

from collections.abc import Mapping

import pandas as pd

from pakake.config.data import ANIMAL_TABLES, TABLE_COLUMNS, Data
from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.reading.records import _IDENTITY, Reading, to_records
from pakake.reading.sheets import Sheet, _known_headings, read_sheets
from pakake.reading.values import fold, simplify

_SITE_EFFORT = "site_effort"  # among an export's tables: the effort table's own rows


def read_series(
    data: Data, table: str, frames: Mapping[str, pd.DataFrame] | None = None
) -> tuple[pd.DataFrame | None, list[Reading]]:
    """The table indexed by its first column, with `where` for each row. Blank values are gaps."""
    if not data.sources(table):
        return None, []
    rows, readings = _checked_rows(data, table, frames)
    return _indexed(rows, table), readings


def _indexed(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    """A season that has effort at several sites has the most days of any."""
    key, *columns = _required(table)
    rows = rows.sort_values(columns, kind="stable").drop_duplicates(key, keep="last")
    return rows.set_index(rows[key].astype(int))[[*columns, "where"]].sort_index()


def _required(table: str) -> list[str]:
    return [name for name in TABLE_COLUMNS[table] if name != "site"]


def _checked_rows(
    data: Data, table: str, frames: Mapping[str, pd.DataFrame] | None
) -> tuple[pd.DataFrame, list[Reading]]:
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
    for row in rows[rows["fault"].notna()].itertuples():
        raise PakakeError(f"{row.where}: {row.fault} ('{row.fault_value}').")
    rows = rows.dropna(subset=columns, how="all")
    for row in rows[rows[key].isna()].itertuples():
        raise PakakeError(f"{row.where}: the {key} is blank. Fill it in, or remove the row.")
    for name in columns:
        for where in rows["where"][rows[name].isna()]:
            raise PakakeError(f"{where}: '{name}' is blank. Fill it in, or remove the row.")
    rows["site"] = rows["site"] if table == "effort" else None
    rows["place"] = rows["site"].fillna("").map(fold)
    if table == "effort" and data.add_effort_rows:
        rows["days"] = rows.groupby([key, "place"])["days"].transform("sum")
    if table == "effort":  # it often comes joined to the sightings, and so repeats itself
        rows = rows.drop_duplicates([key, "place", *columns])
    for _, row in rows[rows.duplicated([key, "place"])].iterrows():
        first = rows["where"][(rows[key] == row[key]) & (rows["place"] == row["place"])].iloc[0]
        raise PakakeError(
            f"{row['where']}: {key} {row[key]:.0f} is repeated from {first}. Keep one of them"
            + ", or set data.add_effort_rows: true" * (table == "effort")
            + "."
        )
    return rows.astype({key: int}), readings


def _refuse_parts_of_seasons(
    sheet: Sheet, records: pd.DataFrame, data: Data, ledger: Ledger
) -> None:
    """Rows with equal days are repeats if they are of animals. Otherwise they may be months."""
    of_animals = _known_headings(data, "sightings") | _known_headings(data, "histories")
    named = {name for heading in sheet.header for name in of_animals.get(simplify(heading), ())}
    own_files = (source for table in ANIMAL_TABLES for source in data.sources(table))
    if named.intersection(_IDENTITY) or set(data.sources("effort")).intersection(own_files):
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
