"""What an analysis declares about itself, and what its models are handed.

The Snakefile reads every declaration on every run, so none imports anything heavy at its top.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, Self

from pydantic import BaseModel

from pakake.config import Config
from pakake.config.models import Sampler
from pakake.reading.values import fold
from pakake.study import Study

if TYPE_CHECKING:
    import pandas as pd

MAIN_REPORT = "main"  # the default target, whose data the others use unless they name their own
OUTLOOK, DESIGN = "outlook", "design"
HISTORIES = "histories"  # as a table that a family needs: those under the fit's own definition
# A gain in AIC that chance gives about once in 200, whether 1 parameter is added or 5.
CLEAR_GAIN = 6
MALES = "it is about females, and the study includes males (set study.sex to F)"
_DOTS = "its model cannot allow for the dots that say that only some animals were searched for"
NO_PUPS = "no animal is known to have been marked as a pup before the last season"


class Fit(NamedTuple):
    """Names one fit: a breeder definition (or an analysis, such as `lifetime`) and a model."""

    definition: str
    model: str

    @property
    def name(self) -> str:
        """Such as `strict/classes_zi`."""
        return f"{self.definition}/{self.model}"


@dataclass
class Plan:
    """The fits that one report needs, given what the data can inform."""

    fits: list[Fit] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was left out, and why
    skipped: str | None = None  # why the data cannot support the report
    assumptions: list[Fit] = field(default_factory=list)  # fits that test the leading one's
    screen: "Screen | None" = None  # the models that it builds are among `assumptions`
    kept: list[Fit] = field(default_factory=list)  # the setting chosen_model's, its rivals last
    tabled: list[Fit] = field(default_factory=list)  # the rows of the table of AICc
    maximised: list[Fit] = field(default_factory=list)  # those of them with no random effects

    def add_assumptions(self, fits: list[Fit]) -> None:
        """Add those that it lacks, as fits that stand beside the listed models."""
        new = [fit for fit in fits if fit not in self.fits]
        self.fits += new
        self.assumptions += new


# What stands in the way of a verdict, or of allowing for a failure, besides too few animals.
Limit = Literal[
    "",
    "one_occasion",
    "no_direct_evidence",
    "classes_taken",
    "too_few_seasons",
    "too_few_deaths",
    "not_built",
    "explained_otherwise",
    "like_breeders_easier_to_see",
]


class Finding(BaseModel):
    """What the screen makes of one assumption, in a model that relaxes all others that fail."""

    assumption: str  # a key of `config._declarations.assumptions.ASSUMPTIONS`
    verdict: Literal["holds", "fails", "cannot_tell"]
    aic_gain: float | None = None  # from relaxing it; None if the data cannot inform that model
    moves: dict[str, float] = {}  # the change in each key answer from relaxing it, between modes
    limit: Limit = ""
    obstacle: str = ""  # why the model that relaxes it was `not_built`
    alike: list[str] = []  # the assumptions whose failure would explain the data as well


class Suspect(NamedTuple):
    """One animal's record in one season, which may be a misread."""

    history: int  # which of the releases in the histories, from 0
    season: int
    chance: float


class Change(BaseModel):
    """A lasting change in a rate."""

    rate: str  # survival or breeding
    rises: bool
    since: int  # the season in which its first interval starts
    is_step: bool  # or else a straight line in the logit


class Screen(BaseModel):
    """The result of the screen of assumptions. Each model is given by what it relaxes."""

    findings: list[Finding]
    chosen: list[str]  # empty if the leading model stands
    rival: list[str] = []  # it explains the data about as well, and gives other answers
    rival_aic_gain: float | None = None  # over the chosen model
    changes: list[Change] = []  # the chosen model allows for each, or the leading one does already
    suspects: list[Suspect] = []  # by the chosen model, with misreads

    @classmethod
    def read(cls, file: str | Path) -> Self:
        return cls.model_validate_json(Path(file).read_bytes())


@dataclass(frozen=True)
class Tables:
    """A cleaned study. Whether its tables are in memory or in files is not the model's concern."""

    study: Study
    cleaned: Callable[[str], "pd.DataFrame"]  # records, animals, sightings or covariates
    histories: Callable[[str], "pd.DataFrame"]  # under a definition of a breeder


class HasTables(Protocol):
    """Anything that gives a cleaned study's tables, such as the `Layout` of a results folder."""

    @property
    def tables(self) -> Tables: ...


class Task(HasTables, Protocol):
    """One fit's data and settings."""

    fit: Fit
    family: str
    model: dict[str, Any]
    sampler: Sampler
    female_share: float
    max_age: int | None


@dataclass(frozen=True)
class Family:
    """Models that share stan/NAME.stan, and the class `Analysis` of pakake.NAME.analysis."""

    name: str
    tables: tuple[str, ...]
    models: Callable[[Config], Mapping[str, BaseModel]]
    sampler: Callable[[Config, str], Sampler]  # of the model with this name
    notes: Callable[[Config, Study, Fit], list[str]] = lambda *_: []  # what a fit leaves out
    # Whether a model, as a dict, can name what the data lack. It is then built before any fit.
    may_be_refused: Callable[[dict[str, Any]], bool] = lambda _: False


@dataclass(frozen=True)
class Listing:
    """A table for the user to review, made from one cleaned table without any fit."""

    rule: str
    name: str
    reads: str
    schema: type[BaseModel]
    settings: Callable[[Config], BaseModel]
    make: Callable[["pd.DataFrame", Any], "pd.DataFrame"]


@dataclass(frozen=True)
class ReportDeclaration:
    """What an analysis says of one report: its fits, and the tables that go with it."""

    name: str
    plan: Callable[[Config, Study], Plan]  # its fits, given what the data can inform
    candidates: Callable[[Config], list[Fit]]  # all that it would fit to any data
    downloads: tuple[str, ...] = ()  # tables that its findings give
    listings: tuple[Listing, ...] = ()
    follows_main: bool = False  # whether it is made from the fits that answer in the main report


def own_report(
    family: Family, plan: Callable[[Config, Study], Plan], **tables: Any
) -> ReportDeclaration:
    """The report of a family that no other report fits. Both have the same name."""

    def candidates(config: Config) -> list[Fit]:
        return [Fit(family.name, model) for model in family.models(config)]

    def plan_if_all_were_searched_for(config: Config, study: Study) -> Plan:
        return Plan(skipped=_DOTS) if study.not_searched else plan(config, study)

    return ReportDeclaration(family.name, plan_if_all_were_searched_for, candidates, **tables)


def is_recorded(statuses: tuple[str, ...], study: Study) -> bool:
    """Whether any record of the study has one of these statuses."""
    return any(fold(status) in study.statuses for status in statuses)


def follows_pups(study: Study) -> bool:
    """Whether any pups were tagged before the last season, and so could be seen again."""
    return any(cohort < study.seasons[-1] for cohort in study.tagged_pups)
