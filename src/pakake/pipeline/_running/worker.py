"""The warm worker: one process that imports the libraries once, and forks each local job.

A job is still a process of its own, in the run's process group, with its own exit status. The
worker has no threads, which is what makes it safe to fork. When the run ends in any way, its
connection closes, and it kills any job that is left and exits.
"""

import atexit
import multiprocessing
import os
import runpy
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import NamedTuple

import psutil

COLD_VARIABLE = "PAKAKE_COLD_START"  # in the environment: start every job as a new Python
_KILLED = -9
_SECONDS_TO_TIDY = 5
_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "GOTO_NUM_THREADS", "OPENBLAS_NUM_THREADS"),
    *("MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS"),
)


class Request(NamedTuple):
    """A job to run."""

    script: str  # the rule's own, by which the worker knows what to import
    file: str  # the same, with the job's settings before it
    folder: str
    environment: dict[str, str]


def can_fork() -> bool:
    """Windows cannot, and on macOS the system's own libraries make it unsafe."""
    return sys.platform == "linux" and not os.environ.get(COLD_VARIABLE)


def environment_for(threads: int, temporary: str | None = None) -> dict[str, str]:
    """This process's, with what Snakemake would set for a job."""
    folders = ("TMPDIR", "TMP", "TEMPDIR", "TEMP")
    own = dict.fromkeys(folders, temporary) if temporary else {}
    return {**os.environ, **dict.fromkeys(_THREAD_VARIABLES, str(threads)), **own}


class Worker:
    """The run's side. The worker starts with the first job, and again if it has been killed."""

    def __init__(self, script: str) -> None:
        """`script` is the one that calls `serve`."""
        self._script, self._lock = script, threading.Lock()
        self._started: tuple[subprocess.Popen[bytes], socket.socket] | None = None

    def run(self, request: Request, watching: Callable[[int], AbstractContextManager]) -> None:
        """Wait for the job, `watching` its process id. Raises CalledProcessError if it fails."""
        ours, theirs = socket.socketpair()
        pid, status = None, _KILLED
        try:
            with Connection(ours.detach()) as connection:
                with self._lock, theirs:
                    socket.send_fds(self._control(), [b"."], [theirs.fileno()])
                connection.send(request)
                with watching(pid := connection.recv()):
                    connection.send("start")  # not before, or it could end unwatched
                    status = connection.recv()
        except (EOFError, ConnectionError):  # the worker was killed, and cannot stop the job
            if pid:
                _kill(pid)
        if status:
            raise subprocess.CalledProcessError(status, f"{sys.executable} {request.file}")

    def stop(self) -> None:
        """End the worker and any job that it still has."""
        with self._lock:
            self._stop()

    def _stop(self) -> None:
        if self._started:
            process, control = self._started
            control.close()
            process.wait()
            self._started = None

    def _control(self) -> socket.socket:
        if not self._started or self._started[0].poll() is not None:
            self._stop()
            ours, theirs = socket.socketpair()
            with theirs:
                command = [sys.executable, self._script, str(theirs.fileno())]
                process = subprocess.Popen(
                    command, pass_fds=[theirs.fileno()], env=environment_for(threads=1)
                )
            self._started = process, ours
        return self._started[1]


def serve(descriptor: int, warm_up: Callable[[str], None]) -> None:
    """The worker's side. `warm_up` loads what a rule's script will need."""
    control, jobs = socket.socket(fileno=descriptor), dict[Connection, BaseProcess]()
    try:
        while True:
            ready = wait([control, *(job.sentinel for job in jobs.values())])
            for connection in [one for one, job in jobs.items() if job.sentinel in ready]:
                job = jobs.pop(connection)
                job.join()
                with connection, suppress(OSError):
                    connection.send(job.exitcode)
            if control in ready:
                descriptors = socket.recv_fds(control, 1, 1)[1]
                if not descriptors:
                    return
                connection = Connection(descriptors[0])
                request = connection.recv()
                with suppress(Exception):  # the job will meet it again, and report it
                    warm_up(request.script)
                inherited = [control, *jobs]
                fork = multiprocessing.get_context("fork")
                jobs[connection] = fork.Process(target=_run, args=(request, connection, inherited))
                jobs[connection].start()
                connection.send(jobs[connection].pid)
    except KeyboardInterrupt:  # the jobs have had it too, and may be tidying up
        for job in jobs.values():
            if job.pid:
                job.join(_SECONDS_TO_TIDY)
    except (EOFError, OSError):  # the run has ended
        pass
    finally:
        for job in jobs.values():
            if job.pid and job.is_alive():
                _kill(job.pid)
                job.join()


def _kill(pid: int) -> None:
    """A job, and the processes that it started, such as CmdStan's."""
    with suppress(psutil.Error):
        job = psutil.Process(pid)
        for process in (job, *job.children(recursive=True)):
            with suppress(psutil.Error):
                process.kill()


def _run(request: Request, own: Connection, inherited: list[socket.socket | Connection]) -> None:
    own.recv()
    for one in (own, *inherited):
        one.close()
    os.environ.clear()
    os.environ.update(request.environment)
    os.chdir(request.folder)
    tempfile.tempdir, sys.argv = None, [request.file]
    # A fork runs no exit handlers by itself. The job's are wanted, and the worker's are not.
    atexit._clear()  # noqa: SLF001
    try:
        runpy.run_path(request.file, run_name="__main__")
    finally:
        atexit._run_exitfuncs()  # noqa: SLF001
