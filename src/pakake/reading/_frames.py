"""Read a DataFrame as the CSV file that it would be saved as: its first row is row 2."""

import hashlib

import numpy as np
import pandas as pd

from pakake.errors import PakakeError
from pakake.limits import MAX_CELLS, MAX_ROWS
from pakake.reading.workbooks import as_text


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
    return hashlib.sha256(frame.to_csv().encode()).hexdigest()
