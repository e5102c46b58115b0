"""A run's console: the cleaning account, warnings, progress, and how it ended.

When it is quiet, Snakemake's messages and all that jobs print go only to Snakemake's log. What the
user should see is read from each job's log, so it shows for cluster jobs too.
"""

import logging
import os
import re
import shutil
import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from types import TracebackType

from pakake.fitting._logs import RETRY
from pakake.pipeline._record.files import Job
from pakake.pipeline._running import job_logs
from pakake.pipeline._running.job_logs import DISK_FULL
from pakake.pipeline._running.progress import RunProgress, duration

INTERRUPTED = "Stopped at your request. Finished fits are kept; run again to go on."
_PIPED_STEP, _PIPED_PAUSE = 0.1, 10  # a share of the work, and seconds
_WATCH_PAUSE = 1


@dataclass(frozen=True)
class Scheduled:
    """A job that this run has to do."""

    job: Job
    finished: bool
    log: Path

    @property
    def name(self) -> str:
        """Its rule and wildcards, as the console shows them."""
        values = "/".join(value.strip("/") for _, value in self.job.wildcards if value)
        return f"{self.job.rule} {values}".strip()


class Console:
    """Prints a run's progress and messages. `scheduled` gives its jobs by Snakemake's number."""

    def __init__(self, scheduled: Callable[[], dict[int, Scheduled]]) -> None:
        self.brief = False  # as the user wishes
        self.quiet = False  # brief, in a real run of pakake's jobs alone
        self.started = False
        self._scheduled, self._lock = scheduled, threading.RLock()
        self._jobs, self._failed = dict[int, Scheduled](), dict[int, Scheduled]()
        self._retries_told = Counter[Job]()
        self._errors: list[str] = []  # Snakemake's, which matter only if no job's log says more
        self._ending = self._status = self._snakemakes_log = ""
        self._began = self._printed = time.monotonic()
        self._share_printed, self._ended, self._explained = 0.0, False, False

    def catch_endings(self) -> None:
        """Explain Ctrl-C or a full disk in a sentence, in place of a traceback."""
        sys.excepthook = self._uncaught
        logging.raiseExceptions = False  # as when the log cannot be written

    def start(self, log: str | None) -> None:
        """Begin to show progress. If quiet, what jobs print now goes to Snakemake's `log`."""
        self.started, self._jobs = True, self._scheduled()
        if not (self.quiet and self._jobs):
            return
        if log:
            self._snakemakes_log = os.path.relpath(log)
            sys.stderr = os.fdopen(
                os.dup(2), "w", buffering=1, encoding=sys.stderr.encoding, errors="backslashreplace"
            )
            with Path(log).open("ab") as file:
                os.dup2(file.fileno(), 2)
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, self._interrupt)
        threading.Thread(target=self._watch, args=[time.time()], daemon=True).start()
        self._update()

    def hears(self, event: str, jobs: list[int], level: int, text: str) -> bool:
        """Act on one of Snakemake's messages, and say whether Snakemake may print it too."""
        if not self.quiet:
            return not (self.brief and event == "workflow_started")
        with self._lock:
            if event == "job_finished":
                self._finished(jobs[0])
            elif event == "job_started":
                self._update()
            elif event in ("job_error", "group_error"):
                for number in jobs:
                    self._failure(number)
            elif job_logs.says_disk_full(text) or text.rstrip(". \n").endswith(
                f"exit status {job_logs.DISK_FULL_STATUS}"
            ):
                self._ending = DISK_FULL
                if not self.started:
                    self.fail()
            elif level >= logging.ERROR and self.started and not self._ended:
                self._errors.append(text.strip())
            elif level >= logging.WARNING and not (self._ending or self._explained):
                self.say(text.strip())
            elif event == "job_info" and (one := self._failed.pop(jobs[0], None)):
                self.say(f"[{one.name}] trying again")
        return False

    def say(self, *lines: str) -> None:
        """Print these lines above the status line."""
        with self._lock:
            # A user's cell must not steer the terminal.
            text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", "".join(f"{n}\n" for n in lines))
            print(self._erasure() + text + self._status, end="", file=sys.stderr, flush=True)

    def succeed(self, notes: Sequence[str], results: Iterable[str]) -> None:
        """End the run with these notes, the time taken, and the lines about its results."""
        if self._jobs:
            self._end(*notes, f"Done in {duration(time.monotonic() - self._began)}.", *results)
        else:
            idle = ["Nothing to be done: everything is up to date."] if self.quiet else []
            self._end(*notes, *idle, *results)

    def fail(self, *notes: str) -> None:
        """End the run with these notes, and the reason for each failed job."""
        reasons = [f"pakake: {reason}" for reason in self._reasons()]
        self._explained = bool(reasons)
        errors = [] if self._ending or self._logged_reasons() else self._errors
        self._end(*errors, *(() if self._ending else notes), *reasons)

    def stop(self, reason: str) -> None:
        """End the run for this reason, whatever the jobs' logs say."""
        self._ending = reason
        self.fail()

    def _end(self, *lines: str) -> None:
        with self._lock:
            if not self._ended:
                self._ended = True
                self._show("")
                self.say(*lines)

    def _logged_reasons(self) -> dict[str, Path]:
        logs: dict[str, Path] = {}
        for one in self._failed.values():
            if reason := job_logs.failure(one.log):
                logs.setdefault(reason, one.log)
        return logs

    def _reasons(self) -> list[str]:
        logged = self._logged_reasons()
        if self._ending or DISK_FULL in logged:
            return [self._ending or DISK_FULL]
        unexplained = [
            f"{one.name} stopped without giving a reason. If the system killed it for want of "
            f"memory or time, run again with fewer --cores, or more resources on a cluster.\n"
            f"(log: {self._snakemakes_log})"
            for one in self._failed.values()
        ]
        return [f"{reason}\n(log: {log})" for reason, log in logged.items()] or unexplained[:1]

    def _watch(self, since: float) -> None:
        """A fit that is retried may take long, so the user is told before it ends."""
        while not self._ended:
            time.sleep(_WATCH_PAUSE)
            with self._lock:
                if not self._ended:
                    self._look_for_retries(since)
                    self._show_progress()

    def _look_for_retries(self, since: float) -> None:
        """In the logs of unfinished fits, apart from those that an earlier run left."""
        for one in self._jobs.values():
            with suppress(OSError):  # it has not started
                if one.job.rule == "fit" and not one.finished and one.log.stat().st_mtime > since:
                    self._tell_retries(one)

    def _tell_retries(self, one: Scheduled) -> None:
        retries = [text for text in job_logs.messages(one.log, "INFO") if text.startswith(RETRY)]
        self.say(*(f"[{one.name}] {text}" for text in retries[self._retries_told[one.job] :]))
        self._retries_told[one.job] = len(retries)

    def _finished(self, number: int) -> None:
        self._failed.pop(number, None)
        if one := self._jobs.get(number):
            self._jobs[number] = replace(one, finished=True)
            self._tell_retries(one)
            levels = ["WARNING", "INFO"] if one.job.rule == "clean" else ["WARNING"]
            self.say(*(f"[{one.name}] {text}" for text in job_logs.messages(one.log, *levels)))

    def _failure(self, number: int) -> None:
        if (one := self._jobs.get(number)) and number not in self._failed:
            self._failed[number] = one
            if not self._ending:
                warnings = job_logs.messages(one.log, "WARNING")
                self.say(*(f"[{one.name}] {text}" for text in [*warnings, "failed"]))

    def _update(self) -> None:
        """A checkpoint renumbers the jobs that it replaces, and forgets those that are done."""
        done = {number: one for number, one in self._jobs.items() if one.finished}
        self._jobs = self._scheduled() | done
        self._show_progress()

    def _show_progress(self) -> None:
        if self._ended:
            return
        now = time.monotonic()
        progress = RunProgress.of((one.job, one.finished) for one in self._jobs.values())
        words = progress.in_words(now - self._began)
        self._show(words)
        moved = progress.share >= self._share_printed + _PIPED_STEP
        if moved and now >= self._printed + _PIPED_PAUSE and not _is_terminal():
            self._share_printed, self._printed = progress.share, now
            self.say(words)

    def _show(self, status: str) -> None:
        """The last line of a terminal, which the next one replaces."""
        if _is_terminal():
            erasure = self._erasure()
            self._status = status[: shutil.get_terminal_size().columns - 1]
            print(erasure + self._status, end="", file=sys.stderr, flush=True)

    def _erasure(self) -> str:
        """Of the status line. With spaces, since Windows' older console knows no escape codes."""
        return f"\r{' ' * len(self._status)}\r" if self._status else ""

    def _interrupt(self, *_: object) -> None:
        self._ending = INTERRUPTED
        raise KeyboardInterrupt

    def _uncaught(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if kind is KeyboardInterrupt or job_logs.says_disk_full(str(error)):
            self.stop(INTERRUPTED if kind is KeyboardInterrupt else DISK_FULL)
        elif isinstance(error, OSError) and error.filename:
            self.stop(job_logs.reason_for(error, "The run"))
        else:
            sys.__excepthook__(kind, error, trace)


def _is_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
