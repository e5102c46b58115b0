"""Settle the SLURM jobs that Snakemake's plugin would wait for without end.

`squeue` forgets a finished job after MinJobAge, and the plugin takes a job that is not listed to be
waiting. Where it turns to `sacct` and there is no accounting, it loses sight of every job.
"""

import os
import subprocess
import sys
from collections.abc import AsyncIterator, Callable
from typing import Any

_REPORTED = "reported_to_snakemake"  # an attribute that is put on a submitted job
_FAILED = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "TIMEOUT"}


def watch_for_forgotten_jobs(own_rule: str) -> None:
    """Wrap the plugin's check, if it is loaded. pakake's rules have the parameter `own_rule`."""
    plugin = sys.modules.get("snakemake_executor_plugin_slurm")
    if plugin is None or hasattr(plugin.Executor.check_active_jobs, "plugins_own"):
        return
    plugins_own = plugin.Executor.check_active_jobs

    async def check_active_jobs(executor: Any, active: list[Any]) -> AsyncIterator[Any]:
        async for _ in plugins_own(executor, active):
            pass
        waiting = [submitted for submitted in active if not getattr(submitted, _REPORTED, False)]
        states = _queue(executor.run_uuid) if waiting else None
        for submitted in waiting:
            if states is None or not _settle(executor, submitted, states, own_rule):
                yield submitted

    check_active_jobs.plugins_own = plugins_own  # type: ignore[attr-defined]
    plugin.Executor.check_active_jobs = check_active_jobs
    for name in ("report_job_success", "report_job_error"):
        setattr(plugin.Executor, name, _noting(getattr(plugin.Executor, name)))


def _noting(report: Callable[..., None]) -> Callable[..., None]:
    def noted(executor: Any, submitted: Any, *arguments: Any, **options: Any) -> None:
        setattr(submitted, _REPORTED, True)
        report(executor, submitted, *arguments, **options)

    return noted


def _queue(name: str) -> dict[str, str] | None:
    """The state of each job of this name that SLURM remembers; None if it does not answer."""
    command = ["squeue", "--noheader", "--states=all", "--format=%i %T", "--name", name]
    try:
        listed = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
    except (OSError, subprocess.SubprocessError):
        return None
    return dict(line.partition(" ")[::2] for line in listed.stdout.splitlines())


def _settle(executor: Any, submitted: Any, states: dict[str, str], own_rule: str) -> bool:
    """Report the job if it has ended, and say whether it has."""
    number, job = str(submitted.external_jobid), submitted.job
    if not number.isdigit() or job.resources.get("clusters"):  # squeue would not list it as such
        return False
    state = states.get(number)
    if state is None:
        # pakake's jobs publish their files only on success. Others may have left part of theirs.
        parts = list(job) if job.is_group() else [job]
        if all(part.rule.params.get(own_rule) for part in parts):
            written = all(os.path.exists(file) for part in parts for file in part.output)
            state = "COMPLETED" if written else None
    if state == "COMPLETED":
        executor.report_job_success(submitted)
    elif state is None or state in _FAILED:
        how = f"ended as {state}" if state else "has left the queue, and SLURM has forgotten how"
        executor.report_job_error(submitted, msg=f"SLURM job {number} {how}. ")
    else:
        return False
    return True
