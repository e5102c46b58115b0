"""Where a run's settings came from, so that `pakake prune` and `status` can read them again."""

import os
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any, Self

from pakake.config._files import beyond, overlaid, read_settings, within
from pakake.config.load import is_example, load_config
from pakake.pipeline._record.files import read_object, write_object
from pakake.pipeline._staleness.recipes import Recipes

_LAST_RUN = "work/last_run.json"
STUDY = Path("study.yaml")


@dataclass(frozen=True)
class Sources:
    """The files and overrides that a run's settings come from."""

    folder: Path  # that the run works in
    files: list[Path] = field(default_factory=list)
    overrides: dict[str, Any] = field(default_factory=dict)  # from --config, or from a Snakefile
    conda: bool = False

    @classmethod
    def here(cls, files: list[Path] | None = None) -> Self:
        """The sources that `pakake run` would use in this folder: these files, or study.yaml."""
        chosen = files or ([STUDY] if STUDY.exists() else [])
        return cls(Path.cwd(), [file.absolute() for file in chosen])

    @classmethod
    def of_run(
        cls, given: dict[str, Any], files: list[Path], undecoded: Path | None, conda: bool
    ) -> Self:
        """From the settings that Snakemake has gathered, and the files that it read.

        A file counts only if all its keys reached pakake: a module may be handed part of one.
        """
        plain = {file: read_settings(file, as_typed=False) for file in files}
        own = [file for file in files if within(plain[file], given)]
        overrides = beyond(given, reduce(overlaid, (plain[file] for file in own), {}))
        return cls(Path.cwd(), [*filter(None, [undecoded]), *own], overrides, conda)

    @classmethod
    def of_last_run(cls, results: Path) -> Self | None:
        """The sources that the last run in this results folder remembered, if any."""
        last = read_object(results / _LAST_RUN)
        if not last:
            return None
        start = results.resolve()
        folder, *files = (Path(os.path.normpath(start / name)) for name in last["paths"])
        return cls(folder, files, last["overrides"], last["conda"])

    def remember(self, results: Path) -> None:
        """Save them in the results folder, with relative paths so that the study can be moved."""
        paths = [_relative(path, results.resolve()) for path in (self.folder, *self.files)]
        last = {"paths": paths, "overrides": self.overrides, "conda": self.conda}
        write_object(last, results / _LAST_RUN)

    def recipes(self, **overrides: Any) -> Recipes:
        """Read the settings again, and give their recipes. The working folder must be `folder`."""
        given: dict[str, Any] = {}
        for settings in (*map(read_settings, self.files), self.overrides, overrides):
            given = overlaid(given, settings)
        config = load_config(given, [file.parent for file in self.files])
        return Recipes(config, is_example(given), self.conda)


def _relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
