"""The findings that this report hands to its template. A `pd.Series` is a row of a summary."""

from typing import Any, TypedDict

import pandas as pd

from pakake._declaring import Fit
from pakake.report._common.grid import Grid
from pakake.report.tag_loss.pairs import Pair
from pakake.report.tag_resight._shared.differences import Differences
from pakake.report.tag_resight._shared.types import Growth, Moves, TagLossRates


class OtherDefinition(TypedDict):
    """One of a pair's models, fitted under another definition of a breeder."""

    fit: Fit
    model: str  # its name, for a sentence
    tables: dict[str, list[list[str]]]  # the rows for each rate
    shifts: dict[str, Moves | None]
    differences: Differences | None


class PairFindings(TypedDict):
    pair: Pair
    name: str
    label: str
    curve: bool
    tables: dict[str, list[list[str]]]  # the rows for each rate
    tags: TagLossRates | None
    tag_rows: list[list[Any]]
    tag_loss_table: Grid | None
    bias: dict[str, Moves | None]  # by rate: how it moves when tag loss is ignored
    differences: Differences | None
    others: list[OtherDefinition]
    growth: dict[str, Growth]  # by how tag loss is handled


class Cohort(TypedDict):
    """Its numbers alive in the last season."""

    cohort: int
    share: float | None  # that was tagged
    tagged: pd.Series
    alive: pd.Series | None


class AgainstTruth(TypedDict):
    covered: int
    seasons: int
    largest_error: float


class NumbersAlive(TypedDict):
    fit: Fit
    scaled: bool  # whether they include the untagged
    cohorts: list[Cohort]
    counted: list[int]
    lacking: list[int]  # cohorts with no count of pups
    final: pd.Series | None
    growth: Growth | None
    older: pd.Series | None  # those that entered after their birth season
    truth: AgainstTruth | None
