"""The findings that the main and the tag-loss report both hand to their templates.

Each `pd.Series` is a row of a summary.
"""

from collections.abc import Callable
from typing import Generic, Literal, NamedTuple, NotRequired, TypedDict, TypeVar

import pandas as pd

from pakake.config.models import Model, Priors
from pakake.report._common.ranking import Difference
from pakake.report.tag_resight.view import Group

_Judged = TypeVar("_Judged")  # `comparison.Judged`, which this module lies below


class Ranking(TypedDict, Generic[_Judged]):
    """How the models of one definition compare."""

    models: list[_Judged]
    best: _Judged
    close: list[_Judged]  # those that do not predict clearly worse
    worse: list[_Judged]
    rejected: list[_Judged]  # by a check
    accepted: list[_Judged]
    inflation: dict[str, Difference]  # by model: its gain from zero inflation


class Growth(TypedDict):
    mean: pd.Series  # at the mean rates
    recent: pd.Series | None
    recent_seasons: list[int]
    below_1: float  # the chance of decline
    whom: str  # a sentence, if the model has groups
    seasons_below: list[int]  # those whose own growth rate is clearly below 1
    seasons_above: list[int]
    elasticities: dict[str, pd.Series]
    largest: int  # the position of the largest elasticity


class TagLossRates(TypedDict):
    in_words: str
    finding: str
    rates: dict[tuple[int, int], pd.Series | None]  # by the number of tags before and after
    excess_both: pd.Series | None  # over what independent loss would give
    excess_one: pd.Series | None
    dependent: bool


class Move(NamedTuple):
    """One group's mean rate in two fits."""

    group: Group
    before: pd.Series
    after: pd.Series
    moved: float

    @property
    def is_beyond(self) -> bool:
        """Whether the second median is outside the first 95% interval."""
        return not self.before["q2.5"] <= self.after["q50"] <= self.before["q97.5"]


class Moves(TypedDict):
    """How far one rate moves between two fits, in each group."""

    each: list[Move]
    largest: Move
    direction: Literal["higher", "lower"] | None  # if it is the same for every group


class Standout(TypedDict):
    """The seasons in which one kind of animal's rate was clearly low or high."""

    who: str
    sd: NotRequired[pd.Series]  # of their year effect
    low: list[int]
    high: list[int]


class Methods(TypedDict):
    """The models as they were really fitted. Each flag is true if any model has that part."""

    models: dict[str, Model]
    described: dict[str, str]
    priors: list[str]
    age_terms: list[str]
    rates_with_classes: list[str]
    sighting_by: list[str]
    options: dict[str, list[str]]  # the models that have each; and their `formulas` and `priors`
    independent_tags: list[str]  # the models that assume it
    breeding: bool
    free_tags: bool
    uncounted_releases: bool
    tag_loss: bool
    zero_inflation: bool
    year_effects: bool
    # These three are for the templates of former releases.
    labels: dict[str, str]
    by_priors: dict[Priors, list[str]]
    class_labels: Callable[[tuple[int, ...]], list[str]]
