"""Write a table that an analysis offers for review."""

from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from pakake._analyses import LISTINGS
from pakake.tables import write_csv


def write_listing(rule: str, cleaned_file: str, settings: BaseModel, output: str) -> None:
    """Make this rule's table for review from a cleaned table, and write it as CSV."""
    rows = pd.read_parquet(cleaned_file)
    table = LISTINGS[rule][1].make(rows, settings)
    write_csv(table, Path(output), rows.attrs["data"] == "simulated")
