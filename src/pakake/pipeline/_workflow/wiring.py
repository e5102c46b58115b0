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
    """Once for each results folder, though each `use rule` reads the Snakefile again."""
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
        return RecipeParameter(self.recipes, rule)

    def configuration(self, wildcards: Wildcards, input: object) -> str:
        """For pages that print the settings. Their recipes have the part that bears on them, and
        Snakemake keeps no record of a parameter that takes `input`."""
        return self.settings.model_dump_json()

    def layout(self, wildcards: Wildcards) -> list[str]:
        return [self.settings.results, wildcards.get("scope", "")]

    def users_files(self, wildcards: Wildcards) -> list[str]:
        names = or_stop(self.recipes.users_files, wildcards.scope)
        return [name for name in names if not set(name) & set("{}")]

    def users_hashes(self, wildcards: Wildcards) -> dict[str, str]:
        return self.recipes.users_files(wildcards.scope)

    def cleaning(self, wildcards: Wildcards) -> str:
        of_fit = wildcards.get("model")
        layout = self.job(wildcards).layout if of_fit else Layout("", wildcards.scope)
        return self.settings.cleaning(layout.cleaned_for).model_dump_json()

    def obstacle(self, wildcards: Wildcards, input: object) -> str:
        return self.planner.obstacles.get(wildcards.scope, "")

    def statuses(self, wildcards: Wildcards) -> list[str]:
        or_stop(require_definition, self.settings, wildcards.definition)
        return list(self.settings.breeder_definitions[wildcards.definition])

    def examined(self) -> list[str]:
        file = self.main.top(EXAMINED.format(scope=""))
        return [file] if examined_fits(self.settings, "") else []

    def trials(self, wildcards: Wildcards, input: object) -> str:
        layout = self.job(wildcards).layout if wildcards.get("model") else None
        scope = layout.scope if layout else wildcards.get("scope", "")
        return trials(self.settings, scope).model_dump_json()

    def job(self, wildcards: Wildcards) -> FitJob:
        """With no model among the wildcards, that of the screen."""
        if not wildcards.get("model"):
            return self._job("", to_screen(self.settings))
        return self._job(wildcards.scope, Fit(wildcards.definition, wildcards.model))

    def _fit_job(self, scope: str, fit: Fit) -> FitJob:
        return or_stop(fit_job, self.settings, Layout(self.settings.results, scope), fit)

    def job_settings(self, wildcards: Wildcards) -> str:
        return self.job(wildcards).model_dump_json()

    def checks_to_come(self, wildcards: Wildcards, input: object) -> str:
        """Their settings, if this run will check the fit."""
        wanted = Job.of("check", wildcards) in self.planner.to_do
        return self.settings.checks.model_dump_json() if wanted else ""

    def job_data(self, wildcards: Wildcards) -> list[str]:
        job = self.job(wildcards)
        return self._paths_for_rules(job.layout.cleaning("study.json"), *job.data_files)

    def job_sources(self, wildcards: Wildcards) -> list[str]:
        return self._paths_for_rules(self.job(wildcards).layout.cleaning("inputs.json"))

    def engine_file(self, wildcards: Wildcards) -> str:
        job = self.job(wildcards)
        return self.main.top(f"work/engines/{job.family}.{job.sampler.engine}.json")

    def by_animals(self, base: float, each: float) -> Callable[..., int]:
        """A resource that grows by `each` for a thousand animals over 14 seasons, as the example
        has, and doubles with each retry."""

        def amount(wildcards: Wildcards, attempt: int) -> int:
            report = wildcards.get("report")
            layout = self.planner.layout(report) if report else self.job(wildcards).layout
            study = self.planner.study(layout.scope)
            size = study.animals / 1000 * len(study.seasons) / 14 if study else 0
            return int((base + each * size) * 2 ** (attempt - 1))

        return amount

    def _paths_for_rules(self, *paths: str) -> list[str]:
        return [self.main.top(Layout(self.settings.results).link(path)) for path in paths]


def as_given(settings: BaseModel) -> Callable[[Wildcards], str]:
    """As a parameter. In plain text, Snakemake would take a user's braces for a wildcard."""
    return lambda wildcards: settings.model_dump_json()


def by_megabytes(base: float, each: float) -> Callable[..., int]:
    """A resource that grows with the job's input, and doubles with each retry."""
    return lambda wildcards, input, attempt: int((base + each * input.size_mb) * 2 ** (attempt - 1))
