"""Write a file whole or not at all. Every result is written through here."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path

Writer = Callable[[Path], AbstractContextManager[Path]]


@contextmanager
def by_renaming(path: Path) -> Iterator[Path]:
    """Yield a draft beside `path`, and rename it to `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{uuid.uuid4().hex}{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


# A workflow job sets a writer of its own, which holds its drafts back until the job has succeeded.
WRITER: ContextVar[Writer] = ContextVar("writer", default=by_renaming)


def drafting(path: Path | str) -> AbstractContextManager[Path]:
    """A draft to write, which takes the place of `path` unless the block fails."""
    return WRITER.get()(Path(path))


def write(path: Path | str, content: str | bytes) -> None:
    """Write the whole file through the current `WRITER`. Text is written as UTF-8."""
    with drafting(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
