"""Guards against results that Snakemake alone would serve stale, damaged or half written."""

import fcntl
import json
import uuid
from pathlib import Path
from typing import IO

from pakake.digests import file_digest
from pakake.errors import PakakeError

FAILURE = "FAILED: "  # in a job's log, precedes the reason


def provenance_files(results: Path) -> list[Path]:
    return [*results.glob("fits/*/*.json"), *results.glob("studies/*/fits/*/*.json")]


def discard_damaged_fits(results: Path) -> list[Path]:
    """Remove fits that no longer match their checksum, so that they are written again."""
    damaged = []
    for record in provenance_files(results):
        fit = record.with_suffix(".nc")
        try:
            intact = json.loads(record.read_text(encoding="utf-8"))["sha256"] == file_digest(fit)
        except (OSError, ValueError, KeyError, TypeError):
            intact = False
        if not intact:
            damaged += [fit] if fit.exists() else []
            fit.unlink(missing_ok=True)
            record.unlink()
    return damaged


def tie_to_bookkeeping(stamp: Path, bookkeeping: Path) -> None:
    """Renew a file that every rule depends on, if Snakemake's records are of other results.

    Snakemake sees a changed setting only by comparing with its own records. Without them (deleted,
    or kept in another working folder) it would call any existing output up to date.
    """
    token = stamp.read_text(encoding="ascii", errors="replace") if stamp.exists() else ""
    if not (token.isalnum() and (bookkeeping / token).exists()):
        token = uuid.uuid4().hex
        for folder in (stamp.parent, bookkeeping):
            folder.mkdir(parents=True, exist_ok=True)
        (bookkeeping / token).touch()
        stamp.write_text(token, encoding="ascii")


def lock(results: Path) -> IO[str]:
    """Hold the results folder for this process. Unlike Snakemake's lock, it dies with the run."""
    (results / "work").mkdir(parents=True, exist_ok=True)
    handle = (results / "work" / "lock").open("w")
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PakakeError(f"Another run is writing to {results}. Wait for it to end.") from None
    except OSError:
        pass  # some network file systems have no locks
    return handle


def failures(results: Path, since: float) -> list[str]:
    """Why each job of this run failed, from the logs."""
    found = []
    for log in sorted(results.glob("**/logs/**/*.log")):
        if log.stat().st_mtime >= since:
            reason = log.read_text(encoding="utf-8", errors="replace").partition(FAILURE)[2]
            found += [f"{reason.strip()}\n(log: {log})"] if reason else []
    return found
