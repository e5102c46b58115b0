"""Tables that are neither text files nor workbooks: those of SQLite, and DataFrames."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from pakake.errors import PakakeError
from pakake.limits import MAX_CELLS, MAX_ROWS
from pakake.reading._tables.parts import choose_parts
from pakake.reading.workbooks import as_text

SIGNATURE = b"SQLite format 3\0"


def read_tables(
    path: Path, wanted: tuple[str, ...] | None, table: str, offered: list[str]
) -> Iterator[tuple[str, list[list[str]]]]:
    """The name and rows of each chosen table or view, with its column names first.

    The names of them all are added to `offered`.
    """
    for log in (Path(f"{path}-wal"), Path(f"{path}-journal")):
        if log.exists() and log.stat().st_size:
            raise PakakeError(
                f"{path} has changes that are still in {log.name}. Close the program that has it "
                "open, and run again."
            )
    try:
        address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            listed = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY name"
            names = [name for (name,) in database.execute(listed) if not name.startswith("sqlite_")]
            offered += names
            for name in choose_parts(names, lambda _: True, wanted, table, path, "table"):
                yield name, _rows(database, name, path)
    except sqlite3.Error as error:
        raise PakakeError(f"{path} cannot be read as an SQLite database: {error}.") from None


def _rows(database: sqlite3.Connection, name: str, path: Path) -> list[list[str]]:
    quoted = name.replace('"', '""')
    cursor = database.execute(f'SELECT * FROM "{quoted}"')
    header = [column[0] for column in cursor.description]
    most = min(MAX_ROWS, MAX_CELLS // len(header))
    rows = [
        ["(binary)" if isinstance(cell, bytes) else as_text(cell) for cell in row]
        for row in cursor.fetchmany(most + 1)
    ]
    if len(rows) > most:
        raise PakakeError(
            f"{path}: '{name}' is over the limit of {most:,} rows. Read a view of it."
        )
    return [header, *rows]


def frame_grid(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Its cells as text, under its header. An index that has a name is a column."""
    if len(frame) > MAX_ROWS or frame.size > MAX_CELLS:
        raise PakakeError(f"{name} is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")
    named = [level for level in frame.index.names if level is not None and level not in frame]
    frame = frame.reset_index(named) if named else frame
    columns = {}
    for position, (heading, column) in enumerate(frame.items()):
        if column.dtype == np.float32:  # widening would add digits
            column = column.astype(str).astype(float)
        cells = column.astype(object).where(column.notna(), None).tolist()
        columns[position] = pd.array([as_text(heading), *map(as_text, cells)], dtype="str")
    return pd.DataFrame(columns, index=np.arange(1, len(frame) + 2))


def frame_digest(frame: pd.DataFrame) -> str:
    """A hash of a DataFrame's content, which stands for that of a file."""
    return hashlib.sha256(frame.to_csv(lineterminator="\n").encode()).hexdigest()
