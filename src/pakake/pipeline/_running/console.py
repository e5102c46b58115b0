"""A run's console: the cleaning account, warnings, progress, and how it ended.

It stands as a filter on Snakemake's own handler, whose records still reach Snakemake's log. So does
all that jobs print. What the user should see is read from each job's log, so it shows for cluster
jobs too.
"""

import logging
import os
import re
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Any

from pakake.pipeline._record.files import Job
from pakake.pipeline._running import job_logs
from pakake.pipeline._running.job_logs import DISK_FULL
from pakake.pipeline._running.progress import Progress, duration

INTERRUPTED = "Stopped at your request. Finished fits are kept; run again to go on."
_NO_NEWS = re.compile(
    "CalledProcessError|At least one job did not|Exiting because a job execution failed"
)
_NOTHING_TO_DO = "Nothing to be done"
_PIPED_STEP, _PIPED_PAUSE = 0.1, 10  # a share of the work, and seconds


@dataclass(frozen=True)
class Scheduled:
    """A job that this run has to do."""

    job: Job
    finished: bool
    log: Path | None
    plans: bool  # whether more jobs are planned once it has finished

    @property
    def name(self) -> str:
        values = "/".join(value.strip("/") for _, value in self.job.wildcards if value)
        return f"{self.job.rule} {values}".strip()


class Console(logging.Filter):
    def __init__(
        self,
        brief: bool,
        real: Callable[[], bool],
        scheduled: Callable[[], dict[int, Scheduled]],
        results: Callable[[], Iterable[str]],
        confirm: Callable[[], None],
    ) -> None:
        """In a run that is not `real`, such as a dry run, Snakemake speaks for itself. `results`
        gives the closing lines of a run that succeeds. `confirm` exits unless the results that
        were asked for are current."""
        super().__init__()
        self._brief, self._real, self._scheduled, self._results = brief, real, scheduled, results
        self._confirm = confirm
        self._lock, self._jobs = threading.RLock(), dict[int, Scheduled]()
        self._failed: dict[int, Scheduled] = {}
        self._ending = self._status = self._snakemakes_log = ""
        self._began = self._planned = self._printed = time.monotonic()
        self._share_printed, self._ended, self._planning = 0.0, False, True
        self._before = set[int]()  # the jobs that had finished when the fits were planned

    def wanted(self) -> bool:
        return self._brief and self._real()

    def attach(self, snakemakes: logging.Logger) -> None:
        for handler in snakemakes.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self)
        sys.excepthook = self._uncaught
        logging.raiseExceptions = False  # as when the log cannot be written

    def start(self, log: str | None) -> None:
        """From here on, what jobs print goes to Snakemake's log."""
        if not self.wanted():
            return
        if log:
            self._snakemakes_log = os.path.relpath(log)
            sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace")
            with Path(log).open("ab") as file:
                os.dup2(file.fileno(), 2)
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, self._interrupt)
        self._update()

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg)
        if text.startswith(_NOTHING_TO_DO) and self._real():  # no hook will end this run
            self._confirm()
        if not self.wanted():
            return not (self._brief and event == "workflow_started")
        details: dict[str, Any] = record.__dict__
        with self._lock:
            if event == "job_finished":
                self._finished(details["job_id"])
            elif event == "job_started":
                self._update()
            elif event in ("job_error", "group_error"):
                for one in details.get("job_error_info", [details]):
                    self._failure(one["jobid"])
            elif job_logs.says_disk_full(text) or text.rstrip(". \n").endswith(
                f"exit status {job_logs.DISK_FULL_STATUS}"
            ):
                self._ending = DISK_FULL
                if not self._jobs:  # no job has started, so no hook will end the run
                    self.end(succeeded=False)
            elif text.startswith(_NOTHING_TO_DO):
                self.say("Nothing to be done: everything is up to date.", *self._results())
            elif text.startswith("Trying to restart job"):
                self.say(text)
            elif record.levelno >= logging.WARNING and not self._ending:
                self.say(*[text.strip()] * (not _NO_NEWS.search(text)))
        return False

    def say(self, *lines: str) -> None:
        with self._lock:
            clear = "\r\x1b[K" * bool(self._status)
            # A user's cell must not steer the terminal.
            text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", "".join(f"{n}\n" for n in lines))
            print(clear + text + self._status, end="", file=sys.stderr, flush=True)

    def end(self, succeeded: bool, *notes: str) -> None:
        with self._lock:
            if self._ended:
                return
            self._ended = True
            self._show("")
            if succeeded:
                took = f"Done in {duration(time.monotonic() - self._began)}."
                self.say(*notes, took, *self._results())
            else:
                self.say(*notes * (not self._ending), *(f"pakake: {r}" for r in self._reasons()))

    def fail(self, reason: str) -> None:
        self._ending = reason
        self.end(succeeded=False)

    def _reasons(self) -> list[str]:
        if self._ending:
            return [self._ending]
        found: dict[str, str] = {}
        for one in self._failed.values():
            if reason := one.log and job_logs.failure(one.log):
                found.setdefault(reason, f"{reason}\n(log: {one.log})")
        unexplained = (
            f"{one.name} stopped without giving a reason. If the system killed it for want of "
            f"memory or time, run again with fewer --cores, or more resources on a cluster.\n"
            f"(log: {self._snakemakes_log})"
            for one in self._failed.values()
        )
        return [DISK_FULL] if DISK_FULL in found else [*found.values()] or [*unexplained][:1]

    def _finished(self, number: int) -> None:
        self._failed.pop(number, None)
        if (one := self._jobs.get(number)) and one.log:
            levels = ["WARNING", *["INFO"] * (one.job.rule == "clean")]
            self.say(*(f"[{one.name}] {text}" for text in job_logs.messages(one.log, *levels)))

    def _failure(self, number: int) -> None:
        if (one := self._jobs.get(number)) and number not in self._failed:
            self._failed[number] = one
            if one.log and not self._ending:
                warnings = job_logs.messages(one.log, "WARNING")
                self.say(*(f"[{one.name}] {text}" for text in [*warnings, "failed"]))

    def _update(self) -> None:
        jobs, now = self._scheduled(), time.monotonic()
        planning = any(one.plans and not one.finished for one in jobs.values())
        self._jobs |= jobs
        if planning or self._planning:
            self._planned, self._before = now, {n for n, one in jobs.items() if one.finished}
        self._planning = planning
        if planning:
            self._show("Reading the data")
            return
        rest = (one for number, one in jobs.items() if number not in self._before)
        progress = Progress.of((one.job, one.finished) for one in rest)
        words = progress.in_words(now - self._planned)
        self._show(words)
        moved = progress.share >= self._share_printed + _PIPED_STEP
        if moved and now >= self._printed + _PIPED_PAUSE and not _is_terminal():
            self._share_printed, self._printed = progress.share, now
            self.say(words)

    def _show(self, status: str) -> None:
        """The last line of a terminal, which the next one replaces."""
        if _is_terminal():
            self._status = status[: shutil.get_terminal_size().columns - 1]
            print(f"\r\x1b[K{self._status}", end="", file=sys.stderr, flush=True)

    def _interrupt(self, *_: object) -> None:
        self._ending = INTERRUPTED
        raise KeyboardInterrupt

    def _uncaught(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if not (kind is KeyboardInterrupt or job_logs.says_disk_full(str(error))):
            sys.__excepthook__(kind, error, trace)
            return
        self._ending = INTERRUPTED if kind is KeyboardInterrupt else DISK_FULL
        self.end(succeeded=False)


def _is_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
