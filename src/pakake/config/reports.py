"""Settings of each report."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat

from pakake.config.base import Name, Names, Section, Text, Texts, as_list
from pakake.config.data import Data, Selection
from pakake.config.models import Sampler

# Reports with a model family of their own. Its name stands where a definition does in a fit's path.
OWN_FAMILY = ("integrated", "pupping", "lifetime")


class Report(Section):
    title: Text
    authors: Texts = ()
    definitions: Names | None = None
    study: Selection
    data: Data


class TagResightReport(Report):
    models: Names
    assumption_models: Annotated[tuple[Name, ...], BeforeValidator(lambda v: as_list(v or []))] = ()


class FamilyReport(Report):
    sampler: Sampler


class Statuses(Section):
    breeder: Texts
    non_breeder: Texts
    unknown: Texts
    otherwise: Literal["non_breeder", "unknown"]


class IntegratedReport(FamilyReport):
    statuses: Statuses
    covariate_name: Text
    sigma: PositiveFloat
    sigma_sweep: tuple[PositiveFloat, ...]
    recovery_replicates: Annotated[int, Field(ge=5)]
    projection_years: Annotated[NonNegativeInt, Field(le=100)]


class Keywords(Section):
    birth: Texts
    breeder: Texts
    yearling: Texts
    other: Texts
    negation: Texts
    doubt: Texts


class Coding(Section):
    """How a comment becomes an observation."""

    keywords: Keywords
    shorthand: dict[Text, Text]
    overrides: dict[Text, Literal["birth", "breeder", "other"]]


class PuppingReport(FamilyReport, Coding):
    @property
    def coding(self) -> Coding:
        return Coding(keywords=self.keywords, shorthand=self.shorthand, overrides=self.overrides)


class LifetimeReport(FamilyReport):
    cohorts: Annotated[tuple[int, ...], BeforeValidator(as_list)] | None
    recruit_before_death: bool


class Reports(Section):
    main: TagResightReport
    tag_loss: TagResightReport
    integrated: IntegratedReport
    pupping: PuppingReport
    lifetime: LifetimeReport
