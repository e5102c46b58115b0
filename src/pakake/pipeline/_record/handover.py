"""Results that a fit's job works out for the jobs after it, while it has the draws in memory.

Those jobs then only publish them, which spares each the loading of its libraries. What is handed
over belongs to one run, and so to one version of the code and settings. It lies among the drafts,
which a run clears as it starts and ends.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from pakake._writing import by_renaming, naming, write
from pakake.digests import digest
from pakake.pipeline._record.lease import RUN_VARIABLE
from pakake.pipeline._record.publishing import DRAFTS, name_within


def leave(results: str, path: str, content: bytes) -> None:
    """Leave the content of the result at `path`, for a later job of this run to `collect`."""
    with by_renaming(_place(results, path)) as draft, naming(path):
        draft.write_bytes(content)


def collect(results: str, paths: Iterable[str]) -> bool:
    """Write these results if all of them were left. Returns whether they were."""
    places = {path: _place(results, path) for path in paths}
    if not all(place.exists() for place in places.values()):
        return False
    for path, place in places.items():
        write(path, place.read_bytes())
        place.unlink()
    return True


def _place(results: str, path: str) -> Path:
    name = name_within(Path(path), Path(results))
    return Path(results, DRAFTS, digest(os.environ[RUN_VARIABLE], name)[:32])
