"""Write a file whole or not at all. Every result is written through here."""

import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path

from pakake.errors import PakakeError

Writer = Callable[[Path], AbstractContextManager[Path]]


@contextmanager
def by_renaming(path: Path) -> Iterator[Path]:
    """Yield a draft beside `path`, and rename it to `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{uuid.uuid4().hex}{path.suffix}")
    try:
        with naming(path):
            yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


# A workflow job sets a writer of its own, which holds its drafts back until the job has succeeded.
WRITER: ContextVar[Writer] = ContextVar("writer", default=by_renaming)


@contextmanager
def drafting(path: Path | str) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` unless the block fails."""
    with WRITER.get()(Path(path)) as draft, naming(path):
        yield draft


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """An error in the middle of a write names no file, so give it this one."""
    try:
        yield
    except OSError as error:
        if error.errno and not error.filename:
            error.filename = str(path)
        raise


def require_writable(folder: Path) -> None:
    """Raise PakakeError unless files can be made in this folder, or else where it would be made."""
    nearest = next((one for one in (folder, *folder.parents) if os.path.exists(one)), folder)
    if not os.access(nearest, os.W_OK):
        raise PakakeError(
            f"The folder {nearest.absolute()} is read-only, and this run has to write in it. Allow "
            "writing there, or work on a copy."
        )


def write(path: Path | str, content: str | bytes) -> None:
    """Write the whole file through the current `WRITER`. Text is written as UTF-8."""
    with drafting(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
