"""Every use of what Snakemake does not document. pyproject.toml allows only tested versions.

Snakemake has no hook for "the DAG is built", lets no rule decide for itself whether it is out of
date, and runs `onsuccess` neither in a module nor when there is nothing to do. So a few methods
are wrapped, on the objects of this one run.
"""

import contextlib
import io
import logging
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

from pakake.pipeline._record.files import Job
from pakake.pipeline._running import worker
from pakake.pipeline._workflow.slurm_status import watch_for_forgotten_jobs
from pakake.resources import ROOT

Purpose = Literal["run", "dry run", "touch", "delete", "dry delete", "look", "export"]
MARK = "recipe"  # the parameter that pakake's rules have, whatever a module has renamed them to


@dataclass(frozen=True)
class Flags:
    """The command line and the profiles, as far as pakake acts on them."""

    purpose: Purpose
    local_cores: int | None  # None unless the jobs run on this machine
    cut_at: set[str]  # the rules and files of --until and --omit-from
    triggers: set[str]
    ancient: set[str]  # the rules of --consider-ancient
    all_temp: bool
    immediate_submit: bool
    remote_storage: bool
    cancel_script: Path | None


@dataclass(frozen=True)
class Node:
    """A job in Snakemake's DAG."""

    number: int
    job: Job | None  # under pakake's own name for the rule; None if the rule is not pakake's
    inputs: list[str]
    outputs: list[str]
    logs: list[str]  # with its benchmark
    acts: bool  # False for a rule that only names targets
    target: bool
    needed: bool  # in this run, finished or not
    finished: bool


class RunHooks(Protocol):
    """What a `Host` asks and tells as Snakemake runs. `supervising.Supervisor` provides it."""

    def owns(self, mark: object) -> str | None:
        """pakake's name for the rule that has this parameter."""

    def acting(self) -> contextlib.AbstractContextManager[None]:
        """Around all that Snakemake does to run jobs or to delete their output."""

    def building(self, flags: Flags) -> contextlib.AbstractContextManager[None]:
        """Around the building of the DAG, for any purpose."""

    def why_redo(self, job: Job) -> str:
        """Why this job must be done again; empty if it is current."""

    def scheduled(self) -> None:
        """The jobs to do are known: before the first starts, and again after a checkpoint."""


class Listener(Protocol):
    """What receives Snakemake's messages, such as the console."""

    def hears(self, event: str, jobs: list[int], level: int, text: str) -> bool:
        """Take one of Snakemake's messages, and say whether Snakemake may print it."""


class Host:
    """Snakemake, as it runs one workflow."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._purpose: Purpose = "look"
        self._starts_warm = False
        self.is_main: bool = workflow.is_main_process  # not a cluster job's own Snakemake
        self.config_files = [Path(name).absolute() for name in workflow.configfiles]
        methods = workflow.deployment_settings.deployment_method
        self.under_conda = any(method.name == "CONDA" for method in methods)
        output = workflow.output_settings
        self.verbosity_given = bool(output.verbose or output.quiet or output.printshellcmds)

    def hand_to(self, supervisor: RunHooks) -> None:
        """Wrap Snakemake's methods, so that they call the supervisor's hooks."""
        self._supervisor, workflow = supervisor, self._workflow

        @contextlib.contextmanager
        def acting(purpose: Purpose) -> Iterator[None]:
            self._purpose = purpose
            try:
                with supervisor.acting(), _warm_starts(lambda: self._starts_warm):
                    yield
            finally:
                self._purpose = "look"  # as --report-after-run then does

        def execute(**options: Any) -> contextlib.AbstractContextManager[None]:
            if self._only_own_rules():
                workflow.execution_settings.keep_going = True  # one failing model loses no other
                workflow.execution_settings.lock = False  # a kill releases pakake's own lock
            return acting("run")

        def delete(only_temp: bool, dryrun: bool) -> contextlib.AbstractContextManager[None]:
            return acting("look" if only_temp else "dry delete" if dryrun else "delete")

        def build() -> contextlib.AbstractContextManager[None]:
            workflow.dag_settings.force_incomplete |= self._only_own_rules()
            self._decide_in(workflow.dag)
            watch_for_forgotten_jobs(MARK)
            flags = self._flags()
            self._starts_warm = bool(flags.local_cores) and self.is_main and worker.can_fork()
            if flags.local_cores:  # the limit is for clusters; each job leaves a timer polling it
                workflow.scheduling_settings.max_jobs_per_timespan = None
            return supervisor.building(flags)

        _surround(workflow, "execute", execute)
        _surround(workflow, "delete_output", delete)
        _surround(workflow, "_build_dag", build)
        for method in ("generate_unit_tests", "export_cwl"):
            _surround(workflow, method, lambda *_, **__: acting("export"))

    def _decide_in(self, dag: Any) -> None:
        """Have the supervisor say which of its jobs are out of date."""
        snakemakes, postprocess, reasons = dag.reason, dag.postprocess, {}

        def reason(job: Any) -> Any:
            given = snakemakes(job)  # a new one, if a checkpoint has replaced the job
            if given not in reasons:
                own = self._job(job) if self.is_main else None
                reasons[given] = (
                    _reason_from_record(self._supervisor.why_redo(own)) if own else given
                )
            return reasons[given]

        async def and_tell(*arguments: Any, **options: Any) -> None:
            await postprocess(*arguments, **options)
            self._supervisor.scheduled()

        dag.reason, dag.postprocess = reason, and_tell

    def _flags(self) -> Flags:
        workflow, purpose = self._workflow, self._purpose
        graph, storage = workflow.dag_settings, workflow.storage_settings
        if running := purpose == "run":
            purpose = "dry run" if workflow.dryrun else "touch" if workflow.touch else "run"
        cancel = running and getattr(workflow.executor_settings, "cancel_cmd", None)
        shared = {usage.name for usage in storage.shared_fs_usage}
        return Flags(
            purpose=purpose,
            local_cores=workflow.cores if purpose == "run" and workflow.local_exec else None,
            cut_at=self._own_names({*graph.until, *graph.omit_from}),
            triggers={trigger.item_to_choice() for trigger in graph.rerun_triggers},
            ancient=self._own_names(set(workflow.workflow_settings.consider_ancient)),
            all_temp=storage.all_temp,
            immediate_submit=running and workflow.remote_execution_settings.immediate_submit,
            remote_storage=bool(storage.default_storage_provider) or "INPUT_OUTPUT" not in shared,
            cancel_script=Path(workflow.workdir_init, cancel) if cancel else None,
        )

    def _own_names(self, names: set[str]) -> set[str]:
        own = {rule.name: self._name(rule) for rule in self._workflow.rules}
        return {own.get(name) or name for name in names}

    def _name(self, rule: Any) -> str | None:
        return self._supervisor.owns(rule.params.get(MARK))

    def _job(self, job: Any) -> Job | None:
        name = self._name(job.rule)
        return Job.of(name, job.wildcards) if name else None

    def _only_own_rules(self) -> bool:
        return all(rule.norun or self._name(rule) for rule in self._workflow.rules)

    def own_rules(self) -> Mapping[str, str]:
        """The first output of each of pakake's rules, by pakake's name for the rule."""
        rules = self._workflow.rules
        return {name: str(rule.output[0]) for rule in rules if (name := self._name(rule))}

    def nodes(self) -> list[Node]:
        """Every job in Snakemake's DAG as it now stands."""
        dag = self._workflow.dag
        needed = set(dag.needrun_jobs(exclude_finished=False))
        return [
            Node(
                number=dag.jobid(job),
                job=self._job(job),
                inputs=list(map(str, job.input)),
                outputs=list(map(str, job.output)),
                logs=list(map(str, filter(None, [*job.log, job.benchmark]))),
                acts=not job.rule.norun,
                target=job in dag.targetjobs,
                needed=job in needed,
                finished=dag.finished(job),
            )
            for job in list(dag.jobs)
        ]

    def listen(self, listener: Listener) -> None:
        """Pass the listener all that Snakemake would print. Its log file still gets everything."""

        def passes(record: logging.LogRecord) -> bool:
            details = record.__dict__
            about = details.get("job_error_info", [details])
            numbers = (one.get("jobid", one.get("job_id")) for one in about)
            jobs = [number for number in numbers if number is not None]
            event = str(details.get("event", ""))
            return listener.hears(event, jobs, record.levelno, str(record.msg))

        for handler in _handlers():
            if isinstance(handler, logging.StreamHandler) and not _is_file(handler):
                handler.addFilter(passes)

    def log_file(self) -> str | None:
        """The path of Snakemake's own log, if it has one."""
        files = (getattr(one, "baseFilename", "") for one in _handlers() if _is_file(one))
        return next(files, None)


@contextlib.contextmanager
def _warm_starts(wanted: Callable[[], bool]) -> Iterator[None]:
    """Hand pakake's scripts to the warm worker, unless they are to run in some other setting."""
    from snakemake.benchmark import benchmarked
    from snakemake.script import PythonScript
    from snakemake.shell import shell

    scripts = (ROOT / "workflow" / "scripts").resolve()
    warm, cold = worker.Worker(str(scripts / "worker.py")), PythonScript.execute_script

    def execute_script(script: Any, fname: str, edit: bool = False) -> None:
        source = Path(script.local_path).resolve() if script.is_local else Path()
        elsewhere = script.conda_env or script.container_img or script.env_modules
        wrapped = shell._process_prefix or shell._process_suffix  # noqa: SLF001
        own_shell = wrapped or script.resources.get("shell_exec")
        if not wanted() or source.parent != scripts or elsewhere or script.shadow_dir or own_shell:
            return cold(script, fname, edit)
        environment = worker.environment_for(script.threads, script.resources.get("tmpdir"))
        record = script.bench_record
        warm.run(
            worker.Request(str(source), fname, os.getcwd(), environment),
            lambda pid: benchmarked(pid, record) if record else contextlib.nullcontext(),
        )

    PythonScript.execute_script = execute_script
    try:
        yield
    finally:
        PythonScript.execute_script = cold
        warm.stop()


def _handlers() -> list[logging.Handler]:
    from snakemake.logging import logger

    return logger.handlers


def _is_file(handler: logging.Handler) -> bool:
    return isinstance(handler, logging.FileHandler)


def _surround(
    owner: Any, name: str, context: Callable[..., contextlib.AbstractContextManager[None]]
) -> None:
    method = getattr(owner, name)

    def surrounded(*arguments: Any, **options: Any) -> Any:
        with context(*arguments, **options):
            return method(*arguments, **options)

    setattr(owner, name, surrounded)


def _reason_from_record(why: str) -> Any:
    """Snakemake's reason to do a job, with `why` in place of timestamps and its own records.

    A job is still done if it is forced, if a needed output is missing, or after a job before it.
    """
    from snakemake.jobs import Reason

    class RecordedReason(Reason):
        def __bool__(self) -> bool:
            self.updated_input.clear()
            self.params_changed = self.code_changed = False
            self.input_changed = self.software_stack_changed = False
            self.no_metadata = self.outdated_metadata = False
            return super().__bool__()

        def __str__(self) -> str:
            return why[:1].upper() + why[1:] or super().__str__()

    reason = RecordedReason()
    reason.forced = bool(why)
    return reason


def parse_command(arguments: list[str]) -> Namespace:
    """Parse Snakemake's command line, with the defaults of every profile.

    It exits, as Snakemake does, if the arguments cannot be parsed.
    """
    from snakemake.cli import parse_args

    printed = io.StringIO()  # which profiles it uses, which the run itself will say
    try:
        with contextlib.redirect_stderr(printed):
            return parse_args(arguments)[1]
    except SystemExit:
        print(printed.getvalue(), end="", file=sys.stderr)
        raise


def run_command(arguments: list[str]) -> None:
    """Run Snakemake with these arguments in this process, and exit."""
    from snakemake.cli import main

    sys.argv[1:] = arguments
    main()
