"""A figure, as data."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from pakake.report._common.words import say

Plot = Literal[
    "intervals",
    "band",
    "curves",
    "ridges",
    "points",
    "bars",
    "trace",
    "recovery",
    "response",
    "counts",
    "flows",
    "shifts",
]
INTERVAL = ["q2.5", "q25", "q50", "q75", "q97.5"]


@dataclass(frozen=True)
class Figure:
    """`values` is both what is drawn and the CSV beside it. Other fields name its columns."""

    key: str  # for references from the text; a shared prefix refers to a run of figures
    caption: str
    plot: Plot
    values: pd.DataFrame
    x: str
    xlabel: str
    ylabel: str
    y: str = "q50"
    series: str | None = None
    panel: str | None = None
    columns: int = 2  # of panels
    xlim: tuple[float, float] | None = None
    ylim: tuple[float | None, float | None] | None = None
    log_y: bool = False
    share_x: bool = True
    share_y: bool | Literal["col"] = True
    reference: float | None = None  # a dashed level
    slope: float | None = None  # of a dashed line through the origin
    markers: bool = False  # on curves
    ordered: bool = False  # series that form a scale are shaded from dark to light
    styles: tuple[str, ...] = ()  # series names in the order of the style's colours
    first_style: int = 0
    ticks: dict[int, str] | None = None  # on the x axis
    bounds: tuple[float, ...] = ()  # dashed upright lines
    height: float = 1  # as a share of the usual

    @property
    def alt(self) -> str:
        """What a reader who cannot see it needs, beyond the caption."""
        medians = None
        if self.y == "q50":
            medians = [float(self.values["q50"].min()), float(self.values["q50"].max())]
        return say.figures.alt(self.caption, self.plot, self.xlabel, self.ylabel, medians)
