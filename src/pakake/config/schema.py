"""The whole configuration. Its defaults are in config/defaults.yaml.

The docstring under each setting, here and in the sections, is its entry in the manual.
`make settings-reference` writes that page.
"""

from collections.abc import Collection, Iterable
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    model_validator,
)

from pakake.config._declarations.options import columns_read
from pakake.config._relaxing import keys_of
from pakake.config.base import Ages, Name, Section, Share, Text, Texts, as_list
from pakake.config.data import Data, Selection
from pakake.config.models import Checks, Conventions, Model, Priors, Sampler
from pakake.config.reports import OWN_FAMILY, Report, Reports, TagResightReport
from pakake.errors import suggestion


class Population(Section):
    """The settings of numbers alive and of the growth rate."""

    female_share: Annotated[float, Field(gt=0, le=1)]
    """The share of pups that are female."""
    model: Name
    """The model that gives the tag-loss report its numbers alive."""
    min_age: NonNegativeInt
    """The youngest age in those numbers."""
    max_age: Annotated[int, Field(ge=1, le=200)] | None = None
    """No female lives past it in the growth rate. If unset, `study.max_age`."""


class _ExampleEffects(Section):
    pup: float = 0
    mass: float = 0
    male: float = 0
    sea_temperature: float = 0


class Example(Section):
    """The settings of the simulated example."""

    seed: NonNegativeInt
    """Seeds the simulation."""
    last_season: Annotated[int, Field(ge=2000, le=2100)]
    """A later one adds records, and alters none."""
    model: Literal["classes_zi", "classes_tag_loss"]
    """The true model, or `classes_tag_loss`."""
    scale: PositiveFloat
    """Multiplies the number of animals."""
    pup_recorded: Annotated[float, Field(gt=0, le=1)] | None = None
    """The daily chance that a mother's pup is recorded."""
    presence_memory: float = 0
    """A log odds ratio; at 4, absence lasts."""
    effects: _ExampleEffects = _ExampleEffects()
    """Effects on logit survival."""
    males: NonNegativeFloat = 0.08
    """Males tagged for each female."""
    retagging: Share = 0.01
    """The chance for an adult with one tag."""
    published_series: bool = False
    """Whether the integrated example takes the real census, pup mass and tag counts."""
    tag_ageing: float = 0
    """The yearly rise in the log odds of tag loss."""
    first_breeding: Annotated[float, Field(gt=0, le=1)] | None = None
    """A pre-breeder's yearly chance of breeding."""
    hard_to_see: Share = 0
    """The share with an eighth of the usual sighting odds."""
    recovery: Share | None = None
    """The chance that a death is found. If unset, 0.01."""
    emigration: Share = 0
    """The yearly chance of leaving for good."""
    sites: Annotated[int, Field(ge=1, le=3)] = 1
    """Up to three."""


class _ChosenModel(Section):
    """Each is one of `models`, or one that the screen of assumptions could build."""

    model: Name
    rivals: Annotated[tuple[Name, ...], BeforeValidator(lambda names: as_list(names or []))] = ()

    @property
    def names(self) -> list[str]:
        """The model and then its rivals."""
        return list(dict.fromkeys([self.model, *self.rivals]))


class Cleaning(Section):
    """All that reading and cleaning depend on."""

    data: Data
    study: Selection
    breeder_definitions: dict[Name, Texts]
    conventions: Conventions
    first_breeding_age: int
    further_columns: tuple[str, ...] = ()  # of the histories, which some model needs


class Config(Section):
    """Every setting, with the defaults filled in."""

    results: Annotated[Text, Field(min_length=1)]
    """The folder for all output."""
    data: Data
    """Your [files](input.md), and how to read them. With none, pakake runs its simulated
    example."""
    study: Selection
    """Which seasons, places and animals to analyse."""
    breeder_definitions: Annotated[dict[Name, Texts], Field(min_length=1)]
    """The statuses that make a female a breeder. The first definition leads the reports."""
    conventions: Conventions
    """`text` or `appendix`, where a source paper disagrees with its own code."""
    age_classes: Ages
    """The ages at which a class starts. The first is the first breeding age."""
    priors: Priors
    """A pair of numbers gives a Beta distribution, and a key that ends in `_sd` a normal one."""
    sampler: Sampler
    """How each fit is sampled."""
    checks: Checks
    """How each fit is checked."""
    models: dict[Name, Model]
    """Your models join the shipped ones, and the main report."""
    population: Population
    """Numbers alive, and the growth rate."""
    templates: str | None
    """A folder whose files replace the shipped templates."""
    reports: Reports
    """The settings of each report."""
    example: Example
    """The simulated study. `pakake simulate` has flags for most."""
    word_template: str | None = None
    """A `.docx` or `.dotx` file that styles the Word reports."""
    chosen_model: _ChosenModel | None = None
    """The `model` that answers and its `rivals`. If unset, the screen chooses."""
    # No result depends on it, so it is left out of every dump and hash.
    console: Annotated[Literal["brief", "full"], Field(exclude=True)] = "brief"
    """`full` shows Snakemake's own output too."""

    def report(self, name: str) -> Report:
        """The settings of the report with this name."""
        return getattr(self.reports, name)

    def cleaning(self, report: str = "main") -> Cleaning:
        """The settings by which this report's data are read and cleaned."""
        own, main = self.report(report), self.reports.main
        shared = isinstance(own, TagResightReport) or (own.data, own.study) == (
            main.data,
            main.study,
        )
        needed = set().union(*map(columns_read, self.models.values())) - {"tags"}  # always there
        return Cleaning(
            data=own.data,
            study=own.study,
            breeder_definitions=self.breeder_definitions,
            conventions=self.conventions,
            first_breeding_age=self.age_classes[0],
            further_columns=tuple(sorted(needed)) if shared else (),
        )

    @model_validator(mode="after")
    def _reports_name_what_exists(self) -> Self:
        if taken := sorted(set(self.breeder_definitions) & set(OWN_FAMILY)):
            raise ValueError(
                f"breeder_definitions: '{taken[0]}' names a report. Choose another name."
            )
        _require_defined("population.model", [self.population.model], self.models)
        kept = self.chosen_model.names if self.chosen_model else []
        _require_defined("chosen_model", [name for name in kept if not keys_of(name)], self.models)
        for name, report in self.reports:
            if isinstance(report, TagResightReport):
                _require_defined(f"reports.{name}.models", report.models, self.models)
                if report.assumption_models and name != "main":
                    raise ValueError(f"reports.{name}: only the main report has assumption_models.")
                key = f"reports.{name}.assumption_models"
                _require_defined(key, report.assumption_models, self.models)
            definitions = report.definitions or ()
            _require_defined(f"reports.{name}.definitions", definitions, self.breeder_definitions)
        return self

    @model_validator(mode="after")
    def _models_accept_the_cleaned_records(self) -> Self:
        """Cleaning follows the top-level settings, so no model may forbid what they allow."""
        for name, model in self.models.items():
            if model.first_breeding_age > self.age_classes[0]:
                raise ValueError(
                    f"models.{name}.age_classes starts breeding at {model.first_breeding_age}, "
                    f"but the data are cleaned for {self.age_classes[0]}. "
                    "Raise the top-level age_classes."
                )
            if (self.conventions, model.conventions) == ("appendix", "text"):
                raise ValueError(
                    f"models.{name}.conventions is text, but the data are cleaned for appendix. "
                    "Set conventions: text at the top level and appendix on single models."
                )
        return self


def _require_defined(key: str, listed: Iterable[str], known: Collection[str]) -> None:
    for name in listed:
        if name not in known:
            raise ValueError(f"{key}: '{name}' is not defined. {suggestion(name, known)}")
