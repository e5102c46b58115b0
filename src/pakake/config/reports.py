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
    authors: Texts = ()
    discussion: str | None = None
    definitions: Names | None = None
    study: Selection
    data: Data


class TagResightReport(Report):
    """A report on some of the configured `models`."""

    models: Names
    assumption_models: Annotated[tuple[Name, ...], BeforeValidator(lambda v: as_list(v or []))] = ()


class FamilyReport(Report):
    """A report whose analysis has models of its own."""

    sampler: Sampler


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
    covariate_name: Text
    sigma: PositiveFloat
    sigma_sweep: tuple[PositiveFloat, ...]
    recovery_replicates: Annotated[int, Field(ge=5)]
    projection_years: Annotated[NonNegativeInt, Field(le=100)]
    scenarios: dict[Annotated[Text, AfterValidator(_not_baseline)], Scenario] = Field(
        default_factory=dict
    )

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
    shorthand: dict[Text, Text]
    overrides: dict[Text, Literal["birth", "breeder", "other"]]
    seasons: dict[int, bool] = Field(default_factory=dict)


class PuppingReport(FamilyReport, Coding):
    @property
    def coding(self) -> Coding:
        """Those of its settings that decide the code of a comment."""
        return Coding(**{name: getattr(self, name) for name in Coding.model_fields})


class LifetimeReport(FamilyReport):
    cohorts: Annotated[tuple[int, ...], BeforeValidator(as_list)] | None
    recruit_before_death: bool
    sighting_ages: Ages = (2, 3, 4, 8, 15)


class _OutlookReport(Report):
    """Its `study`, `data` and `definitions` are always the main report's."""

    title: Text = "Population outlook"
    years: Annotated[int, Field(ge=1, le=100)] = 50
    quasi_extinction: PositiveFloat = 50
    scenarios: dict[
        Annotated[Text, AfterValidator(_not_baseline)],
        Annotated[
            Scenario, BeforeValidator(lambda given: given or {}), AfterValidator(changes_something)
        ],
    ] = Field(default_factory=dict)
    goal: Goal = Goal()
    pbr: Removal = Removal()


class _DesignReport(Report):
    """Its `study`, `data` and `definitions` are always the main report's."""

    title: Text = "Plans for fieldwork"
    years: Annotated[int, Field(ge=1, le=30)] = 5
    options: Annotated[
        dict[Text, Annotated[FieldPlan, BeforeValidator(lambda given: given or {})]],
        BeforeValidator(lambda given: given or {}),
    ] = Field(default_factory=dict)
    costs: Costs | None = None
    falls: Falls = Falls()

    @model_validator(mode="after")
    def _plans_make_sense(self) -> Self:
        for name, plan in self.options.items():
            require_sensible(name, plan, self.years)
        return self


class Reports(Section):
    """Each report's settings, by its name."""

    main: TagResightReport
    tag_loss: TagResightReport
    integrated: IntegratedReport
    pupping: PuppingReport
    lifetime: LifetimeReport
    outlook: _OutlookReport = Field(default=None)  # type: ignore[assignment]
    design: _DesignReport = Field(default=None)  # type: ignore[assignment]

    @model_validator(mode="before")
    @classmethod
    def _some_follow_the_main_report(cls, given: Any) -> Any:
        return with_main_study(given)
