"""List every distinct behaviour comment with the code that it is given."""

from pathlib import Path

import pandas as pd

from pakake.config.reports import Coding
from pakake.pupping.comments import Coder
from pakake.tables import write_csv


def list_comments(sightings_file: str, coding: Coding, output: str) -> None:
    sightings = pd.read_parquet(sightings_file)
    table = Coder(coding).review(sightings["comment"])
    write_csv(table, Path(output), sightings.attrs["data"] == "simulated")
