"""Every analysis, as its own package declares it."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from pakake._declaring import (
    MAIN_REPORT,
    Family,
    Fit,
    Plan,
    ReportDeclaration,
    Screen,
    Tables,
    Task,
)
from pakake.config import Config
from pakake.config._extending import FULL
from pakake.config._relaxing import SCREEN, keys_of, name_of
from pakake.config.models import Sampler
from pakake.errors import PakakeError, suggestion
from pakake.integrated import _declaration as integrated
from pakake.integrated._declaration import IntegratedModel, integrated_models
from pakake.lifetime import _declaration as lifetime
from pakake.lifetime._declaration import LifetimeModel, lifetime_models
from pakake.pupping import _declaration as pupping
from pakake.study import Study
from pakake.tag_resight import _declaration as tag_resight

# These are passed on to `pipeline.families`, where they were released.
__all__ = ["IntegratedModel", "LifetimeModel", "integrated_models", "lifetime_models"]

_DECLARATIONS = (tag_resight, integrated, pupping, lifetime)
FAMILIES: dict[str, Family] = {one.FAMILY.name: one.FAMILY for one in _DECLARATIONS}
_DECLARED = (report for one in _DECLARATIONS for report in one.REPORTS)
REPORTS: dict[str, ReportDeclaration] = {
    report.name: report for report in sorted(_DECLARED, key=lambda one: one.follows_main)
}
LISTINGS = {one.rule: (name, one) for name, report in REPORTS.items() for one in report.listings}
SCREEN_MODULE = "pakake.tag_resight._screen.search"  # slow to load, so only its own job does


@dataclass
class TaskInMemory:
    """A `Task` whose tables are in memory, and not in a results folder."""

    tables: Tables
    fit: Fit
    family: str
    model: dict[str, Any]
    sampler: Sampler
    female_share: float
    max_age: int | None


def plan(config: Config, report: str, study: Study, screen: Screen | None = None) -> Plan:
    """The fits that a report needs for this study.

    Without the `screen`, the main report's plan lacks any models that the screen builds.
    """
    planned = REPORTS[report].plan(config, study)
    if screen and not planned.skipped and (base := to_screen(config, report)):
        built = [Fit(base.definition, name_of(k)) for k in (screen.chosen, screen.rival) if k]
        planned.add_assumptions(built)
        planned.screen = screen
    return planned


def to_screen(config: Config, report: str = MAIN_REPORT) -> Fit | None:
    """The model that this report's screen of assumptions adds to, if it has a screen."""
    main = config.reports.main
    if (
        not (report == MAIN_REPORT or REPORTS[report].follows_main)
        or SCREEN not in main.assumption_models
    ):
        return None
    return Fit(next(iter(main.definitions or config.breeder_definitions)), SCREEN)


def former_fit(config: Config) -> Fit | None:
    """The fit that release 9ed98dd made unasked, if these settings leave it out of the report."""
    main, screen = config.reports.main, to_screen(config)
    is_listed = FULL in (*main.models, *main.assumption_models)
    return Fit(screen.definition, FULL) if screen and not is_listed else None


def has_a_maximum(config: Config, study: Study, fit: Fit) -> bool:
    """Whether it is of a tag-resight model with no random effects."""
    return not own_report(fit) and tag_resight.has_a_maximum(config, study, fit)


def run_screen(task: Task, cores: Callable[[], int] = lambda: 1) -> Screen:
    """Screen the assumptions of the task's model, and give the verdict on each.

    `cores` says how many it may use, whenever it has several models to try.
    """
    return import_module(SCREEN_MODULE).screen(task, cores)


def life_cycle_of(posterior: Any, season: int | None) -> Any:
    """What gives a fit's growth rate and projection matrix. Raises PakakeError if it has none."""
    return import_module("pakake.tag_resight._outlook.matrices").StoredLifeCycle(posterior, season)


def could_be_built(config: Config, report: str, fit: Fit) -> bool:
    """Whether this report's screen of assumptions might add this fit."""
    base = to_screen(config, report)
    return bool(base and fit.definition == base.definition and keys_of(fit.model))


def require_supported(report: str, planned: Plan) -> None:
    """Raise PakakeError if the plan says that the data cannot support this report."""
    if planned.skipped:
        raise PakakeError(f"The {report} report cannot be made: {planned.skipped}.")


def own_report(fit: Fit) -> str | None:
    """The report that alone has this fit. Its name stands where a breeder definition would."""
    return fit.definition if fit.definition in FAMILIES and fit.definition in REPORTS else None


def settings_of(config: Config, fit: Fit) -> dict[str, Any]:
    """The fields of a fit's `Task`, apart from its tables: only the settings that bear on it."""
    family = FAMILIES[fit.definition] if own_report(fit) else tag_resight.FAMILY
    if not own_report(fit):
        require_definition(config, fit.definition)
    models = family.models(config)
    if fit.model not in models:
        raise PakakeError(f"No model is named '{fit.model}'. {suggestion(fit.model, models)}")
    return {
        "fit": fit,
        "family": family.name,
        "model": models[fit.model].model_dump(mode="json"),
        "sampler": family.sampler(config, fit.model),
        "female_share": config.population.female_share,
        "max_age": config.population.max_age,
    }


def require_definition(config: Config, name: str) -> None:
    """Raise PakakeError unless the settings have a breeder definition of this name."""
    if name not in config.breeder_definitions:
        hint = suggestion(name, config.breeder_definitions)
        raise PakakeError(f"No breeder definition is named '{name}'. {hint}")
