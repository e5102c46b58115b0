"""Find out which fits a run would sample, without sampling or touching the results folder."""

import logging
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from pakake._analyses import TaskInMemory, own_report, plan, run_screen, settings_of, to_screen
from pakake._declaring import MAIN_REPORT, Fit, Plan, Screen, Tables
from pakake._layout import Layout
from pakake.cleaning._study.prepared import prepare
from pakake.errors import PakakeError
from pakake.pipeline._staleness.sources import Sources
from pakake.store import Entry, Store
from pakake.study import Study


class _NotStoredError(Exception):
    pass


@dataclass(frozen=True)
class _ReadOnlyStore(Store):
    keys_read: list[str] = field(default_factory=list)

    def fetch(self, kind: str, key: str, build: Callable[[], Entry]) -> Entry:
        """The stored entry, whose key is noted. Raises _NotStoredError in place of building one."""

        def refuse() -> Entry:
            raise _NotStoredError

        entry = super().fetch(kind, key, refuse)
        self.keys_read.append(key)
        return entry


@contextmanager
def _silently() -> Iterator[None]:
    """Messages such as 'sampling' would be untrue here, and the jobs will repeat the others."""
    earlier = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(earlier)


class Forecast:
    """Cleans the data afresh, in memory, and builds each fit's Stan data from them."""

    def __init__(self, sources: Sources) -> None:
        self._scratch = tempfile.mkdtemp()  # for the example's files
        weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        recipes = sources.recipes(results=self._scratch)
        self._config, self._simulate = recipes.config, recipes.example
        self._tables, self._engine = cache(self._clean), sources.recipes().engine

    def study(self, report: str) -> Study:
        """The facts of this report's study, as cleaning would now find them."""
        return self._tables(report).study

    def forget_tables(self) -> None:
        """Free the memory that the cleaned tables take."""
        self._tables.cache_clear()

    def plan(self, report: str, screen: Screen | None = None) -> Plan:
        """The fits that this report would need."""
        return plan(self._config, report, self.study(report), screen)

    @_silently()
    def screen(self) -> Screen:
        """Run the screen of assumptions in memory, and give its result."""
        base = to_screen(self._config)
        assert base
        task = TaskInMemory(self._tables(MAIN_REPORT), **settings_of(self._config, base))
        return run_screen(task)

    @_silently()
    def stored(self, layout: Layout, fit: Fit) -> tuple[list[str], bool]:
        """The keys of the stored draws that the fit would use, and whether they are enough."""
        from pakake.fitting import sampling
        from pakake.fitting.family import analysis_for
        from pakake.fitting.summary import summarise

        tables = self._tables(own_report(fit) or layout.cleaned_for)
        task = TaskInMemory(tables, **settings_of(self._config, fit))
        analysis, store = analysis_for(task), _ReadOnlyStore(layout.store.folder)
        try:
            sampling.fit(
                fit.name,
                analysis.stan_input(),
                task.sampler,
                self._engine(task.sampler.engine),
                store,
                lambda _, draws: summarise(analysis.quantities(analysis.posterior(draws))),
            )
        except _NotStoredError:
            return store.keys_read, False
        return store.keys_read, True

    @_silently()
    def _clean(self, report: str) -> Tables:
        if self._simulate:
            from pakake.simulation.example import write_examples

            write_examples(Path(self._scratch) / "example", self._config.example)
            self._simulate = False
        prepared = prepare(self._config.cleaning(report), last_use=False)
        if prepared.refusal:
            raise PakakeError(prepared.refusal)
        return prepared.tables()
