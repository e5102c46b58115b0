"""Write tables that are safe to open in a spreadsheet."""

from pathlib import Path

import pandas as pd

from pakake._texts import csv_bytes
from pakake._writing import write


def write_csv(table: pd.DataFrame, path: Path, simulated: bool = False) -> None:
    """Write a CSV in which text stays text: a leading apostrophe disarms would-be formulas."""
    write(path, csv_bytes(table, simulated))


def data_label(simulated: bool) -> str:
    """What a stored result says of the data that it came from."""
    return "simulated" if simulated else "supplied by the user"
