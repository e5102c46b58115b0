"""Choose which of a file's sheets or tables to read."""

import fnmatch
from collections.abc import Callable
from pathlib import Path

from pakake.errors import PakakeError, listing
from pakake.reading.values import simplify


def choose_parts(
    names: list[str],
    filled: Callable[[str], object],
    wanted: tuple[str, ...] | None,
    table: str,
    path: Path,
    part: str = "sheet",
) -> list[str]:
    """The names of the sheets or tables to read, as `wanted` or else as `table` suggests.

    `filled` says whether the one of a given name has any cells. `part` is what a message calls
    them.
    """
    if wanted is None:
        chosen = [name for name in names if simplify(name).rstrip("s") == simplify(table)[:-1]]
        chosen = chosen or [name for name in names if simplify(name) == simplify(table)]
        chosen = chosen or list(filter(filled, names))
        if len(chosen) > 1:
            raise PakakeError(
                f"{path} has the {part}s {listing(names)}. Say which to read: "
                f"data.{table}: {{file: ..., {part}: NAME}}."
            )
        return chosen or names[:1]
    chosen = []
    for pattern in wanted:
        folded = pattern.strip().casefold()
        matches = [name for name in names if fnmatch.fnmatchcase(name.strip().casefold(), folded)]
        if not matches:
            raise PakakeError(f"{path} has no {part} '{pattern}'. Its {part}s: {listing(names)}.")
        chosen += matches
    return list(dict.fromkeys(chosen))
