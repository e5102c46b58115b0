"""The models of the reports that have a family of their own, as the configuration defines them."""

from collections.abc import Mapping
from typing import Literal

from pydantic import BaseModel

from pakake.config import Config
from pakake.config.models import Conventions
from pakake.config.reports import Statuses


class IntegratedModel(BaseModel):
    kind: Literal["base", "naive", "reference"]
    sigma: float
    conventions: Conventions
    statuses: Statuses
    projection_years: int
    recovery_replicates: int = 0


class LifetimeModel(BaseModel):
    cohorts: tuple[int, ...] | None
    statuses: tuple[str, ...]  # of a female seen with her pup
    first_pupping_age: int  # cleaning clears such statuses at younger ages
    recruit_before_death: bool


def family_models(config: Config, family: str) -> Mapping[str, BaseModel]:
    if family == "pupping":
        return {"mixture": config.reports.pupping.coding}
    return integrated_models(config) if family == "integrated" else lifetime_models(config)


def integrated_models(config: Config) -> dict[str, IntegratedModel]:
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
    for sigma in sorted(set(report.sigma_sweep) - {report.sigma}):
        changes[f"sigma_{sigma:g}".replace(".", "_")] = {"sigma": sigma}
    return {name: reference.model_copy(update=change) for name, change in changes.items()}


def lifetime_models(config: Config) -> dict[str, LifetimeModel]:
    """The model that leads the report comes first."""
    report = config.reports.lifetime
    definition = next(iter(report.definitions or config.breeder_definitions))
    return {
        "constrained" if constrained else "free": LifetimeModel(
            cohorts=report.cohorts,
            statuses=config.breeder_definitions[definition],
            first_pupping_age=config.age_classes[0],
            recruit_before_death=constrained,
        )
        for constrained in (report.recruit_before_death, not report.recruit_before_death)
    }
