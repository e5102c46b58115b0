"""The content of work/outlook.json. Each table is a list of rows, with a summary's columns."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

Row = dict[str, Any]
Span = tuple[
    float, float, float
]  # of the model that answers; and the least and most of any variant
BASELINE, WHOLE_STUDY = "baseline", "rates of the whole study"
RATES_ALONE, COUNTS_ALONE = "rates alone", "trend of the counts"


class _Part(BaseModel):
    model_config = ConfigDict(ser_json_inf_nan="constants")


class Numbers(_Part):
    """How many there were in each season."""

    source: Literal["pup_counts", "captures", "none"]
    rows: list[Row] = []
    seasons_counted: list[int] = []
    share_of_dead_pups: float = 0  # that the counts were thinned by
    ever_present: Row | None = None
    pbr: float | None = None

    def latest(self, quantity: str) -> Row | None:
        """In the last season that has a number."""
        return next((row for row in reversed(self.rows) if row["quantity"] == quantity), None)


class Extinction(_Part):
    """One of the thresholds of the IUCN's criterion E."""

    category: str
    years: int
    threshold: float
    chance: Span


class Risk(_Part):
    """Of the baseline."""

    generation_time: Row
    growth: Row  # in the long run, with good and bad years
    years: int  # three generations, within the IUCN's bounds
    decline: Row  # of mature females in that time, as a share
    declines_apart: tuple[Row, Row] | None  # by the rates and by the counts, if they disagree
    chance_of_decline: dict[int, Span]  # by the least percentage
    quasi_extinction: Span | None  # these need numbers
    extinction: list[Extinction]
    passes_the_past_in: int | None  # the season in which the median first passes any past one

    @property
    def trend(self) -> Literal["declining", "growing", "unclear"]:
        """What the 95% interval of the long run's growth rate shows."""
        if self.growth["q97.5"] < 1:
            return "declining"
        return "growing" if self.growth["q2.5"] > 1 else "unclear"


class Limit(_Part):
    """Deaths are females a year; or with no numbers, a share of today's."""

    deaths: Span
    curve: list[Row]  # the chance that the goal is missed, by deaths


class Causes(_Part):
    """What changed the growth rate, and what would stop a decline."""

    contributions: list[Row] = []  # the last is their total
    rises_needed: list[Row] = []


class Forecast(_Part):
    """All that needs a life cycle."""

    seasons: list[int]  # whose rates go on
    draws: int
    spans_old_age: bool
    counts_trend: Row | None  # if it disagrees with the rates
    projections: list[Row]
    scenarios_left_out: list[str]
    risk: Risk
    limit: Limit
    causes: Causes


class Outlook(_Part):
    """`main_report` is the content of its answers.json."""

    main_report: dict[str, Any]
    numbers: Numbers
    forecast: Forecast | None

    @classmethod
    def read(cls, file: str) -> Self:
        return cls.model_validate_json(Path(file).read_bytes())

    @property
    def is_relative(self) -> bool:
        """Whether projections are shares of today's numbers."""
        return self.numbers.source == "none"
