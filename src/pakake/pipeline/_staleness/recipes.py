"""All that each job's outputs depend on, besides the results that the job reads.

A recipe is a hash for each of its ingredients, which are named as a message would name them.
Snakemake's own records can be lost, or be of another results folder. Recipes are kept with the
results, and decide what is out of date.
"""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from pakake._analyses import (
    LISTINGS,
    REPORTS,
    SCREEN_MODULE,
    could_be_built,
    own_report,
    settings_of,
    to_screen,
)
from pakake._declaring import DESIGN, MAIN_REPORT, OUTLOOK, Fit
from pakake._layout import Layout
from pakake.config import Config
from pakake.config.load import example_files
from pakake.digests import code_digest, digest, file_digest, files_digest, package_version
from pakake.engines import programs
from pakake.engines._remembered import last_engine
from pakake.engines.choice import Engine, choose_engine
from pakake.errors import PakakeError
from pakake.pipeline._record.files import Job
from pakake.pipeline._staleness.examined import examined_fits
from pakake.pipeline._staleness.templates import templates_digest
from pakake.pipeline.jobs import fit_job, require_definition
from pakake.reading.sources import input_files
from pakake.resources import ROOT

DATA, SETTINGS, USE = "the data", "the settings", "the models that the reports use"
CODE, ENGINE, TEMPLATES = "pakake or a library", "the engine", "the templates"
# A result made with other tools is made again when it is asked for, and stands until then.
TOOLS = (CODE, ENGINE, TEMPLATES)
Recipe = dict[str, str]
_CONDA_ENVIRONMENT = ROOT / "envs" / "cmdstan.yaml"
_RENDERING = ("pandas", "jinja2", "typst", "python-docx")


class Recipes:
    def __init__(self, config: Config, example: bool, conda: bool = False) -> None:
        """Under `conda` the engine is the environment's."""
        self.config, self.example, self._conda = config, example, conda
        last = last_engine(Layout(config.results).store)
        self.engine_so_far = "cmdstan" if conda else last.name if last else None
        self.of: Callable[[Job], Recipe] = cache(self._of)
        self.users_files: Callable[[str], dict[str, str]] = cache(self._users_files)
        self._templates = cache(lambda pattern: templates_digest(config, pattern))

    def afresh(self) -> "Recipes":
        """The same settings, with no memory of what the user's files held."""
        return Recipes(self.config, self.example, self._conda)

    def _of(self, job: Job) -> Recipe:
        """Raises PakakeError if these settings cannot make it."""
        for prefix in ("render_", "figure_of_"):
            if job.rule.startswith(prefix):
                return getattr(self, f"_{prefix[:-1]}")(job.rule.removeprefix(prefix))
        if job.rule.endswith("_page"):
            return self._page(job.rule.removesuffix("_page"))
        if job.rule in LISTINGS:
            return self._listing(job.rule)
        wildcards = dict(job.wildcards)
        if "model" in wildcards:
            return self._step_of_fit(job.rule, **wildcards)
        if not hasattr(self, f"_{job.rule}"):
            raise PakakeError(f"this pakake has no rule {job.rule}")
        return getattr(self, f"_{job.rule}")(**wildcards)

    def _users_files(self, scope: str) -> dict[str, str]:
        """The hash of each of the user's data files."""
        made_here = map(Path, example_files(self.config.results) if self.example else [])
        data = self.config.report(self._layout(scope).cleaned_for).data
        try:
            files = input_files(data, list(made_here))
            return {file.as_posix(): file_digest(file) for file in files}
        except OSError as error:
            raise PakakeError(f"{error.filename} cannot be read: {error.strerror}.") from None

    def _layout(self, scope: str) -> Layout:
        return Layout(self.config.results, scope)

    def _simulate(self) -> Recipe:
        published = files_digest((ROOT / "config" / "published").iterdir())
        settings = digest(self.example, self.config.example.model_dump_json())
        return {SETTINGS: settings, CODE: digest(_code("simulate"), published)}

    def _clean(self, scope: str) -> Recipe:
        report = self._layout(scope).cleaned_for
        return {
            DATA: digest(*self.users_files(scope).items()),
            SETTINGS: digest(self.config.cleaning(report).model_dump_json()),
            USE: digest(Layout.of_report(self.config, report).scope),
            CODE: _code("clean", packages=("pandas", "python-calamine")),
        }

    def _accept(self, scope: str) -> Recipe:
        return {}

    def _examine(self, scope: str) -> Recipe:
        models = [settings_of(self.config, fit) for fit in examined_fits(self.config, scope)]
        modules = sorted({f"pakake.{settings['family']}.analysis" for settings in models})
        return {SETTINGS: digest(models), CODE: _code("examine", *modules)}

    def _screen(self) -> Recipe:
        if not (base := to_screen(self.config)):
            raise PakakeError("reports.main.assumption_models has no screen")
        job = fit_job(self.config, self._layout(""), base)
        settings = job.model_dump_json(
            exclude={"layout": True, "sampler": True, "model": {"sampler"}}
        )
        code = (
            _code("screen", SCREEN_MODULE),
            programs.source(job.family),
            package_version("stanli"),
        )
        return {SETTINGS: digest(settings), CODE: digest(*code)}

    def _fit_tests(self) -> Recipe:
        return {SETTINGS: digest(self.config.age_classes[0]), CODE: _code("fit_tests")}

    def _histories(self, scope: str, definition: str) -> Recipe:
        require_definition(self.config, definition)
        statuses = self.config.breeder_definitions[definition]
        return {SETTINGS: digest(statuses), CODE: _code("histories")}

    def _engine(self, program: str, engine: str) -> Recipe:
        if self._conda:
            chosen = file_digest(_CONDA_ENVIRONMENT)
        else:
            chosen = self.engine(engine).model_dump_json(exclude={"note"})
        return {ENGINE: digest(chosen), CODE: digest(_code("engine"), programs.source(program))}

    def engine(self, requested: str) -> Engine:
        """The engine that a run would sample with, for this value of sampler.engine."""
        if self._conda and requested != "stanli":
            pinned = re.findall(r"cmdstan=([\d.]+)", _CONDA_ENVIRONMENT.read_text(encoding="utf-8"))
            return Engine(name="cmdstan", version=pinned[0])
        return choose_engine(requested, self.engine_so_far)

    def _step_of_fit(self, rule: str, scope: str, definition: str, model: str) -> Recipe:
        job = fit_job(self.config, self._layout(scope), Fit(definition, model))
        settings = job.model_dump_json(exclude={"layout"})
        return {
            SETTINGS: digest(settings, rule == "check" and self.config.checks.model_dump_json()),
            # A model can be asked for alone. One that leaves the reports must not look current.
            USE: digest(self.is_reported(scope, job.fit)),
            CODE: digest(_code(rule, job.module), rule == "fit" and programs.source(job.family)),
        }

    def is_reported(self, scope: str, fit: Fit) -> bool:
        """Whether the settings ask for it in any report."""
        return any(
            (fit in report.candidates(self.config) or could_be_built(self.config, name, fit))
            and (own_report(fit) or Layout.of_report(self.config, name).scope == scope)
            for name, report in REPORTS.items()
        )

    def _listing(self, rule: str) -> Recipe:
        settings = LISTINGS[rule][1].settings(self.config).model_dump_json()
        return {SETTINGS: digest(settings), CODE: _code("listing")}

    def _project(self) -> Recipe:
        return self._from_the_main_report(OUTLOOK, "project")

    def _foresee(self) -> Recipe:
        return self._from_the_main_report(DESIGN, "foresee")

    def _from_the_main_report(self, report: str, script: str) -> Recipe:
        only_shown = {"title", "authors", "discussion", "costs"}
        own = self.config.report(report).model_dump_json(exclude=only_shown)
        settings = digest(own, self.config.population.model_dump_json(), self.config.sampler.seed)
        return {SETTINGS: settings, CODE: _code(script)}

    def _draw(self, report: str) -> Recipe:
        module = f"pakake.report.{report}._drawing"
        return {
            SETTINGS: self._settings(report, "templates"),  # of which only the styles count
            TEMPLATES: self._templates("*.mplstyle"),
            CODE: _code("draw", module, packages=("pandas", "matplotlib", "typst")),
        }

    def _render(self, report: str) -> Recipe:
        return {
            SETTINGS: self._settings(report),
            TEMPLATES: digest(self._templates("*"), self.discussion(report), self.word_template()),
            CODE: _code("render", f"pakake.report.{report}.findings", packages=_RENDERING),
        }

    def discussion(self, report: str) -> str | None:
        """Its hash, if the report has one."""
        file = self.config.report(report).discussion
        return _digest_of_named(file, f"reports.{report}.discussion", "a Markdown file")

    def word_template(self) -> str | None:
        """Its hash, if there is one."""
        return _digest_of_named(self.config.word_template, "word_template", "a .docx or .dotx file")

    def _figure_of(self, report: str) -> Recipe:
        return {}

    def _page(self, page: str) -> Recipe:
        return {
            SETTINGS: self._settings(None if page == "index" else MAIN_REPORT),
            TEMPLATES: self._templates("*"),
            CODE: _code("page", f"pakake.report.pages.{page}", packages=_RENDERING),
        }

    def _settings(self, report: str | None, *ignored: str) -> str:
        """All but those of the other reports, and those that are `ignored`."""
        others = {name for name, _ in self.config.reports if report not in (name, None)}
        apart: Any = dict.fromkeys(("results", "word_template", *ignored), True) | {
            "reports": others
        }
        return digest(self.config.model_dump_json(exclude=apart))


def _digest_of_named(file: str | None, setting: str, kind: str) -> str | None:
    try:
        return file_digest(file) if file else None
    except OSError as error:
        raise PakakeError(
            f"{setting}: {file} cannot be read: {error.strerror}. Name {kind}."
        ) from None


def _code(script: str, *modules: str, **options: tuple[str, ...]) -> str:
    """It changes with any library code that a script runs."""
    path = ROOT / "workflow" / "scripts" / f"{script}.py"
    return code_digest(path, *modules, **options)
