"""The lifetime analysis: its priors, its fits, the data that they need and its table."""

from dataclasses import dataclass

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
from pakake.errors import listing
from pakake.study import Study


class LifetimeModel(BaseModel):
    """The settings of one fit of the lifetime model."""

    cohorts: tuple[int, ...] | None
    statuses: tuple[str, ...]  # of a female seen with her pup
    first_pupping_age: int  # cleaning clears such statuses at younger ages
    recruit_before_death: bool
    sighting_ages: tuple[int, ...] = ()


def lifetime_models(config: Config) -> dict[str, LifetimeModel]:
    """The lifetime models by name. The first leads, unless the last predicts clearly better."""
    report = config.reports.lifetime
    definition = next(iter(report.definitions or config.breeder_definitions))
    models = {
        "constrained" if constrained else "free": LifetimeModel(
            cohorts=report.cohorts,
            statuses=config.breeder_definitions[definition],
            first_pupping_age=config.age_classes[0],
            recruit_before_death=constrained,
        )
        for constrained in (report.recruit_before_death, not report.recruit_before_death)
    }
    by_age = next(iter(models.values())).model_copy(update={"sighting_ages": report.sighting_ages})
    return models | {"by_age": by_age}


def _plan(config: Config, study: Study) -> Plan:
    models = lifetime_models(config)
    lead = next(iter(models.values()))
    if not follows_pups(study):
        return Plan(skipped=NO_PUPS)
    if absent := sorted(set(lead.cohorts or ()) - set(study.tagged_pups)):
        return Plan(skipped=f"no pup was tagged in {listing(absent)} (reports.lifetime.cohorts)")
    if not is_recorded(lead.statuses, study):
        note = "No female is recorded with a pup, so this report gives lifetimes alone."
        return Plan([Fit("lifetime", "free"), Fit("lifetime", "by_age")], [note])
    if "M" in study.sexes:
        return Plan(skipped=MALES)
    return Plan([Fit("lifetime", name) for name in models])


FAMILY = Family(
    "lifetime",
    tables=("records", "animals"),
    models=lifetime_models,
    sampler=lambda config, _: config.reports.lifetime.sampler,
)
REPORTS = [own_report(FAMILY, _plan, downloads=("animals",))]


@dataclass(frozen=True)
class LifetimePrior:
    """A mixture of early deaths, which are exponential, and old age, which is normal."""

    early_share: float = 0.8
    early_mean: float = 8
    old_share: float = 0.2
    old_mean: float = 25
    old_sd: float = 3


LIFETIME = LifetimePrior()


@dataclass(frozen=True)
class SampledPriors:
    """The two numbers of the prior of each parameter that Stan samples."""

    sighting: tuple[float, float] = (2, 2)  # Beta
    with_pup: tuple[float, float] = (1.5, 4.5)  # Beta
    log_age_mean: tuple[float, float] = (1.6, 0.25)  # normal
    log_age_variance: tuple[float, float] = (3, 1)  # inverse gamma


PRIORS = SampledPriors()
