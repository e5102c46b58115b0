"""Snakemake pastes the path of Python into shell commands unquoted, so a space would break it."""

import os
import shlex
import sys
from pathlib import Path

from pakake._writing import by_renaming
from pakake.digests import digest


def safe_for_shell(python: str, folder: Path) -> str:
    """That path, or if it needs quotes, a name for it that does not. Off Windows that is a
    launcher in this folder, which a cluster's nodes can find too."""
    if shlex.quote(plain := Path(python).as_posix()) == plain:
        return python
    if sys.platform == "win32":  # cmd.exe runs no launcher by a path with forward slashes
        os.environ["PATH"] = os.pathsep.join([str(Path(python).parent), os.environ["PATH"]])
        return Path(python).name
    launcher = folder / f"python-{digest(python)[:12]}"
    if not launcher.exists():
        with by_renaming(launcher) as draft:
            draft.write_text(f'#!/bin/sh\nexec {shlex.quote(python)} "$@"\n', encoding="utf-8")
            draft.chmod(0o755)
    return str(launcher)
