"""Find out which fits a run would sample, without sampling or touching the results folder."""

import logging
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from pakake._analyses import TaskInMemory, own_report, plan, settings_of
from pakake._declaring import Fit, Plan, Screen, Tables
from pakake._layout import Layout
from pakake.cleaning._study.prepared import prepare
from pakake.engines.choice import choose_engine
from pakake.errors import PakakeError
from pakake.fitting import sampling
from pakake.fitting.family import analysis_for
from pakake.fitting.summary import summarise
from pakake.pipeline._staleness.sources import Sources
from pakake.simulation.example import write_examples
from pakake.store import Entry, Store


class _NotStoredError(Exception):
    pass


@dataclass(frozen=True)
class _ReadOnlyStore(Store):
    found: list[str] = field(default_factory=list)

    def fetch(self, kind: str, key: str, build: Callable[[], Entry]) -> Entry:
        def refuse() -> Entry:
            raise _NotStoredError

        entry = super().fetch(kind, key, refuse)
        self.found.append(key)
        return entry


class Forecast:
    """Cleans the data afresh, in memory, and builds each fit's Stan data from them."""

    def __init__(self, sources: Sources, store: Path, scratch: str) -> None:
        recipes = sources.recipes(results=scratch)
        self._config, self._store = recipes.config, store
        self._simulate = recipes.example
        self._tables = cache(self._clean)

    def plan(self, report: str, screen: Screen | None = None) -> Plan:
        return plan(self._config, report, self._tables(report).study, screen)

    def stored(self, scope: str, fit: Fit) -> tuple[list[str], bool]:
        """The keys of the stored draws that the fit would use, and whether they are enough."""
        tables = self._tables(own_report(fit) or Layout("", scope).cleaned_for)
        task = TaskInMemory(tables, **settings_of(self._config, fit))
        analysis, store = analysis_for(task), _ReadOnlyStore(self._store)
        try:
            sampling.fit(
                fit.name,
                analysis.stan_input(),
                task.sampler,
                choose_engine(task.sampler.engine),
                store,
                lambda _, draws: summarise(analysis.quantities(analysis.posterior(draws))),
            )
        except _NotStoredError:
            return store.found, False
        return store.found, True

    def _clean(self, report: str) -> Tables:
        if self._simulate:
            write_examples(Path(self._config.results) / "example", self._config.example)
            self._simulate = False
        prepared = prepare(self._config.cleaning(report))
        if prepared.refusal:
            raise PakakeError(prepared.refusal)
        return prepared.tables()


@contextmanager
def forecasting(sources: Sources, results: Path) -> Iterator[Forecast]:
    """Messages such as 'sampling' would be untrue here, so none is shown."""
    logging.disable(logging.WARNING)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            yield Forecast(sources, results / "store", scratch)
    finally:
        logging.disable(logging.NOTSET)
