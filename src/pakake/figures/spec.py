"""A figure, as data."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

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
        if self.plot == "flows":
            return self.caption
        kinds = {"intervals": "Interval plot", "band": "Band plot", "trace": "Trace plot"}
        kinds |= {
            "curves": "Line plot",
            "response": "Band plot",
            "points": "Scatter plot",
            "recovery": "Scatter plot",
            "bars": "Histogram",
            "counts": "Bar chart",
            "shifts": "Dot plot",
        }
        kind = kinds.get(self.plot, "Density plot")
        text = f"{kind} of {self.ylabel.lower()} against {self.xlabel.lower()}."
        if self.y == "q50":
            medians = self.values["q50"]
            text += f" Medians run from {medians.min():,.4g} to {medians.max():,.4g}."
        return f"{self.caption.split('. ')[0].rstrip('.')}. {text}"
