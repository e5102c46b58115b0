"""What the reports' lists of figures share, and what each `_drawing` module gives the draw job."""

from typing import NamedTuple

import pandas as pd

from pakake.figures.spec import Figure
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.naming import Names


class Drawings(NamedTuple):
    numbered: list[Figure]
    summary: Figure | None  # the first page's, which has no number
    names: Names  # for the titles of panels and series that are models


def has_open_points(values: pd.DataFrame) -> bool:
    """Whether a figure shows any estimate that the data do not identify."""
    return bool((values[IDENTIFIED] == 0).any())
