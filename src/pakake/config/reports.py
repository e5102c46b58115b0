"""Settings of each report."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    model_validator,
)

from pakake.config._fieldwork import Costs, Falls, FieldPlan, require_sensible
from pakake.config._following import with_main_study
from pakake.config._outlook import Goal, Removal, changes_something
from pakake.config._scenario import Scenario
from pakake.config.base import Ages, Name, Names, Section, Text, Texts, as_list
from pakake.config.data import Data, Selection
from pakake.config.models import Sampler

# Reports with a model family of their own. Its name stands where a definition does in a fit's path.
OWN_FAMILY = ("integrated", "pupping", "lifetime")


class Report(Section):
    """The settings that every report has."""

    title: Text
    """Heads the report."""
    authors: Texts = ()
    """Listed under the title."""
    discussion: str | None = None
    """A Markdown file of your own, placed after the results."""
    definitions: Names | None = None
    """The breeder definitions to use. If unset, all."""
    study: Selection
    """Keys of `study` that differ for this report."""
    data: Data
    """Keys of `data` that differ for this report."""


class TagResightReport(Report):
    """A report on some of the configured `models`."""

    models: Names
    """The models to fit. If unset, the shipped ones and yours."""
    assumption_models: Annotated[tuple[Name, ...], BeforeValidator(lambda v: as_list(v or []))] = ()
    """What tests the starting model's assumptions; `[]` tests nothing."""


class FamilyReport(Report):
    """A report whose analysis has models of its own."""

    sampler: Sampler
    """Keys of `sampler` that differ for this report."""


class Statuses(Section):
    """What the integrated model takes each of an adult's statuses to mean."""

    breeder: Texts
    non_breeder: Texts
    unknown: Texts
    otherwise: Literal["non_breeder", "unknown"]


def _not_baseline(name: str) -> str:
    if name.strip().casefold() == "baseline":
        raise ValueError("the baseline is always projected; give this scenario another name")
    return name


class IntegratedReport(FamilyReport):
    statuses: Statuses
    """Which statuses mean `breeder`, `non_breeder` or `unknown`, and what she is `otherwise`."""
    covariate_name: Text
    """What the report calls the covariate."""
    sigma: PositiveFloat
    """The total SD of pup survival and the covariate."""
    sigma_sweep: tuple[PositiveFloat, ...]
    """Further values of it, each a fit."""
    recovery_replicates: Annotated[int, Field(ge=5)]
    """Data sets to simulate and refit."""
    projection_years: Annotated[NonNegativeInt, Field(le=100)]
    """Seasons to project."""
    scenarios: dict[Annotated[Text, AfterValidator(_not_baseline)], Scenario] = Field(
        default_factory=dict
    )
    """As in the outlook."""

    @model_validator(mode="after")
    def _scenarios_are_projected(self) -> Self:
        if self.scenarios and not self.projection_years:
            raise ValueError("scenarios need projection_years above 0")
        return self


class Keywords(Section):
    """The words in a comment that give it each code."""

    birth: Texts
    breeder: Texts
    yearling: Texts
    other: Texts
    negation: Texts
    doubt: Texts
    bystander: Texts = ()
    place: Texts = ()
    mark: Texts = ()


class Coding(Section):
    """How a comment becomes an observation."""

    keywords: Keywords
    """Lists of words, in which `*` stands for any ending. Yours replace the shipped ones."""
    shorthand: dict[Text, Text]
    """Abbreviations to spell out first."""
    overrides: dict[Text, Literal["birth", "breeder", "other"]]
    """Whole comments, each with its code: `birth`, `breeder` or `other`."""
    seasons: dict[int, bool] = Field(default_factory=dict)
    """Whether a season's comments can be used, as in `{2003: false}`."""


class PuppingReport(FamilyReport, Coding):
    @property
    def coding(self) -> Coding:
        """Those of its settings that decide the code of a comment."""
        return Coding(**{name: getattr(self, name) for name in Coding.model_fields})


class LifetimeReport(FamilyReport):
    cohorts: Annotated[tuple[int, ...], BeforeValidator(as_list)] | None
    """The birth seasons to include. If unset, all."""
    recruit_before_death: bool
    """Whether to lead with the source's constraint."""
    sighting_ages: Ages = (2, 3, 4, 8, 15)
    """The ages at which sighting changes, in the fit `by_age`."""


class _OutlookReport(Report):
    """Its `study`, `data` and `definitions` are always the main report's."""

    title: Text = "Population outlook"
    years: Annotated[int, Field(ge=1, le=100)] = 50
    """Years to project."""
    quasi_extinction: PositiveFloat = 50
    """Fewer mature females count as all but extinct."""
    scenarios: dict[
        Annotated[Text, AfterValidator(_not_baseline)],
        Annotated[
            Scenario, BeforeValidator(lambda given: given or {}), AfterValidator(changes_something)
        ],
    ] = Field(default_factory=dict)
    """Each multiplies `pup_survival`, `survival` or `breeding`, or adds `extra_deaths` a year."""
    goal: Goal = Goal()
    """The limit on deaths leaves this ratio of mature females, after these years, with this
    chance."""
    pbr: Removal = Removal()
    """The constants of potential biological removal; 0.12 suits seals."""


class _DesignReport(Report):
    """Its `study`, `data` and `definitions` are always the main report's."""

    title: Text = "Plans for fieldwork"
    years: Annotated[int, Field(ge=1, le=30)] = 5
    """Further seasons to plan for."""
    options: Annotated[
        dict[Text, Annotated[FieldPlan, BeforeValidator(lambda given: given or {})]],
        BeforeValidator(lambda given: given or {}),
    ] = Field(default_factory=dict)
    """Your plans, which replace the usual ones."""
    costs: Costs | None = None
    """The cost of a `day` and of a `mark`."""
    falls: Falls = Falls()
    """The lasting falls in adults' rates to be detected."""

    @model_validator(mode="after")
    def _plans_make_sense(self) -> Self:
        for name, plan in self.options.items():
            require_sensible(name, plan, self.years)
        return self


class Reports(Section):
    """Each report's settings, by its name."""

    main: TagResightReport
    """The other reports take its `title`, `authors` and `discussion` too. All but `outlook` and
    `design` take `study` and `data`."""
    tag_loss: TagResightReport
    """It takes `models` and `definitions`, as `main` does."""
    integrated: IntegratedReport
    """The integrated population model."""
    pupping: PuppingReport
    """The pupping rate, from comments."""
    lifetime: LifetimeReport
    """Lifetime and age at recruitment."""
    outlook: _OutlookReport = Field(default=None)  # type: ignore[assignment]
    """Numbers, risk and the limit on deaths."""
    design: _DesignReport = Field(default=None)  # type: ignore[assignment]
    """Plans for fieldwork."""

    @model_validator(mode="before")
    @classmethod
    def _some_follow_the_main_report(cls, given: Any) -> Any:
        return with_main_study(given)
