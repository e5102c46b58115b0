"""What is slow to derive from pakake's own code is kept beside Python's compiled files."""

import hashlib
from collections.abc import Callable
from contextlib import suppress

from pakake._writing import by_renaming
from pakake.resources import PACKAGE

FOLDER = PACKAGE / "__pycache__" / "remembered"


def remembered(name: str, source: bytes, derive: Callable[[], str]) -> str:
    """The text that `derive` makes of `source`. One is kept for each `name`, and is used only while
    its source is the same. A damaged or unwritable folder costs only time."""
    path = FOLDER / hashlib.sha256(name.encode()).hexdigest()[:24]
    with suppress(OSError):
        seal, _, kept = path.read_bytes().partition(b"\n")
        if seal == _seal(source, kept):
            return kept.decode()
    text = derive()
    with suppress(OSError), by_renaming(path) as draft:
        draft.write_bytes(_seal(source, text.encode()) + b"\n" + text.encode())
    return text


def _seal(source: bytes, derived: bytes) -> bytes:
    return hashlib.sha256(hashlib.sha256(source).digest() + derived).hexdigest().encode()
