"""Where a run's settings came from, so that `pakake prune` and `status` can read them again."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pakake.config._files import overlaid, read_settings
from pakake.config.load import is_example, load_config
from pakake.pipeline._record.files import read_object, write_object
from pakake.pipeline._staleness.recipes import Recipes

_LAST_RUN = "work/last_run.json"
STUDY = Path("study.yaml")


@dataclass(frozen=True)
class Sources:
    folder: Path  # that the run works in
    files: list[Path] = field(default_factory=list)
    overrides: dict[str, Any] = field(default_factory=dict)  # from --config
    conda: bool = False

    @classmethod
    def here(cls, files: list[Path] | None = None) -> Self:
        """As `pakake run` would choose them."""
        chosen = files or [STUDY] * STUDY.exists()
        return cls(Path.cwd(), [file.absolute() for file in chosen])

    @classmethod
    def of_last_run(cls, results: Path) -> Self | None:
        last = read_object(results / _LAST_RUN)
        if not last:
            return None
        folder, *files = (
            Path(os.path.normpath(results.resolve() / name)) for name in last["paths"]
        )
        return cls(folder, files, last["overrides"], last["conda"])

    def remember(self, results: Path) -> None:
        """With relative paths, so that the study can be moved."""
        paths = [os.path.relpath(path, results.resolve()) for path in (self.folder, *self.files)]
        last = {"paths": paths, "overrides": self.overrides, "conda": self.conda}
        write_object(last, results / _LAST_RUN)

    def recipes(self, **overrides: Any) -> Recipes:
        """Of the settings as they now stand. The working folder must be `folder`."""
        given: dict[str, Any] = {}
        for settings in (*map(read_settings, self.files), self.overrides, overrides):
            given = overlaid(given, settings)
        config = load_config(given, [file.parent for file in self.files])
        return Recipes(config, is_example(given), self.conda)
