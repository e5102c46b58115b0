"""The main process's side of the record: what a run may touch."""

import logging
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import IO

from pakake._writing import require_writable
from pakake.config.load import example_files
from pakake.errors import PakakeError
from pakake.pipeline._record import lease
from pakake.pipeline._record.adoption import open_record
from pakake.pipeline._record.files import ANY_CONTENT, ASIDE, Job, read_object
from pakake.pipeline._record.publishing import DRAFTS
from pakake.pipeline._staleness.currency import (
    Currency,
    bring_back,
    is_figure,
    set_aside,
    set_aside_outdated,
    users_data,
)
from pakake.pipeline._staleness.recipes import Recipes
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline._staleness.templates import unused_overrides
from pakake.pipeline.safeguards import provenance_files

log = logging.getLogger(__name__)


class Run:
    """One run's hold on a results folder: it takes the lease, and guards the user's files."""

    def __init__(self, recipes: Recipes, sources: Sources, name: str | None) -> None:
        """A run without a name only looks, as a dry run does."""
        self._recipes, self._results = recipes, Path(recipes.config.results)
        self._lease: IO[str] | None = None
        self._admitted: set[Job] = set()
        refuse_example_over_study(recipes)
        for report, _ in recipes.config.reports:
            recipes.discussion(report)  # a wrong name stops the run before any fit
        if recipes.word_template():
            from pakake.report._formats.word.template import Template  # slow to load

            Template(recipes.config.word_template)
        if name:
            require_writable(self._results)
            self._lease = lease.take(self._results, name)
            sources.remember(self._results)
            self._clear_drafts()
        self.currency = Currency(open_record(self._results, keep=bool(name)), recipes)
        if name:
            bring_back(self.currency)
        for warning in unused_overrides(recipes.config):
            log.warning("%s", warning)

    def set_aside(self) -> None:
        """Move every result of other data or settings to out_of_date/."""
        set_aside_outdated(self.currency)

    def require_free(self, names: Sequence[str]) -> None:
        """Stop if writing these would destroy a file that is not pakake's."""
        for name in names:
            if (self._results / name).resolve() in self._data:
                raise PakakeError(
                    f"{self._results / name} is named as data, and this run would write over "
                    "it. Copy it out of the results folder, and name the copy."
                )
        self.currency.record.require_free(n for n in names if not self.currency.is_damaged(n))

    def admit(self, job: Job, outputs: Sequence[str], loose: Sequence[str]) -> None:
        """Check that a job may write its files, and set aside its outdated ones.

        Snakemake deletes a job's files before it starts, so this cannot wait until then. `loose`
        are those whose content is not tracked: logs and scratch folders.
        """
        if job not in self._admitted:
            self._admitted.add(job)
            self.require_free([*outputs, *loose])
            for folder in {(self._results / name).parent for name in (*outputs, *loose)}:
                require_writable(folder)
            self.currency.record.add(dict.fromkeys(loose, ANY_CONTENT))
            if self.currency.why_stale(job):  # so that they are not lost if the job fails
                set_aside([*outputs, *self._last_outputs(job)], self.currency)

    def delete_undeclared(self, jobs: Sequence[tuple[Job, list[str]]], dry: bool) -> list[str]:
        """Delete what these jobs wrote besides their declared outputs, and what was set aside."""
        record = self.currency.record
        declared = [name for _, outputs in jobs for name in outputs]
        folders = tuple(name.removesuffix("index.csv") for name in declared if is_figure(name))
        figures = [name for name in record.written if name.startswith(folders)]
        names = {*declared, *figures, *(n for job, _ in jobs for n in self._last_outputs(job))}
        names = (names - set(declared)) | {f"{ASIDE}/{name}" for name in names}
        doomed = [
            name
            for name in sorted(names)
            for path in [self._results / name]
            if path.is_file() and record.owns(name) and path.resolve() not in self._data
        ]
        for name in () if dry else doomed:
            record.remove(name)
        return doomed

    def _clear_drafts(self) -> None:
        for draft in (self._results / DRAFTS).glob("*"):
            if re.fullmatch("[0-9a-f]{32}", draft.stem):
                draft.unlink(missing_ok=True)

    def _last_outputs(self, job: Job) -> Iterable[str]:
        trace = self.currency.traces.get(job)
        return trace.outputs if trace else ()

    @cached_property
    def _data(self) -> set[Path]:
        return users_data(self._recipes)

    def unconfirmed(self, targets: Iterable[str]) -> list[str]:
        """Why each of these results is missing or out of date, with the data read afresh."""
        record = self.currency.record
        record.refresh()
        currency = Currency(record, self._recipes.afresh())
        reasons = {name: currency.why_stale_file(name) for name in targets}
        return [
            f"{self._results / name} is not current, because {reason}."
            for name, reason in reasons.items()
            if reason
        ]

    def finish(self) -> Path | None:
        """Set aside what this run has outdated. Returns the folder, if it holds any report."""
        self._clear_drafts()
        self.currency.record.refresh()
        currency = Currency(self.currency.record, self._recipes)
        set_aside_outdated(currency)
        bring_back(currency)
        aside = self._results / ASIDE
        return aside if any(aside.glob("**/*.html")) else None


def refuse_example_over_study(recipes: Recipes) -> None:
    """Raise PakakeError if the simulated example would replace a real study's results."""
    if not recipes.example:
        return
    results = Path(recipes.config.results)
    examples = set(example_files(recipes.config.results))
    for folder in (results, results / ASIDE):
        records = [*map(read_object, provenance_files(folder))]
        for cleaning in (*folder.glob("cleaning"), *folder.glob("studies/*/cleaning")):
            study = read_object(cleaning / "account.json").get("study")
            if isinstance(study, dict):
                records.append(study | {"inputs": read_object(cleaning / "inputs.json")})
        for record in (r for r in records if r.get("inputs") and "simulated" in r):
            inputs = list(record["inputs"])
            moved = record["simulated"] and any("example" in Path(name).parts for name in inputs)
            if not (moved or examples.intersection(inputs)):
                raise PakakeError(
                    f"{results} holds the results of a study ({inputs[0]}). These settings "
                    "name no data, so they would replace it with the simulated example. Add "
                    "`--configfile study.yaml`, or for the example `--config results=example`."
                )
