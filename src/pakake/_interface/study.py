"""A study in memory: read and cleaned as the workflow would, and ready to fit."""

import io
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from pakake import _analyses, _declaring
from pakake._declaring import MAIN_REPORT
from pakake._fit_tests import c_hat, fit_tests
from pakake._interface.fit import Checked, Fit
from pakake._interface.maximum import MaximumLikelihood
from pakake._interface.settings import Settings, plain_settings
from pakake._interface.showing import SIMULATED, Shown, showing_progress
from pakake._layout import Layout
from pakake._m_array import m_array
from pakake.cleaning._study.prepared import Prepared, prepare
from pakake.config._extending import leading_model
from pakake.config._files import overlaid, read_settings
from pakake.config._relaxing import SCREEN
from pakake.config.load import is_example, load_config
from pakake.digests import code_digest, digest
from pakake.engines._ready import ready_engine
from pakake.errors import PakakeError, suggestion
from pakake.fitting._fitter import Fitter
from pakake.fitting._maxima import Maximised, averaged_rates, model_table
from pakake.fitting._netcdf import stored_groups
from pakake.fitting.family import analysis_for
from pakake.store import Store
from pakake.tables import data_label


class RefusedError(PakakeError):
    """The data are unfit for any model. `ledger` shows why."""

    def __init__(self, message: str, ledger: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.ledger = ledger


def read(
    settings: Path | str | Mapping[str, Any] | None = None,
    *,
    store: Path | str | None = None,
    progress: bool = True,
) -> "Study":
    """Read and clean a study, such as `read("study.yaml")`.

    Args:
        settings: A study.yaml, or the same as a dict, whose tables may be DataFrames. With none,
            it is the simulated example.
        store: A folder in which to keep draws, so that an unchanged fit is not sampled again.
            Without one they last as long as the study does.
        progress: Whether to print warnings and the progress of sampling.

    Raises:
        PakakeError: If a setting or a file is unusable. The message says how to mend it.
    """
    folders = []
    if isinstance(settings, str | os.PathLike):
        path = Path(settings).expanduser()
        settings, folders = read_settings(path), [path.absolute().parent]
    elif not isinstance(settings, Mapping | None):
        raise PakakeError(
            "pakake.read takes a settings file or a dict. Give a table like this: "
            '{"data": {"histories": table}}.'
        )
    return Study(plain_settings(settings or {}), _Workspace(folders, store, progress))


class _Workspace:
    """What a study shares with those made from it by `with_settings`."""

    def __init__(self, folders: list[Path], store: Path | str | None, progress: bool) -> None:
        self.folders, self.progress = folders, progress
        self.scratch = tempfile.TemporaryDirectory(prefix="pakake-")
        self.store = Store(Path(store or Path(self.scratch.name, "store")).expanduser().absolute())
        self.prepared: dict[str, tuple[Prepared, _declaring.Tables]] = {}


class Study(Shown):
    """Made by `read`. A `report` argument chooses that report's own data and study settings."""

    def __init__(self, settings: Settings, workspace: _Workspace) -> None:
        self._settings, self._workspace = settings, workspace
        self._maxima: dict[_declaring.Fit, Maximised] = {}
        given = settings.values
        if is_example(given):
            folder = Path(workspace.scratch.name, digest(given.get("example"))[:8])
            given = given | {"results": str(folder)}
        self.config = load_config(given, workspace.folders)
        self._prepared(MAIN_REPORT)

    @property
    def ledger(self) -> pd.DataFrame:
        """Every input row that was not used as it stood."""
        return self.table("ledger")

    @property
    def warnings(self) -> list[str]:
        """Signs that a file does not mean what it was read to mean, each with its remedy."""
        return list(self._prepared(MAIN_REPORT)[1].study.warnings)

    @property
    def notes(self) -> list[str]:
        """What may have been misread, what the data cannot inform, and what was assumed."""
        study = self._prepared(MAIN_REPORT)[1].study
        return study.warnings + _analyses.plan(self.config, MAIN_REPORT, study).notes + study.notes

    def histories(
        self, definition: str | None = None, *, report: str = MAIN_REPORT
    ) -> pd.DataFrame:
        """A row for each animal and season, from her first release.

        Args:
            definition: Which statuses count as breeding: a key of `breeder_definitions`. The
                default is the report's first.
            report: The report whose data and study settings apply.
        """
        definition = definition or self._first_definition(report)
        _analyses.require_definition(self.config, definition)
        tables = self._prepared(report)[1]
        table = tables.histories(definition).copy()
        table.attrs["data"] = data_label(tables.study.simulated)
        return table

    def table(self, name: str, *, report: str | None = None) -> pd.DataFrame:
        """A cleaned table.

        Args:
            name: `ledger`, `animals`, `sightings`, or a table for review such as `comments`.
            report: The report whose data apply; by default the main one. A table for review is
                always of its own report.
        """
        listings = {one.name: (owner, one) for owner, one in _analyses.LISTINGS.values()}
        known = ["ledger", "animals", "sightings", *listings]
        if name not in known:
            raise PakakeError(f"No table is named '{name}'. {suggestion(name, known)}")
        owner, listing = listings.get(name, (report or MAIN_REPORT, None))
        prepared, tables = self._prepared(owner)
        if listing:
            table = listing.make(tables.cleaned(listing.reads), listing.settings(self.config))
        else:
            table = prepared.ledger if name == "ledger" else tables.cleaned(name)
        return _labelled(table, tables.study.simulated)

    def planned(self, report: str = MAIN_REPORT) -> list[tuple[str, str]]:
        """The model and definition of each fit that the workflow would make.

        For the main report this runs the screen of assumptions, which takes some seconds.

        Args:
            report: `main`, `outlook`, `design`, `tag_loss`, `integrated`, `pupping` or `lifetime`.
        """
        screen = self._screen if _analyses.to_screen(self.config, report) else None
        return [(fit.model, fit.definition) for fit in self._plan(report, screen).fits]

    def fit_tests(self) -> pd.DataFrame:
        """The classical tests of fit, as in fit_tests.csv. They need no fitted model."""
        tables = self._prepared(MAIN_REPORT)[1]
        return _labelled(fit_tests(tables, self.config.age_classes[0]), tables.study.simulated)

    def m_array(self) -> pd.DataFrame:
        """Each season's releases by when they were next seen, as in m_array.csv."""
        tables = self._prepared(MAIN_REPORT)[1]
        return _labelled(m_array(tables), tables.study.simulated)

    def mle(self, model: str, definition: str | None = None) -> MaximumLikelihood:
        """Fit a tag-resight model by maximum likelihood. It samples nothing.

        Args:
            model: A key of `models`. The model must have no year effects or other random effects.
            definition: A definition of a breeder, by default the main report's first.
        """
        task = self._task(model, definition)[0]
        notes = _analyses.FAMILIES[task.family].notes(self.config, task.tables.study, task.fit)
        maximised = self._maximised(task.fit)
        return MaximumLikelihood(task.fit.name, maximised, notes, task.tables.study.simulated)

    def compare(
        self,
        models: Sequence[str] | None = None,
        definition: str | None = None,
        *,
        leave_one_out: bool = True,
    ) -> pd.DataFrame:
        """The table of AICc, as in model_table.csv. Random effects leave only `elpd_loo`.

        Args:
            models: Keys of `models`, by default the main report's.
            definition: A definition of a breeder, by default the main report's first.
            leave_one_out: False leaves `elpd_loo` blank, and so samples nothing.
        """
        fits = self._compared(models, definition)
        tables = self._prepared(MAIN_REPORT)[1]
        maxima = {
            fit.model: self._maximised(fit).maximum
            if _analyses.has_a_maximum(self.config, tables.study, fit)
            else None
            for fit in fits
        }
        sampled = fits if leave_one_out else []
        elpd = {f.model: self.fit(f.model, f.definition).checks["elpd_loo"] for f in sampled}
        return _labelled(model_table(maxima, elpd, c_hat(self.fit_tests())), tables.study.simulated)

    def averaged_rates(
        self, models: Sequence[str] | None = None, definition: str | None = None
    ) -> pd.DataFrame:
        """Rates averaged by the weights of `compare`, as in model_averaged_rates.csv."""
        table = self.compare(models, definition, leave_one_out=False)
        rates = averaged_rates(table, lambda model: self.mle(model, definition).summary)
        return _labelled(rates, self._prepared(MAIN_REPORT)[1].study.simulated)

    def _compared(
        self, models: Sequence[str] | None, definition: str | None
    ) -> list[_declaring.Fit]:
        if models is None:
            models = [fit.model for fit in self._plan(MAIN_REPORT).tabled]
        names = dict.fromkeys([models] if isinstance(models, str) else models)
        return [self._task(model, definition)[0].fit for model in names]

    def _maximised(self, fit: _declaring.Fit) -> Maximised:
        if fit not in self._maxima:
            analysis = self._analysis(fit.model, fit.definition)
            if not hasattr(analysis, "maximise"):
                raise PakakeError(f"{fit.name} has no maximum likelihood. Use Study.fit.")
            self._maxima[fit] = analysis.maximise()
        return self._maxima[fit]

    def assumptions(self) -> pd.DataFrame:
        """The screen's verdict on each assumption of the leading model, as in assumptions.csv.

        It samples nothing. `planned` names any models that it builds, and `fit` takes those names.
        """
        from pakake.report.main._assumptions.claims import findings_table

        table = findings_table(self._screen.findings, self._screen.chosen)
        return _labelled(table, self._prepared(MAIN_REPORT)[1].study.simulated)

    @cached_property
    def _screen(self) -> _declaring.Screen:
        if not (base := _analyses.to_screen(self.config)):
            raise PakakeError(f"Add {SCREEN} to reports.main.assumption_models.")
        self._analysis(leading_model(self.config))  # so that a mistake is named as hers
        return _analyses.run_screen(self._task(base.model, base.definition)[0])

    def with_settings(self, changes: Mapping[str, Any]) -> "Study":
        """Another study, which shares this one's store. It cleans again only if it must.

        Args:
            changes: Settings to lay over this study's, such as `{"sampler": {"draws": 2000}}`.
        """
        more, earlier = plain_settings(changes), self._settings
        values = overlaid(earlier.values, more.values)
        return Study(Settings(values, earlier.frames | more.frames), self._workspace)

    def fit(
        self,
        model: str,
        definition: str | None = None,
        *,
        report: str = MAIN_REPORT,
        threads: int | None = None,
    ) -> Fit:
        """Fit a model, with the workflow's seed and so with its draws.

        Args:
            model: A key of `models`, such as `classes_zi`, or a model of another analysis.
            definition: A definition of a breeder, by default the report's first; or the name of
                that other analysis, such as `lifetime`.
            report: The report whose data and study settings apply.
            threads: Cores for the chains, by default all. The draws are the same with any number.

        Warns:
            ConvergenceWarning: If the fit has not converged after its retries.
        """
        task, report = self._task(model, definition, report)
        prepared, workspace = self._prepared(report)[0], self._workspace
        cleaning = prepared.settings.model_dump_json()
        code = code_digest("pakake.cleaning._study.prepared")
        fitter = Fitter(task, workspace.store, digest(prepared.inputs, cleaning, code))
        source = {
            "scope": Layout.of_report(self.config, report).scope,
            "inputs": prepared.inputs,
            "cleaning": json.loads(cleaning),
        }
        threads = min(threads or os.cpu_count() or 1, task.sampler.chains)
        with showing_progress(task.fit.name, workspace.progress):
            engine = ready_engine(task.family, task.sampler.engine, workspace.store)
            given = fitter.analysis.stan_input()
            draws, provenance = fitter.sample(given, engine, threads, source)
        groups = stored_groups(fitter.posterior(draws), draws.statistics, provenance)
        posterior = groups["posterior"]

        def summary() -> pd.DataFrame:
            table = fitter.summary(provenance["keys"][-1], lambda: posterior)
            return _labelled(table, provenance["simulated"])

        def checks() -> Checked:
            headline, file = fitter.checks(provenance, lambda: posterior, given, self.config.checks)
            return headline, xr.load_dataset(io.BytesIO(file), engine="h5netcdf")

        notes = _analyses.FAMILIES[task.family].notes(self.config, task.tables.study, task.fit)
        return Fit(posterior, groups["sample_stats"], summary, checks, notes)

    def _task(
        self, model: str, definition: str | None = None, report: str = MAIN_REPORT
    ) -> tuple[_analyses.TaskInMemory, str]:
        """A fit's data and settings, and the report whose data they are."""
        fit = _declaring.Fit(definition or self._first_definition(report), model)
        settings = _analyses.settings_of(self.config, fit)
        if own := _analyses.own_report(fit):
            report, planned = own, self._plan(own)
            if fit not in planned.fits:
                raise PakakeError(f"These data cannot inform {fit.name}. {' '.join(planned.notes)}")
        return _analyses.TaskInMemory(self._prepared(report)[1], **settings), report

    def _analysis(self, model: str, definition: str | None = None) -> Any:
        """A model with its data, for tests and benchmarks of what lies beneath a fit."""
        return analysis_for(self._task(model, definition)[0])

    def _first_definition(self, report: str) -> str:
        self._require_report(report)
        return next(iter(self.config.report(report).definitions or self.config.breeder_definitions))

    def _require_report(self, report: str) -> None:
        if report not in _analyses.REPORTS:
            hint = suggestion(report, _analyses.REPORTS)
            raise PakakeError(f"No report is named '{report}'. {hint}")

    def _plan(self, report: str, screen: _declaring.Screen | None = None) -> _declaring.Plan:
        study = self._prepared(report)[1].study
        planned = _analyses.plan(self.config, report, study, screen)
        _analyses.require_supported(report, planned)
        return planned

    def _prepared(self, report: str) -> tuple[Prepared, _declaring.Tables]:
        self._require_report(report)
        settings = self.config.cleaning(report)
        workspace, frames = self._workspace, self._settings.frames
        key = digest(settings.model_dump_json(), *(id(frame) for frame in frames.values()))
        if key not in workspace.prepared:
            self._simulate_example(report)
            with showing_progress("clean", workspace.progress):
                prepared = prepare(settings, frames)
            workspace.prepared[key] = prepared, prepared.tables()
        prepared, tables = workspace.prepared[key]
        if prepared.refusal:
            message = f"{prepared.refusal}\nEvery such row is listed in this error's `ledger`."
            raise RefusedError(message, prepared.ledger)
        return prepared, tables

    def _simulate_example(self, report: str) -> None:
        """Write the example's files that this report reads, unless they are there."""
        if is_example(self._settings.values):
            from pakake.simulation._other_examples import WRITERS
            from pakake.simulation.example import write_example

            folder = Path(self.config.results) / "example"
            if report in WRITERS and not (folder / report).exists():
                WRITERS[report](folder / report, self.config.example)
            elif report not in WRITERS and not (folder / "truth.csv").exists():
                write_example(folder, self.config.example)

    def _lines(self) -> list[str]:
        prepared, tables = self._prepared(MAIN_REPORT)
        study = tables.study
        return [
            f"Study of {study.animals:,} animals, seasons {study.seasons[0]}-{study.seasons[-1]}",
            *([SIMULATED] if study.simulated else []),
            f"{study.resightings:,} animal-seasons of resighting. Definitions of a breeder: "
            f"{', '.join(study.definitions)}.",
            *self.notes,
            f"{prepared.rows_read}; {len(prepared.ledger):,} are in .ledger.",
        ]

    def _table(self) -> pd.DataFrame:
        return self.ledger.value_counts(["action", "reason"]).rename("rows").reset_index().head(10)


def _labelled(table: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    return table.assign(data="simulated") if simulated else table.copy()
