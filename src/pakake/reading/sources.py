"""Expand configured sources into the files that they name."""

import glob
from collections.abc import Collection
from pathlib import Path

from pakake.config.data import TABLE_COLUMNS, Data, Source
from pakake.errors import PakakeError


def matching_files(source: Source, table: str) -> list[Path]:
    """The files that a source's path or pattern names. Raises PakakeError if there is none."""
    path = Path(source.file)
    if path.is_file():
        return [path]
    # Excel keeps a ~$ lock file beside each workbook that is open.
    matches = [Path(name) for name in sorted(glob.glob(source.file))]
    files = [match for match in matches if match.is_file() and not match.name.startswith("~$")]
    if not files:
        raise PakakeError(
            f"data.{table}: there is no file '{source.file}'. Paths are relative to the folder "
            "that the command runs in, or to the configuration file."
        )
    return files


def input_files(data: Data, besides: Collection[Path] = ()) -> list[Path]:
    """Every file that the configuration names, once each. Those `besides` need not exist."""
    named = [(table, source) for table in TABLE_COLUMNS for source in data.sources(table)]
    named += [("truth", Source(file=data.truth))] if data.truth else []
    wanted = [(table, source) for table, source in named if Path(source.file) not in besides]
    return list(dict.fromkeys(f for table, source in wanted for f in matching_files(source, table)))
