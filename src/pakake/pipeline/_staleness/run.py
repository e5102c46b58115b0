"""The main process's side of the record: what a run may touch, and what it must do again."""

import logging
import os
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import IO

from pakake.config.load import example_files
from pakake.errors import PakakeError
from pakake.pipeline._record import lease
from pakake.pipeline._record.adoption import open_record
from pakake.pipeline._record.files import ANY_CONTENT, ASIDE, Job, content_of, read_object
from pakake.pipeline._record.publishing import DRAFTS
from pakake.pipeline._staleness.currency import Currency, set_aside, settle, users_data
from pakake.pipeline._staleness.recipes import Recipes
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline._staleness.templates import unused_overrides
from pakake.pipeline.safeguards import provenance_files

log = logging.getLogger(__name__)


class Run:
    def __init__(self, recipes: Recipes, sources: Sources, name: str | None) -> None:
        """A run without a name only looks, as a dry run does."""
        self._recipes, self._results = recipes, Path(recipes.config.results)
        self._lease: IO[str] | None = None
        self._admitted: dict[Job, bool] = {}
        refuse_example_over_study(recipes)
        for report, _ in recipes.config.reports:
            recipes.discussion(report)  # a wrong name stops the run before any fit
        if name:
            self._lease = lease.take(self._results, name)
            sources.remember(self._results)
            for draft in (self._results / DRAFTS).glob("*"):
                if re.fullmatch("[0-9a-f]{32}", draft.stem):
                    draft.unlink(missing_ok=True)
        self._currency = Currency(open_record(self._results, keep=bool(name)), recipes)
        if name:
            settle(self._currency.record, recipes)
        for warning in unused_overrides(recipes.config):
            log.warning("%s", warning)

    def must_redo(self, job: Job, outputs: Sequence[str], loose: Sequence[str]) -> bool:
        """Stops if the job would destroy a file that is not pakake's.

        Snakemake deletes a job's files before it starts, so this cannot wait until then. `loose`
        are those whose content is not tracked: logs and scratch folders.
        """
        if job not in self._admitted:
            currency, record = self._currency, self._currency.record
            for name in (*outputs, *loose):
                if (self._results / name).resolve() in self._data:
                    raise PakakeError(
                        f"{self._results / name} is named as data, and this run would write over "
                        "it. Copy it out of the results folder, and name the copy."
                    )
            record.require_free(
                name for name in (*outputs, *loose) if not currency.is_damaged(name)
            )
            stale = bool(currency.why_stale(job))
            if self._lease:
                record.add(dict.fromkeys(loose, ANY_CONTENT))
                if stale:  # so that it is not lost if the job fails
                    trace = currency.traces.get(job)
                    set_aside([*outputs, *(trace.outputs if trace else ())], currency)
            self._admitted[job] = stale or self._is_incomplete(job, outputs)
        return self._admitted[job]

    def _is_incomplete(self, job: Job, declared: Sequence[str]) -> bool:
        """Snakemake itself makes a declared output that is missing, if it is needed."""
        record = self._currency.record
        for name, content in self._currency.traces[job].outputs.items():
            if not os.path.lexists(self._results / name):
                if name not in declared:
                    return True
            elif content_of(self._results / name) != content and (
                name in declared or name.startswith("work/") or record.owns(name)
            ):
                return True
        return False

    @cached_property
    def _data(self) -> set[Path]:
        return users_data(self._recipes)

    def unconfirmed(self, targets: Iterable[str]) -> list[str]:
        """Why each of these results is missing or out of date, with the data read afresh."""
        record = self._currency.record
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
        if self._lease:
            self._currency.record.refresh()
            settle(self._currency.record, self._recipes)
        aside = self._results / ASIDE
        return aside if any(aside.glob("**/*.html")) else None


def refuse_example_over_study(recipes: Recipes) -> None:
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
