"""Read small tables that have one row per season or age, in which any fault stops the run."""

from collections.abc import Mapping

import pandas as pd

from pakake.config.data import Data
from pakake.reading._tables.series_rows import checked_rows, indexed_series
from pakake.reading.records import Reading


def read_series(
    data: Data, table: str, frames: Mapping[str, pd.DataFrame] | None = None
) -> tuple[pd.DataFrame | None, list[Reading]]:
    """The table indexed by its first column, with `where` for each row. Blank values are gaps."""
    if not data.sources(table):
        return None, []
    rows, readings = checked_rows(data, table, frames)
    return indexed_series(rows, table), readings
