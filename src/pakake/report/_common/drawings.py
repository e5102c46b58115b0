"""What the reports' lists of figures share, and what each `_drawing` module gives the draw job."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from pakake.figures.spec import Figure
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.naming import Names

# Kinds of figure that recur. Each takes the other arguments of `Figure`, and may override these.
figure_by_season = partial(Figure, x="season", xlabel="Season", ylim=(0, None))
figure_by_age = partial(Figure, x="age", xlabel="Age", ylim=(0.0, 1.02))
figure_of_densities = partial(Figure, y="density", ylabel="Density", ylim=(0, 1.05))
figure_of_chains = partial(Figure, x="draw", y="value", xlabel="Draw", series="chain")


class Drawings(NamedTuple):
    """The figures of one report."""

    numbered: list[Figure]
    summary: Figure | None  # the first page's, which has no number
    names: Names  # for the titles of panels and series that are models


def has_open_points(values: pd.DataFrame) -> bool:
    """Whether a figure shows any estimate that the data do not identify."""
    return bool((values[IDENTIFIED] == 0).any())
