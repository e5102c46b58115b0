"""Ties a Snakemake run to the record of the results folder. See docs/development.md.

Nothing is locked or written unless the run is a real one, and nothing is set aside until its flags
and targets have been accepted.
"""

import logging
import os
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pakake._analyses import REPORTS
from pakake._declaring import DESIGN, OUTLOOK
from pakake._layout import Layout
from pakake._once import begin_run
from pakake.errors import PakakeError
from pakake.pipeline import safeguards
from pakake.pipeline._record import lease
from pakake.pipeline._record.files import Job, read_object
from pakake.pipeline._running import commands, cores, job_logs
from pakake.pipeline._running.console import Console, Scheduled
from pakake.pipeline._staleness.recipes import Recipes
from pakake.pipeline._staleness.run import Run
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline._workflow.flags import refuse_to_pass_as_current, refuse_unsupported
from pakake.pipeline._workflow.internals import Flags, Host, Node
from pakake.pipeline._workflow.planning import Planner
from pakake.report._common.brief import for_console

_Result = TypeVar("_Result")
_RUN = uuid.uuid4().hex


def or_stop(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call the function. An error of the user's or of a file ends the process with one message."""
    try:
        return function(*arguments)
    except PakakeError as error:
        sys.exit(f"pakake: {error}")
    except OSError as error:
        if not error.filename:
            raise
        sys.exit(f"pakake: {job_logs.reason_for(error, 'This command')}")


@dataclass(frozen=True, eq=False)
class RecipeParameter:
    """Marks a rule as pakake's, and hands each of its jobs what to put on record."""

    recipes: Recipes
    rule: str

    def __call__(self, wildcards: Any) -> list[Any]:
        recipe = or_stop(self.recipes.of, Job.of(self.rule, wildcards))
        return [self.recipes.config.results, self.rule, recipe]


class Supervisor:
    """Steers one Snakemake run by the record. `internals.RunHooks` describes the methods."""

    def __init__(
        self, host: Host, recipes: Recipes, sources: Sources, planner: Planner, results: str
    ) -> None:
        """`results` is that folder as the rules spell it."""
        self._host, self._recipes, self._sources, self._planner = host, recipes, sources, planner
        self._spelt, self._results = Layout(results), Path(recipes.config.results)
        self._console, self._began = Console(self._jobs_to_do), time.time() - 1
        self._notes, self._accepted = set[str](), False
        if host.is_main:
            os.environ[lease.RUN_VARIABLE] = _RUN
            logging.getLogger("pakake").handlers = [logging.StreamHandler()]
            logging.getLogger("pakake").propagate = False
            self._console.brief = recipes.config.console != "full" and not host.verbosity_given
            self._console.catch_endings()
            host.listen(self._console)
        host.hand_to(self)

    def owns(self, mark: object) -> str | None:
        own = isinstance(mark, RecipeParameter) and mark.recipes is self._recipes
        return getattr(mark, "rule", None) if own else None

    @contextmanager
    def building(self, flags: Flags) -> Iterator[None]:
        self._flags, self._accepted = flags, False
        if not self._host.is_main:
            commands.prepare(self._results, self._spelt.results, flags.cancel_script)
            yield
            return
        self._console.quiet = self._console.brief and flags.purpose == "run"
        or_stop(refuse_unsupported, flags, self._host.own_rules())
        or_stop(self._refuse_prefix)
        writes = flags.purpose in ("run", "delete")
        run = self._run = or_stop(Run, self._recipes, self._sources, _RUN if writes else None)
        self._planner.is_current = lambda name: not run.currency.why_stale_file(name)
        self._planner.cut_at = flags.cut_at
        if flags.purpose == "run":
            begin_run()
            cores.offer(flags.local_cores)
            or_stop(commands.prepare, self._results, self._spelt.results, flags.cancel_script)
        try:
            yield
        except SystemExit:  # as for a missing data file. No earlier result may pass for current.
            if flags.purpose == "run":
                or_stop(run.set_aside)
            raise
        self._accepted = True
        if flags.purpose in ("delete", "dry delete"):
            or_stop(self._delete_undeclared)

    def why_redo(self, job: Job) -> str:
        or_stop(self._recipes.of, job)
        return self._run.currency.why_stale(job) or self._run.currency.why_incomplete(job)

    def scheduled(self) -> None:
        nodes, purpose = self._host.nodes(), self._flags.purpose
        waiting = [node for node in nodes if node.job and node.needed and not node.finished]
        self._planner.to_do = {node.job for node in waiting if node.job}
        if not self._host.is_main:
            if waiting:  # before Snakemake deletes their files
                with lease.exclusively(self._results):
                    or_stop(lease.require_live, self._results, os.environ[lease.RUN_VARIABLE])
            return
        if not self._accepted or purpose not in ("run", "dry run", "touch"):
            return
        if not self._console.started:
            or_stop(refuse_to_pass_as_current, self._flags, nodes, self._run.currency, self._spelt)
        if purpose == "dry run":
            self._forewarn(waiting)
        elif purpose == "run":
            if not self._console.started:
                or_stop(self._run.set_aside)
                # A job of the user's own is hers to watch, as Snakemake shows it.
                self._console.quiet &= all(node.job or not node.acts for node in nodes)
                self._console.start(self._host.log_file())
            for node in waiting:
                or_stop(self._run.admit, *self._files(node))
                if node.job and node.job.rule == "fit":
                    cores.expect(node.outputs[0])

    @contextmanager
    def acting(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            self._finish(succeeded=False)
            raise
        self._finish(succeeded=True)

    def _files(self, node: Node) -> tuple[Job, list[str], list[str]]:
        """With its outputs, and its logs and scratch folders, whose content is not tracked."""
        assert node.job
        outputs, logs = ([*map(self._spelt.link, paths)] for paths in (node.outputs, node.logs))
        return node.job, outputs, logs + outputs if node.job.rule == "draw" else logs

    def _refuse_prefix(self) -> None:
        for output in self._host.own_rules().values():
            if not output.startswith(self._spelt.top("x").removesuffix("x")):
                raise PakakeError(
                    f"A module's prefix or a rule's own output has moved {output} out of "
                    f"{self._results}. Choose the folder with pakake's setting `results` instead."
                )

    def _forewarn(self, waiting: list[Node]) -> None:
        notes = [f"A run would stop here. {why}" for why in self._planner.obstacles.values()]
        for job, outputs, loose in map(self._files, waiting):
            try:
                self._run.require_free([*outputs, *loose])
            except PakakeError as error:
                notes.append(f"A run would stop here. {error}")
            if job.rule == "screen":
                notes.append("The screen of assumptions may add up to two fits.")
            elif job.rule == "fit":
                notes.append("`pakake status` says which fits would be sampled, and not reused.")
        for note in dict.fromkeys(notes):
            if note not in self._notes:
                self._notes.add(note)
                self._console.say(f"pakake: {note}")

    def _delete_undeclared(self) -> None:
        """Snakemake deletes the outputs that rules declare, but the figures are not among them."""
        jobs = [self._files(node) for node in self._host.nodes() if node.job]
        self._run.require_free([name for _, outputs, loose in jobs for name in outputs + loose])
        dry = self._flags.purpose == "dry delete"
        for name in self._run.delete_undeclared([job[:2] for job in jobs], dry):
            self._console.say(f"{'Would delete' if dry else 'Deleting'} {self._results / name}")

    def _jobs_to_do(self) -> dict[int, Scheduled]:
        return {
            node.number: Scheduled(node.job, node.finished, Path(node.logs[0]))
            for node in self._host.nodes()
            if node.job and node.needed
        }

    def _finish(self, succeeded: bool) -> None:
        deleted = self._accepted and self._flags.purpose == "delete"
        if not (self._console.started or deleted):
            return
        aside = or_stop(self._run.finish)
        notes = [f"Reports that are out of date were moved to {aside}."] if aside else []
        if deleted:
            self._console.say(*notes)
        elif not succeeded:
            logged = [] if self._console.quiet else safeguards.failures(self._results, self._began)
            self._console.fail(*notes, *(f"pakake: {why}" for why in logged))
        elif problems := self._run.unconfirmed(self._targets()):
            self._console.stop(f"The run did not finish its work. {problems[0]} Run again.")
            sys.exit(1)
        else:
            self._console.succeed(notes, self._closing_lines())

    def _targets(self) -> list[str]:
        """The results that were asked for, by the user or by a rule that is not pakake's."""
        nodes = self._host.nodes()
        own = {file for node in nodes if node.job for file in node.outputs}
        files = [file for node in nodes if node.job and node.target for file in node.outputs]
        others = (n for n in nodes if not n.job and (n.needed or (n.target and not n.acts)))
        files += [file for node in others for file in node.inputs if file in own]
        return [self._spelt.link(file) for file in files if not Path(file).is_dir()]

    def _closing_lines(self) -> Iterator[str]:
        """The verdict of each report that was asked for, and where to find it."""
        layout = Layout(self._recipes.config.results)
        rules = {node.job.rule for node in self._host.nodes() if node.job}
        for name in REPORTS:
            if f"render_{name}" in rules and not self._run.unconfirmed([Layout("").answers(name)]):
                answers = read_object(Path(layout.answers(name)))
                yield f"\n{for_console(answers, follows_main=name in (OUTLOOK, DESIGN))}"
                yield f"Report: {layout.report(name, 'html')} (and .pdf, .docx)"
        if "render_main" in rules and (former := self._planner.former_fit):
            yield (
                f"No report uses {former.name}, but this folder has it, so it is kept up to date. "
                f"To stop that, run `pakake forget {former.name}`."
            )
        for page, label in (("check_data", "How the data were read"), ("index", "All reports")):
            if f"{page}_page" in rules:
                yield f"{label}: {layout.top(f'{page}.html')}"
