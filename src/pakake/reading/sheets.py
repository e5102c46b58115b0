"""Turn any supported file into a sheet of text cells under a header."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from pakake.config.data import TABLE_COLUMNS, Data
from pakake.errors import PakakeError, listing
from pakake.ledger import place
from pakake.limits import MAX_CELLS, MAX_ROWS
from pakake.reading import mark_inp, text_files, workbooks
from pakake.reading._frames import frame_grid
from pakake.reading.sources import matching_files
from pakake.reading.values import is_season_heading, simplify

_SPELLINGS = {"tagcolor": "tag_colour", "comments": "comment", "freq": "frequency"}


@dataclass
class Sheet:
    """Cells below a header. Columns are positions, and the index is the user's row numbers."""

    table: str
    file: str
    name: str
    form: str
    header: list[str]
    header_row: int
    cells: pd.DataFrame
    columns: dict[str, int]  # our name for each column that we understand, and its position

    @property
    def place(self) -> str:
        return place(self.file, self.name)

    def require(self, *alternatives: str) -> None:
        if not any(name in self.columns for name in alternatives):
            raise PakakeError(
                f"{place(self.file, self.name, self.header_row)}: there is no column "
                f"{' or '.join(map(repr, alternatives))}. The header has "
                f"{listing(filter(None, self.header), 30)}. Say which is which, like "
                f"data.columns.{self.table}: {{{alternatives[0]}: YourColumn}}."
            )


def read_sheets(
    data: Data, table: str, frames: Mapping[str, pd.DataFrame] | None = None
) -> Iterator[Sheet]:
    """Every file and sheet configured for a table. `frames` stand in for the files so named."""
    known = _known_headings(data, table)
    for source in data.sources(table):
        if frames and source.file in frames:
            grid = frame_grid(frames[source.file], source.file)
            yield _under_header(table, Path(source.file), "", "DataFrame", grid, known)
            continue
        for path in matching_files(source, table):
            try:
                grids = list(_grids(path, source.sheet, table, data, known))
            except (OSError, pa.ArrowException) as error:
                raise PakakeError(f"{path} cannot be read: {error}") from None
            while grids:
                yield _under_header(table, path, *grids.pop(0), known)


def _grids(
    path: Path, sheets: tuple[str, ...] | None, table: str, data: Data, known: dict[str, str]
) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Name, form and cells of each sheet in a file, indexed by row number."""
    with path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    if is_parquet:
        yield "", "Parquet", _parquet(path)
    elif workbooks.is_workbook(path):
        for name, rows in workbooks.read_sheets(path, sheets, table):
            yield name, "workbook", _grid(rows)
    else:
        text, encoding = text_files.decode(path, data.encoding)
        if path.suffix.lower() == ".inp":
            yield "", f"MARK input, {encoding}", mark_inp.parse(text, path, data.occasions.groups)
        else:
            rows, delimiter = text_files.split(text, path, lambda row: _score(row, known))
            yield "", f"text split at {delimiter}, {encoding}", _grid(rows)


def _grid(rows: list[list[str]]) -> pd.DataFrame:
    columns = {}
    for position in range(max(map(len, rows), default=0)):
        cells = [row[position] if position < len(row) else "" for row in rows]
        columns[position] = pd.array(cells, dtype="str")
    return pd.DataFrame(columns, index=np.arange(1, len(rows) + 1))


def _parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet as parquet

    size = parquet.read_metadata(path)
    if size.num_rows > MAX_ROWS:
        raise PakakeError(f"{path} is over the limit of {MAX_ROWS:,} rows. Export fewer rows.")
    if size.num_rows * size.num_columns > MAX_CELLS:
        raise PakakeError(f"{path} is over the limit of {MAX_CELLS:,} cells. Export fewer columns.")
    table = parquet.read_table(path)
    columns = {}
    for position, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        cells = [name, *map(workbooks.as_text, column.to_pylist())]
        columns[position] = pd.array(cells, dtype="str")
    return pd.DataFrame(columns, index=np.arange(1, table.num_rows + 2))


def _known_headings(data: Data, table: str) -> dict[str, str]:
    """Our column name for each simplified heading. A mapped column answers to its map first."""
    mapped = data.columns.get(table, {})
    known = {simplify(name): name for name in TABLE_COLUMNS[table]}
    known |= {theirs: ours for theirs, ours in _SPELLINGS.items() if ours in TABLE_COLUMNS[table]}
    known = {theirs: ours for theirs, ours in known.items() if ours not in mapped}
    return known | {simplify(name): ours for ours, names in mapped.items() for name in names}


def _score(row: list[str], known: dict[str, str]) -> int:
    """How much a row looks like the header."""
    named = len({simplify(cell) for cell in row} & known.keys())
    wide = "ch" in known.values() and sum(map(is_season_heading, row)) > 2
    return 2 * named + wide


def _under_header(
    table: str, path: Path, name: str, form: str, grid: pd.DataFrame, known: dict[str, str]
) -> Sheet:
    grid = grid.apply(lambda column: column.str.replace("[\xa0\0]", " ", regex=True).str.strip())
    grid = grid[(grid != "").any(axis=1)]
    if grid.empty:
        raise PakakeError(f"{place(str(path), name)} is empty. Check the export.")
    top = grid.head(50).to_numpy().tolist()
    scores = [_score(row, known) for row in top]
    if not any(scores):
        scores = [sum(map(bool, row)) for row in top]
    start = scores.index(max(scores))
    header, header_row = top[start], int(grid.index[start])
    understood = [(known[simplify(h)], i) for i, h in enumerate(header) if simplify(h) in known]
    for column, count in Counter(column for column, _ in understood).items():
        if count > 1:
            raise PakakeError(
                f"{place(str(path), name, header_row)}: {count} columns could be '{column}'. "
                "Rename or remove all but one."
            )
    cells = grid.iloc[start + 1 :]
    return Sheet(table, str(path), name, form, header, header_row, cells, dict(understood))
