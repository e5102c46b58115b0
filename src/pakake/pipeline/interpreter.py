"""Snakemake pastes the path of Python into shell commands unquoted, so a space would break it."""

import shlex
import uuid
from pathlib import Path

from pakake.digests import digest


def safe_for_shell(python: str, folder: Path) -> str:
    """That path, or if it needs quotes, a launcher for it in a folder whose own path does not."""
    if shlex.quote(python) == python:
        return python
    launcher = folder / f"python-{digest(python)[:12]}"
    if not launcher.exists():
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"draft-{uuid.uuid4().hex}"
        draft.write_text(f'#!/bin/sh\nexec {shlex.quote(python)} "$@"\n', encoding="utf-8")
        draft.chmod(0o755)
        draft.replace(launcher)
    return str(launcher)
