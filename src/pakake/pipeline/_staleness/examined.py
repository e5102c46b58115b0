"""Which models are tried against the data before any is sampled."""

from pydantic import BaseModel

from pakake._analyses import FAMILIES, REPORTS, settings_of
from pakake._declaring import Fit
from pakake._layout import Layout
from pakake.config import Config
from pakake.pipeline.jobs import FitJob

EXAMINED = "work/{scope}examined.txt"


def examined_fits(config: Config, scope: str) -> list[Fit]:
    """The fits of this scope whose models the data could refuse, each under one definition."""
    fits: dict[str, Fit] = {}
    for name, report in REPORTS.items():
        if Layout.of_report(config, name).scope != scope:
            continue
        for fit in report.candidates(config):
            settings = settings_of(config, fit)
            if FAMILIES[settings["family"]].may_be_refused(settings["model"]):
                fits.setdefault(fit.model, fit)
    return list(fits.values())


class Trials(BaseModel):
    """The settings that it takes to try those models."""

    layout: Layout
    jobs: list[FitJob]
    definitions: dict[str, tuple[str, ...]]


def trials(config: Config, scope: str) -> Trials:
    """The settings for trying the `examined_fits` of this scope."""
    layout = Layout(config.results, scope)
    jobs = [FitJob(layout=layout, **settings_of(config, f)) for f in examined_fits(config, scope)]
    return Trials(layout=layout, jobs=jobs, definitions=config.breeder_definitions)
