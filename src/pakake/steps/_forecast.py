"""Find out which fits a run would sample, without sampling or touching the results folder."""

import logging
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from pakake.engines.choice import choose_engine
from pakake.errors import PakakeError
from pakake.fitting import sampling
from pakake.fitting.family import analysis_for
from pakake.fitting.summary import summarise
from pakake.pipeline._settings import Sources
from pakake.pipeline.jobs import fit_job
from pakake.pipeline.layout import Fit, Layout
from pakake.pipeline.plan import Plan, plan
from pakake.simulation.example import write_examples
from pakake.steps.accept import accept_study
from pakake.steps.clean import clean_export
from pakake.steps.histories import write_histories
from pakake.store import Entry, Store
from pakake.study import Study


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
    """Cleans the data afresh in a scratch folder, and builds each fit's Stan data there."""

    def __init__(self, sources: Sources, store: Path, scratch: str) -> None:
        recipes = sources.recipes(results=scratch)
        self._config, self._store = recipes.config, store
        self._simulate = recipes.example
        self._cleaned = cache(self._clean)

    def plan(self, report: str) -> Plan:
        layout = self._cleaned(Layout.of_report(self._config, report))
        return plan(self._config, report, Study.read(layout.cleaning("study.json")))

    def stored(self, scope: str, fit: Fit) -> tuple[list[str], bool]:
        """The keys of the stored draws that the fit would use, and whether they are enough."""
        job = fit_job(self._config, Layout(self._config.results, scope), fit)
        self._cleaned(job.layout)
        analysis, store = analysis_for(job), _ReadOnlyStore(self._store)
        try:
            sampling.fit(
                fit.name,
                analysis.stan_input(),
                job.sampler,
                choose_engine(job.sampler.engine),
                store,
                lambda _, draws: summarise(analysis.quantities(analysis.posterior(draws))),
            )
        except _NotStoredError:
            return store.found, False
        return store.found, True

    def _clean(self, layout: Layout) -> Layout:
        if self._simulate:
            write_examples(Path(layout.top("example")), self._config.example)
            self._simulate = False
        clean_export(self._config.cleaning(layout.cleaned_for), layout)
        accept_study(layout)
        for name, statuses in self._config.breeder_definitions.items():
            records = layout.cleaning("records.parquet")
            write_histories(records, list(statuses), layout.histories(name))
        return layout


@contextmanager
def forecasting(sources: Sources, results: Path) -> Iterator[Forecast]:
    """The steps' own messages are of a scratch run, so they are not shown."""
    logging.disable(logging.WARNING)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            yield Forecast(sources, results / "store", scratch)
    except PakakeError as error:
        lines = [line for line in str(error).splitlines() if scratch not in line]
        raise PakakeError("\n".join(lines) or str(error)) from None
    finally:
        logging.disable(logging.NOTSET)
