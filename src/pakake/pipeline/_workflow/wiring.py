"""All that the rules take from pakake, as one object that a user's names will not clash with."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pakake._analyses import REPORTS, require_definition, to_screen
from pakake._declaring import Fit
from pakake._layout import Layout
from pakake.config._files import UNDECODED
from pakake.config.base import NAME_PATTERN
from pakake.digests import digest
from pakake.errors import PakakeError
from pakake.pipeline._record.files import Job
from pakake.pipeline._running.commands import BOOKKEEPING
from pakake.pipeline._staleness.examined import EXAMINED, examined_fits, trials
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline._workflow.internals import Host
from pakake.pipeline._workflow.planning import Planner
from pakake.pipeline._workflow.supervising import RecipeParameter, Supervisor, or_stop
from pakake.pipeline.jobs import FitJob, fit_job

CONSTRAINTS = {
    "scope": f"(studies/({'|'.join(REPORTS)})/)?",
    "definition": NAME_PATTERN,
    "model": NAME_PATTERN,
    "report": "|".join(REPORTS),
}
Wildcards = Any
_WIRED: dict[tuple[int, Path], "Wiring"] = {}


def wire(workflow: Any, config: dict[str, Any]) -> "Wiring":
    """The `Wiring` for these settings, whose run is then supervised.

    It is made once for each results folder, though each `use rule` reads the Snakefile again.
    """
    host = Host(workflow)
    undecoded = Path(os.environ[UNDECODED]) if UNDECODED in os.environ else None
    sources = or_stop(Sources.of_run, config, host.config_files, undecoded, host.under_conda)
    wiring = or_stop(Wiring, sources)
    earlier = _WIRED.setdefault((id(workflow), Path(wiring.settings.results).resolve()), wiring)
    if earlier is wiring:
        Supervisor(host, wiring.recipes, sources, wiring.planner, wiring.main.results)
    or_stop(_require_same, earlier, wiring)
    return earlier


def _require_same(one: "Wiring", other: "Wiring") -> None:
    if one.settings != other.settings:
        raise PakakeError(
            f"Two modules have different settings for {one.settings.results}. Give each its own "
            "`results`."
        )


class Wiring:
    """Its methods that take wildcards are the rules' input and parameter functions."""

    def __init__(self, sources: Sources) -> None:
        self.recipes = sources.recipes()
        self.settings = self.recipes.config
        results = self.settings.results
        if set(results) & set("{}"):  # Snakemake would read a wildcard, so rules go through a link
            results = (BOOKKEEPING / f"results-{digest(Path(results).absolute())[:12]}").as_posix()
        self.main, self.any = Layout(results), Layout(results, "{scope}")
        self.planner = Planner(self.settings, sources, results)
        self._job = cache(self._fit_job)

    def recipe(self, rule: str) -> RecipeParameter:
        """The parameter that marks this rule as pakake's, and gives its jobs their recipes."""
        return RecipeParameter(self.recipes, rule)

    def configuration(self, wildcards: Wildcards, input: object) -> str:
        """All the settings as JSON, for the pages that print them.

        Their recipes have the part that bears on them, and Snakemake keeps no record of a parameter
        that takes `input`.
        """
        return self.settings.model_dump_json()

    def layout(self, wildcards: Wildcards) -> list[str]:
        """The arguments of the job's `Layout`."""
        return [self.settings.results, wildcards.get("scope", "")]

    def users_files(self, wildcards: Wildcards) -> list[str]:
        """The user's data files, apart from those whose names Snakemake would read as wildcards."""
        names = or_stop(self.recipes.users_files, wildcards.scope)
        return [name for name in names if not set(name) & set("{}")]

    def users_hashes(self, wildcards: Wildcards) -> dict[str, str]:
        """The hash of each of the user's data files."""
        return self.recipes.users_files(wildcards.scope)

    def cleaning(self, wildcards: Wildcards) -> str:
        """The settings that clean the job's data, as JSON."""
        of_fit = wildcards.get("model")
        layout = self.job(wildcards).layout if of_fit else Layout("", wildcards.scope)
        return self.settings.cleaning(layout.cleaned_for).model_dump_json()

    def obstacle(self, wildcards: Wildcards, input: object) -> str:
        """Why no fit could be planned for the job's data; empty if nothing stood in the way."""
        return self.planner.obstacles.get(wildcards.scope, "")

    def statuses(self, wildcards: Wildcards) -> list[str]:
        """The statuses that count as breeding under the job's definition."""
        or_stop(require_definition, self.settings, wildcards.definition)
        return list(self.settings.breeder_definitions[wildcards.definition])

    def examined(self) -> list[str]:
        """The file that shows the main data's models to have been tried, if any need to be."""
        file = self.main.top(EXAMINED.format(scope=""))
        return [file] if examined_fits(self.settings, "") else []

    def trials(self, wildcards: Wildcards, input: object) -> str:
        """The `Trials` for the job's data, as JSON."""
        layout = self.job(wildcards).layout if wildcards.get("model") else None
        scope = layout.scope if layout else wildcards.get("scope", "")
        return trials(self.settings, scope).model_dump_json()

    def job(self, wildcards: Wildcards) -> FitJob:
        """The `FitJob` that the wildcards name; or the screen's, if they name no model."""
        if not wildcards.get("model"):
            return self._job("", to_screen(self.settings))
        return self._job(wildcards.scope, Fit(wildcards.definition, wildcards.model))

    def _fit_job(self, scope: str, fit: Fit) -> FitJob:
        return or_stop(fit_job, self.settings, Layout(self.settings.results, scope), fit)

    def job_settings(self, wildcards: Wildcards) -> str:
        """The `FitJob` that the wildcards name, as JSON."""
        return self.job(wildcards).model_dump_json()

    def checks_to_come(self, wildcards: Wildcards, input: object) -> str:
        """The settings of the checks as JSON, if this run will check the fit; else empty."""
        wanted = Job.of("check", wildcards) in self.planner.to_do
        return self.settings.checks.model_dump_json() if wanted else ""

    def job_data(self, wildcards: Wildcards) -> list[str]:
        """The cleaned files that the fit reads."""
        job = self.job(wildcards)
        return self._paths_for_rules(job.layout.cleaning("study.json"), *job.data_files)

    def job_sources(self, wildcards: Wildcards) -> list[str]:
        """The file that lists the hashes of the fit's raw data."""
        return self._paths_for_rules(self.job(wildcards).layout.cleaning("inputs.json"))

    def engine_file(self, wildcards: Wildcards) -> str:
        """The file that describes the engine, made ready for the fit's Stan program."""
        job = self.job(wildcards)
        return self.main.top(f"work/engines/{job.family}.{job.sampler.engine}.json")

    def by_animals(self, base: float, each: float, of_report: str = "") -> Callable[..., int]:
        """A resource that grows by `each` for a thousand animals over 14 seasons, as the example
        has, and doubles with each retry."""

        def amount(wildcards: Wildcards, attempt: int) -> int:
            report = of_report or wildcards.get("report")
            layout = self.planner.layout(report) if report else self.job(wildcards).layout
            study = self.planner.study(layout.scope)
            size = study.animals / 1000 * len(study.seasons) / 14 if study else 0
            return int((base + each * size) * 2 ** (attempt - 1))

        return amount

    def _paths_for_rules(self, *paths: str) -> list[str]:
        return [self.main.top(Layout(self.settings.results).link(path)) for path in paths]


def as_given(settings: BaseModel) -> Callable[[Wildcards], str]:
    """A rule's parameter that gives these settings as JSON.

    It is a function, because in plain text Snakemake would take a user's braces for a wildcard.
    """
    return lambda wildcards: settings.model_dump_json()


def by_megabytes(base: float, each: float) -> Callable[..., int]:
    """A resource that grows with the job's input, and doubles with each retry."""
    return lambda wildcards, input, attempt: int((base + each * input.size_mb) * 2 ** (attempt - 1))
