"""Which run may write to a results folder. A job outlives a killed run, and must then stop."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pakake.errors import PakakeError
from pakake.pipeline._record.files import read_object, write_object

RUN_VARIABLE = "PAKAKE_RUN"  # in the environment, tells a job which run it belongs to


class RunEndedError(PakakeError):
    """A job has outlived the run that started it."""

    def __init__(self) -> None:
        super().__init__("The run that started this job has ended, so the job writes nothing.")


def take(results: Path, run: str) -> IO[str]:
    """Hold the folder until the handle closes. Unlike Snakemake's lock, this dies with the run."""
    with exclusively(results):
        handle = (results / "work" / "lock").open("a", encoding="utf-8")
        if _is_locked_against(handle):
            handle.close()
            raise PakakeError(f"Another run is writing to {results}. Wait for it to end.")
        # Only on this host, and only where locks work, does a free lock show that the run is dead.
        host = socket.gethostname() if _is_held(results) else None
        write_object({"run": run, "host": host}, results / "work" / "lease.json")
    return handle


def require_live(results: Path, run: str) -> None:
    """Raise RunEndedError unless this run holds the folder. Call it within `exclusively`."""
    lease = read_object(results / "work" / "lease.json")
    if lease.get("run") != run or (lease["host"] == socket.gethostname() and not _is_held(results)):
        raise RunEndedError


@contextmanager
def exclusively(results: Path) -> Iterator[None]:
    """A moment in which no other job publishes, and no other run starts."""
    (results / "work").mkdir(parents=True, exist_ok=True)
    with (results / "work" / "publishing.lock").open("a", encoding="utf-8") as handle:
        while _is_locked_against(handle):  # Windows gives up a blocking wait after ten seconds
            time.sleep(0.005)
        yield


def _is_held(results: Path) -> bool:
    with (results / "work" / "lock").open("a", encoding="utf-8") as handle:
        return _is_locked_against(handle)


def _is_locked_against(handle: IO[str]) -> bool:
    """Take the file's lock, until the handle closes, unless another has it. Some systems and
    network file systems have no locks; there the lease's name alone keeps runs apart."""
    try:
        import portalocker
    except ImportError:
        return False
    try:
        portalocker.lock(handle, portalocker.LOCK_EX | portalocker.LOCK_NB)
    except (portalocker.LockException, OSError) as error:
        return isinstance(error, portalocker.AlreadyLocked)
    return False
