"""A job's side of the record: it publishes all or nothing, and only while its run lives."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pakake._writing import WRITER, by_renaming
from pakake.digests import file_digest
from pakake.pipeline._record import lease
from pakake.pipeline._record.files import ASIDE, Job, Record, Trace

DRAFTS = "work/drafts"


@contextmanager
def publishing(
    results: Path, run: str, job: Job, recipe: dict[str, str], inputs: Iterable[str]
) -> Iterator[None]:
    """Hold back what the block writes. `inputs` are the results that it reads."""
    files = [file for name in map(Path, inputs) for file in (name, *name.glob("[!.]*"))]
    read = {str(name_within(file, results)): file_digest(file) for file in files if file.is_file()}
    drafts: dict[str, Path] = {}

    @contextmanager
    def writer(path: Path) -> Iterator[Path]:
        name = name_within(path, results)
        if name is None:  # scratch
            with by_renaming(path) as draft:
                yield draft
            return
        draft = drafts[name] = results / DRAFTS / f"{uuid.uuid4().hex}{path.suffix}"
        draft.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if name.startswith("store/"):  # kept even if the job goes on to fail
            with lease.exclusively(results):
                lease.require_live(results, run)
                _place(drafts.pop(name), path)

    earlier = WRITER.set(writer)
    try:
        yield
        with lease.exclusively(results):
            lease.require_live(results, run)
            written = {name: file_digest(draft) for name, draft in drafts.items()}
            trace = Trace(job.rule, dict(job.wildcards), recipe, read, written)
            _commit(Record(results), trace, drafts)
    except Exception:
        with lease.exclusively(results):  # a later run's changes can be what made it fail
            lease.require_live(results, run)
        raise
    finally:
        WRITER.reset(earlier)
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _commit(record: Record, trace: Trace, drafts: dict[str, Path]) -> None:
    """In an order that a kill at any point leaves safe: the trace, which vouches, comes last."""
    record.require_free(drafts)
    record.add(trace.outputs)
    for name, draft in drafts.items():
        _place(draft, record.results / name)
    earlier = record.replace_trace(trace)
    for name in trace.outputs | (earlier.outputs if earlier else {}):
        record.remove(f"{ASIDE}/{name}")


def _place(draft: Path, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if draft.stat().st_dev == path.parent.stat().st_dev:
        draft.replace(path)
    else:  # such as a store that is linked to a larger disk
        with by_renaming(path) as beside:
            shutil.copy(draft, beside)
        draft.unlink()


def name_within(path: Path, results: Path) -> str | None:
    """Its path from the results folder, however that is spelt; None if it is outside."""
    path = Path(os.path.abspath(path))
    for folder in path.parents:
        if folder.is_dir() and folder.samefile(results):
            return path.relative_to(folder).as_posix()
    return None
