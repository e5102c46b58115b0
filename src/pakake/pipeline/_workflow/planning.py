"""Which files each report needs. That depends on the data, so they may have to be cleaned first."""

from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pakake._analyses import REPORTS, former_fit, plan, to_screen
from pakake._declaring import DESIGN, MAIN_REPORT, OUTLOOK, Fit, Plan, Screen
from pakake._layout import Layout
from pakake.config import Config
from pakake.errors import PakakeError
from pakake.pipeline._record.files import ASIDE, Job
from pakake.pipeline._staleness.sources import Sources
from pakake.study import Study

if TYPE_CHECKING:
    from pakake.pipeline._staleness.forecast import Forecast

# A run that is cut at one of these never reaches a fit, or leaves out none.
_APART_FROM_FITS = {"simulate", "clean", "accept", "histories", "screen", "examine", "fit_tests"}


class Planner:
    """Plans while Snakemake builds the DAG, so that its flags and dry runs see the fits."""

    def __init__(self, config: Config, sources: Sources, results: str) -> None:
        """`results` is that folder as the rules spell it."""
        self._config, self._sources, self._main = config, sources, Layout(results)
        self.study = cache(self._find_study)
        self.is_current: Callable[[str], bool] = lambda name: True
        self.after_screen: Callable[[], object] = lambda: None  # Snakemake's checkpoint
        self.cut_at: set[str] = set()
        self.to_do: set[Job] = set()  # once Snakemake has scheduled them
        self.obstacles: dict[str, str] = {}  # by scope: why no fit could be planned

    def layout(self, report: str) -> Layout:
        """The layout of this report's results, with paths as the rules spell them."""
        return Layout(self._main.results, Layout.of_report(self._config, report).scope)

    def plan(self, report: str, screen: Screen | None = None) -> Plan:
        """The report's fits; none if the data cannot be cleaned, and that job will say why."""
        study = self.study(self.layout(report).scope)
        return plan(self._config, report, study, screen) if study else Plan()

    def supported(self) -> list[str]:
        """The names of the reports that the data can support."""
        return [report for report in REPORTS if not self.plan(report).skipped]

    def draws(self, report: str, screened: bool = True) -> list[str]:
        """The files of the report's draws, with the study and any screen that they rest on."""
        layout = self.layout(report)
        fits, screen = self._fits(report, screened)
        return [layout.cleaning("study.json"), *screen, *map(layout.fit, fits.fits)]

    def fits(self, report: str, screened: bool = True) -> list[str]:
        """The files of the report's fits, with their summaries, checks and maxima.

        Without `screened`, the fits that the screen adds are left out, so nothing waits for it.
        """
        fits, screen = self._fits(report, screened)
        layout = self.layout(report)
        maxima = [
            file(fit) for fit in fits.maximised for file in (layout.maximum, layout.estimates)
        ]
        return [*(file for fit in fits.fits for file in layout.outputs(fit)), *maxima, *screen]

    def results(self, report: str) -> list[str]:
        """All that a report is drawn and written from."""
        worked_out = {OUTLOOK: [self._main.outlook], DESIGN: [self._main.plans]}
        return [*self.data_and_fits(report), *worked_out.get(report, [])]

    def data_and_fits(self, report: str) -> list[str]:
        """Those of its `results` that need nothing from another report."""
        cleaned = ["study.json", "account.json", "inputs.json"]
        cleaned += [f"{table}.parquet" for table in ("records", "animals", "covariates")]
        cleaned += ["sightings.parquet"] if report == MAIN_REPORT else []
        listings = [self._main.table(report, one.name) for one in REPORTS[report].listings]
        return [*map(self.layout(report).cleaning, cleaned), *self.fits(report), *listings]

    def finished(self, report: str) -> list[str]:
        """The report's documents and answers, and its fits, so that any missing one is made
        again."""
        return [*self._main.documents(report), self._main.answers(report), *self.results(report)]

    @cached_property
    def former_fit(self) -> Fit | None:
        """The fit that release 9ed98dd made unasked, if the results folder has it and no report
        does. Her scripts may read its files, so they are kept up to date."""
        fit, results = former_fit(self._config), Path(self._config.results)
        if not (fit and self.plan(MAIN_REPORT).fits):
            return None
        names = (Layout(folder).fit(fit) for folder in ("", ASIDE))
        return fit if any((results / name).is_file() for name in names) else None

    def former_files(self, wildcards: object) -> list[str]:
        """The files of `former_fit`, if there is one."""
        return self._main.outputs(self.former_fit) if self.former_fit else []

    def all_finished(self, wildcards: object) -> list[str]:
        """The files of every supported report, and what the index needs to explain the others."""
        cleaned = ("study.json", "account.json")
        accounts = [self.layout(report).cleaning(name) for report in REPORTS for name in cleaned]
        return accounts + [file for report in self.supported() for file in self.finished(report)]

    def all_draws(self, wildcards: object) -> list[str]:
        """The files of the draws of every supported report."""
        return [file for report in self.supported() for file in self.draws(report)]

    def _fits(self, report: str, screened: bool) -> tuple[Plan, list[str]]:
        """The plan, and the screen's file if the plan rests on it."""
        planned, file = self.plan(report), self._main.screen
        if not (screened and planned.fits and to_screen(self._config, report)):
            return planned, []
        if self.cut_at - _APART_FROM_FITS and not self.is_current(self._main.link(file)):
            # Snakemake would cut the DAG before the checkpoint had added its fits.
            return self.plan(report, self._foreseen_screen), [file]
        self.after_screen()
        return self.plan(report, Screen.read(file)), [file]

    def _find_study(self, scope: str) -> Study | None:
        layout = Layout(self._main.results, scope)
        file = layout.cleaning("study.json")
        if self.is_current(layout.link(file)):
            return Study.read(file)
        try:
            study = self._forecast.study(layout.cleaned_for)
            self._forecast.forget_tables()  # or a large study's would be held throughout the run
            return study
        except PakakeError as error:
            self.obstacles[layout.scope] = str(error)
        except Exception as error:  # the job that cleans will meet it too, and log it in full
            self.obstacles[layout.scope] = f"The fits could not be planned: {error!r}."
        return None

    @cached_property
    def _foreseen_screen(self) -> Screen:
        return self._forecast.screen()

    @cached_property
    def _forecast(self) -> "Forecast":
        from pakake.pipeline._staleness.forecast import Forecast  # slow to load

        return Forecast(self._sources)
