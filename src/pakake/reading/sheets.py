"""Turn any supported file into a sheet of text cells under a header."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from pakake.config.data import Data
from pakake.errors import PakakeError
from pakake.reading._tables.counts import split_into_groups
from pakake.reading._tables.databases import frame_grid
from pakake.reading._tables.grids import Grid, Sheet, known_headings, read_grids, under_header
from pakake.reading.sources import matching_files


def read_sheets(
    data: Data, table: str, frames: Mapping[str, pd.DataFrame] | None = None
) -> Iterator[Sheet]:
    """Every file and sheet configured for a table. `frames` stand in for the files so named."""
    known = known_headings(data, table)
    for source in data.sources(table):
        if frames and source.file in frames:
            grid = Grid("", "DataFrame", frame_grid(frames[source.file], source.file))
            yield _sheet(table, Path(source.file), grid, data)
            continue
        for path in matching_files(source, table):
            try:
                grids = list(read_grids(path, source.sheet or source.table, table, data, known))
            except (OSError, pa.ArrowException) as error:
                raise PakakeError(f"{path} cannot be read: {error}") from None
            while grids:
                yield _sheet(table, path, grids.pop(0), data)


def _sheet(table: str, path: Path, grid: Grid, data: Data) -> Sheet:
    sheet = under_header(table, path, grid, known_headings(data, table))
    if sheet.count_columns:
        split_into_groups(sheet, data)
    return sheet
