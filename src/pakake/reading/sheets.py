"""Turn any supported file into a sheet of text cells under a header."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from pakake.config.data import Data
from pakake.errors import PakakeError
from pakake.reading._tables.databases import frame_grid
from pakake.reading._tables.grids import Sheet, known_headings, read_grids, under_header
from pakake.reading.sources import matching_files


def read_sheets(
    data: Data, table: str, frames: Mapping[str, pd.DataFrame] | None = None
) -> Iterator[Sheet]:
    """Every file and sheet configured for a table. `frames` stand in for the files so named."""
    known = known_headings(data, table)
    for source in data.sources(table):
        if frames and source.file in frames:
            grid = frame_grid(frames[source.file], source.file)
            yield under_header(table, Path(source.file), "", "DataFrame", grid, known)
            continue
        for path in matching_files(source, table):
            try:
                grids = list(read_grids(path, source.sheet or source.table, table, data, known))
            except (OSError, pa.ArrowException) as error:
                raise PakakeError(f"{path} cannot be read: {error}") from None
            while grids:
                yield under_header(table, path, *grids.pop(0), known)
