"""Snakemake pastes the path of Python into shell commands unquoted, so a space would break it."""

import shlex
from pathlib import Path

from pakake._writing import by_renaming
from pakake.digests import digest


def safe_for_shell(python: str, folder: Path) -> str:
    """That path, or if it needs quotes, a launcher for it in a folder whose own path does not."""
    if shlex.quote(python) == python:
        return python
    launcher = folder / f"python-{digest(python)[:12]}"
    if not launcher.exists():
        with by_renaming(launcher) as draft:
            draft.write_text(f'#!/bin/sh\nexec {shlex.quote(python)} "$@"\n', encoding="utf-8")
            draft.chmod(0o755)
    return str(launcher)
