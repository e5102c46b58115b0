"""What a job writes in its log, and what of that the console repeats."""

import errno
import os
import re
import sys
from pathlib import Path

from pakake.errors import PakakeError
from pakake.pipeline.safeguards import FAILURE

FORMAT = "%(asctime)s %(levelname)s %(message)s"
_RECORD = re.compile(r"^\d{4}-\d\d-\d\d [\d:,]+ ([A-Z]+) ", re.MULTILINE)
DISK_FULL = "The disk is full. Free some space and run again; finished fits are kept."
DISK_FULL_STATUS = 28  # a job's exit status, since it may be unable to write its log
if sys.platform == "win32":
    _DISK_FULL_WORDS = (os.strerror(errno.ENOSPC), "[WinError 112]")
else:
    _DISK_FULL_WORDS = (os.strerror(errno.ENOSPC), os.strerror(errno.EDQUOT))


_TOO_LARGE = os.strerror(errno.EFBIG)


def says_disk_full(text: str) -> bool:
    """Whether an error's text says so. Libraries wrap that error in kinds of their own."""
    return any(words in text for words in _DISK_FULL_WORDS)


def reason_for(error: BaseException, job: str) -> str:
    """The cause of a job's error and its remedy, as the user is told them."""
    cause: BaseException | None = error
    while cause:
        if says_disk_full(str(cause)):
            return DISK_FULL
        if _TOO_LARGE in str(cause):
            file = getattr(cause, "filename", None) or "a temporary file"
            return (
                f"{job} could not write {file}: it is larger than this system allows a file to be. "
                "Raise that limit (`ulimit -f`), or use another disk, and run again."
            )
        cause = cause.__cause__ or cause.__context__
    if isinstance(error, PakakeError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"{job} ran out of memory. Run again with fewer --cores."
    if isinstance(error, PermissionError) and error.filename:
        return (
            f"{job} could not use {error.filename2 or error.filename}: {error.strerror}. If it or "
            "its folder is read-only, allow writing; if it is open in another program, close it. "
            "Then run again."
        )
    if isinstance(error, OSError) and error.filename:
        return f"{job} could not use {error.filename}: {error.strerror}. Mend that and run again."
    return f"{job}: {error!r}. This is a fault in pakake; please report it, with the log."


def messages(log: Path, *levels: str) -> list[str]:
    """The messages at these levels in a job's log; none if it cannot be read."""
    try:
        text = log.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return []
    _, *parts = _RECORD.split(text)
    records = zip(parts[::2], map(str.rstrip, parts[1::2]), strict=True)
    return [message for level, message in records if level in levels]


def failure(log: Path) -> str | None:
    """The last reason for failing that a job's log gives, if any."""
    reasons = [text for text in messages(log, "ERROR") if text.startswith(FAILURE)]
    return reasons[-1].removeprefix(FAILURE) if reasons else None
