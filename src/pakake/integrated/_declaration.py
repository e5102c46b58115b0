"""The integrated analysis: its fits, and the data that they need."""

from typing import Literal

from pydantic import BaseModel

from pakake._declaring import (
    MALES,
    NO_PUPS,
    Family,
    Fit,
    Plan,
    follows_pups,
    is_recorded,
    own_report,
)
from pakake.config import Config
from pakake.config.models import Conventions
from pakake.config.reports import Statuses
from pakake.errors import listing
from pakake.study import Study

RETURNERS = ["immature", "non-breeder", "breeder"]  # each has a rate of `returning`


class IntegratedModel(BaseModel):
    """The settings of one fit of the integrated model."""

    kind: Literal["base", "naive", "no_covariate", "reference"]
    sigma: float
    conventions: Conventions
    statuses: Statuses
    projection_years: int
    recovery_replicates: int = 0


def integrated_models(config: Config) -> dict[str, IntegratedModel]:
    """Every integrated model that the settings ask for, by name."""
    report = config.reports.integrated
    reference = IntegratedModel(
        kind="reference",
        sigma=report.sigma,
        conventions=config.conventions,
        statuses=report.statuses,
        projection_years=report.projection_years,
    )
    base = {"kind": "base", "recovery_replicates": report.recovery_replicates}
    changes: dict[str, dict] = {"base": base, "naive": {"kind": "naive"}, "reference": {}}
    changes["no_covariate"] = {"kind": "no_covariate"}
    for sigma in sorted(set(report.sigma_sweep) - {report.sigma}):
        changes[f"sigma_{sigma:g}".replace(".", "_")] = {"sigma": sigma}
    return {name: reference.model_copy(update=change) for name, change in changes.items()}


def later_census(study: Study, female_share: float) -> dict[int, float]:
    """Female pups counted after the study's last season, by season."""
    born = {s: n * female_share for s, n in study.pup_production.items() if s > study.seasons[-1]}
    return study.later_pup_census if study.pup_census else born


def _plan(config: Config, study: Study) -> Plan:
    if not follows_pups(study):
        return Plan(skipped=NO_PUPS)
    if "M" in study.sexes:
        return Plan(skipped=MALES)
    if len(study.census(config.population.female_share)) < 2:
        return Plan(skipped="it needs pup counts in two or more seasons (data.pup_census)")
    breeder = config.reports.integrated.statuses.breeder
    if not is_recorded(breeder, study):
        return Plan(skipped=f"no record has a breeder's status ({listing(breeder)})")
    models, notes = integrated_models(config), []
    if not study.covariate:
        models = {name: model for name, model in models.items() if model.kind != "reference"}
        notes.append(
            "There is no covariate, so the models that use one are not fitted. Setting: name one "
            "in data.covariate."
        )
    if not study.pup_census:
        notes.append("The census is the pup production table, multiplied by the female share.")
    if later := later_census(study, config.population.female_share):
        notes.append(
            f"The pup counts of {', '.join(map(str, sorted(later)))} come after the last season of"
            " resighting, so they are not fitted."
        )
    if "tag" in study.marks and not (study.tag_counts or study.has_tag_counts):
        notes.append("There are no tag counts, so tag loss is hard to tell from death.")
    return Plan([Fit("integrated", name) for name in models], notes)


FAMILY = Family(
    "integrated",
    tables=("records", "animals"),
    models=integrated_models,
    sampler=lambda config, _: config.reports.integrated.sampler,
)
REPORTS = [own_report(FAMILY, _plan, downloads=("scenarios",))]
