"""What pakake wrote in a results folder, and from what. Paths here are from that folder.

work/written/ lists every content that pakake has put at each path. Only such a file may be
replaced, moved or deleted. work/traces/ has, for each finished job, what it read and what it wrote.
"""

import json
import logging
import os
import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pakake._writing import by_renaming
from pakake.digests import digest, file_digest
from pakake.errors import PakakeError

log = logging.getLogger(__name__)
ASIDE = "out_of_date"
ANY_CONTENT = "*"  # of logs, which Snakemake writes too


class Job(NamedTuple):
    """Names one job of the workflow: its rule, and the values of its wildcards."""

    rule: str
    wildcards: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, rule: str, wildcards: Any) -> "Job":
        """The job of this rule, from wildcards in a dict or in Snakemake's own form."""
        return cls(rule, tuple(sorted(dict(wildcards.items()).items())))


@dataclass(frozen=True)
class Trace:
    """What one finished job was made from, and what it wrote."""

    rule: str
    wildcards: dict[str, str]
    recipe: dict[str, str]  # see _staleness/recipes.py
    inputs: dict[str, str]  # each path's hash
    outputs: dict[str, str]

    @property
    def job(self) -> Job:
        return Job.of(self.rule, self.wildcards)


def read_object(path: Path) -> dict[str, Any]:
    """A JSON object, or an empty one if the file is absent or is anything else."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def write_object(content: Mapping[str, Any], path: Path) -> None:
    """Write a JSON object at once, whole or not at all."""
    with by_renaming(path) as draft:
        draft.write_text(json.dumps(content, default=str), encoding="utf-8")


def content_of(path: Path) -> str:
    """The file's hash; empty unless it is a file that can be read."""
    try:
        facts = path.stat()  # on Windows, ctime is when the file was created
        times = facts.st_ctime_ns, facts.st_mtime_ns
        return _hashed(path.absolute(), facts.st_ino, facts.st_size, *times)
    except OSError:
        return ""


@cache
def _hashed(path: Path, *version: int) -> str:
    return file_digest(path)


class Record:
    """Which files of a results folder pakake wrote, and the trace of each finished job."""

    def __init__(self, results: Path | str) -> None:
        self.results = Path(results)
        self._lists, self._traces = self.results / "work/written", self.results / "work/traces"
        self._read: set[Path] = set()
        self.written: dict[str, set[str]] = defaultdict(set)
        self.refresh()

    def refresh(self) -> None:
        """Take in what other processes have recorded."""
        for file in set(self._lists.glob("[!.]*.json")) - self._read:
            self._read.add(file)
            self.assume(read_object(file))

    def assume(self, contents: Mapping[str, str]) -> None:
        """Take these hashes, by path, to be of pakake's files, without saving that."""
        for name, content in contents.items():
            self.written[name].add(content)

    def add(self, contents: Mapping[str, str]) -> None:
        """Save that pakake wrote these hashes, by path.

        Each addition is a file of its own, so that restoring an older folder undoes none.
        """
        new = {name: one for name, one in contents.items() if one not in self.written.get(name, ())}
        if new:
            write_object(new, self._lists / f"{uuid.uuid4().hex}.json")
            self.assume(new)

    def owns(self, name: str) -> bool:
        """Whether the file there is one that pakake wrote, in its place or set aside."""
        known = self.written.get(name.removeprefix(f"{ASIDE}/"), ())
        return bool(known) and (ANY_CONTENT in known or content_of(self.results / name) in known)

    def require_free(self, names: Iterable[str]) -> None:
        """Stop if writing these would destroy anything that pakake did not write."""
        taken = [name for name in names if os.path.lexists(self.results / name)]
        if not all(map(self.owns, taken)):
            self.refresh()
        if name := next((one for one in taken if not self.owns(one)), None):
            how = "has changed since pakake wrote it" if name in self.written else "is not pakake's"
            raise PakakeError(
                f"{self.results / name} {how}, and this run would write over it. It is left as it "
                "is. Move it elsewhere, or set `results` to another folder, and run again."
            )

    def remove(self, name: str) -> list[int]:
        """Delete a file if pakake wrote it. Returns the sizes of what went: one, or none."""
        path = self.results / name
        if not (path.is_file() and self.owns(name)):
            return []
        size = path.stat().st_size
        path.unlink()
        if name.startswith(f"{ASIDE}/"):
            self._remove_empty_folders(name)
        return [size]

    def move(self, name: str, target: str) -> Path:
        """Move a file to `target`, and give its new path.

        Where the target is taken by a file that is not pakake's, a name beside it is used.
        """
        source, path = self.results / name, self.results / target
        if not self.owns(name) or (os.path.lexists(path) and not self.owns(target)):
            path = path.with_stem(f"{path.stem}.{content_of(source)[:8]}")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            source.replace(path)
        except PermissionError as error:
            raise PakakeError(
                f"{source} cannot be moved: {error.strerror}. If its folder is read-only, allow "
                "writing; if it is open in another program, close it. Then run again."
            ) from None
        if name.startswith(f"{ASIDE}/"):
            self._remove_empty_folders(name)
        return path

    def _remove_empty_folders(self, name: str) -> None:
        with suppress(OSError):
            for folder in Path(name).parents[:-1]:
                (self.results / folder).rmdir()

    def traces(self) -> dict[Job, Trace]:
        """The latest trace of each job that has finished."""
        readable = filter(None, map(_trace, self._traces.glob("[!.]*.json")))
        return {trace.job: trace for trace in readable}

    def replace_trace(self, trace: Trace) -> Trace | None:
        """Save a job's trace, and give the one that it had before."""
        path = self._traces / f"{digest(trace.job)[:32]}.json"
        earlier = _trace(path)
        write_object(asdict(trace), path)
        return earlier


def _trace(path: Path) -> Trace | None:
    try:
        return Trace(**read_object(path))
    except TypeError:  # absent or damaged, so the job is done again
        return None
