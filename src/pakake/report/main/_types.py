"""The findings that the main report hands to its template. A `pd.Series` is a row of a summary."""

from typing import Literal, TypedDict

import pandas as pd

from pakake._declaring import Fit
from pakake.report._common.grid import Grid
from pakake.report.tag_resight._shared.differences import Differences
from pakake.report.tag_resight._shared.types import Growth, Moves, Ranking, Standout, TagLossRates
from pakake.report.tag_resight.comparison import Judged
from pakake.report.tag_resight.view import Group


class Comparison(Ranking[Judged]):
    ranking: str  # a sentence on which model predicts best
    in_words: str  # that, and one on the checks
    table: Grid


class Contrast(TypedDict):
    """Breeders against non-breeders of one age."""

    group: Group
    chance_higher: float
    direction: Literal["higher", "lower"] | None


class Slope(TypedDict):
    who: str
    slope: pd.Series  # with age, on the logit scale
    trend: Literal["rises", "falls"] | None


class RateFindings(TypedDict):
    means: list[tuple[Group, pd.Series | None]]
    standouts: list[Standout]  # empty unless this model answers
    contrast: Contrast | None
    years: list[Standout]  # by the year effects alone
    slopes: list[Slope]
    finding: str
    # These two are for the templates of former releases.
    extremes: str
    details: str


class ModelFindings(TypedDict):
    fit: Fit
    label: str
    rates: dict[str, RateFindings]
    table: Grid
    patterns: Grid | None


class SightingFindings(TypedDict):
    typical: dict[str, float]  # the median chance, by kind of mark
    pairs: int  # of estimates, for breeders and non-breeders that are otherwise alike
    breeders_higher: int
    odds_ratio: pd.Series | None  # for a second tag
    availability: dict[str, pd.Series]
    finding: str
    table: Grid


class AnswerFindings(TypedDict):
    """Of the model that answers."""

    fit: Fit
    spanned: str
    model: ModelFindings | None  # None if it is among those that its definition shows
    sighting: SightingFindings
    tags: TagLossRates | None
    tag_loss_table: Grid | None
    growth: Growth | None
    growth_table: Grid | None


class DefinitionFindings(TypedDict):
    verdict: Comparison
    models: list[ModelFindings]
    against_first: dict[str, Moves] | None  # by rate
    differences: Differences | None


class Curve(TypedDict):
    rate: str
    who: str
    peak: pd.Series
    oldest: pd.Series


class Exploratory(TypedDict):
    verdict: Comparison
    table: Grid
    fit: Fit  # the one that predicts best
    curves: list[Curve]
    names: list[str]


class Coverage(TypedDict):
    """How well one kind of rate recovers a simulation's truth."""

    kind: str
    n: int
    covered: int
    error: float
