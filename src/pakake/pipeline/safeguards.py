"""Guards against results that Snakemake alone would serve stale, damaged or half written."""

import uuid
from pathlib import Path
from typing import IO

from pakake.pipeline._record.files import content_of, read_object
from pakake.pipeline._record.lease import take

FAILURE = "FAILED: "  # in a job's log, precedes the reason


def provenance_files(results: Path) -> list[Path]:
    """The provenance file of every fit in a results folder."""
    return [*results.glob("fits/*/*.json"), *results.glob("studies/*/fits/*/*.json")]


def discard_damaged_fits(results: Path) -> list[Path]:
    """Remove pakake's fits that no longer match their checksum. The workflow sets them aside."""
    damaged = []
    for record in provenance_files(results):
        provenance, fit = read_object(record), record.with_suffix(".nc")
        if "code_sha256" in provenance and provenance.get("sha256") != content_of(fit):
            damaged += [fit] if fit.exists() else []
            fit.unlink(missing_ok=True)
            record.unlink()
    return damaged


def tie_to_bookkeeping(stamp: Path, bookkeeping: Path) -> None:
    """Renew a file that rules depend on, if Snakemake's records are of other results.

    This is for rules of a user's own. pakake's go by the record in the results folder.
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
    return take(results, uuid.uuid4().hex)


def failures(results: Path, since: float) -> list[str]:
    """Why each job of this run failed, from the logs."""
    reasons = []
    for log in sorted([*results.glob("logs/**/*.log"), *results.glob("studies/*/logs/**/*.log")]):
        if log.stat().st_mtime >= since:
            reason = log.read_text(encoding="utf-8", errors="replace").partition(FAILURE)[2]
            reasons += [f"{reason.strip()}\n(log: {log})"] if reason else []
    return reasons
