"""The source of each release, from git."""

import io
import subprocess
import tarfile
import tempfile
from functools import cache
from pathlib import Path

import pytest

from pakake.resources import ROOT

RELEASES = ("bcccb65", "9ed98dd", "2a953f1")
_KEPT = ("src", "stan", "reports", "config", "docs/examples", "Snakefile")


@cache
def _unpacked(commit):
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.run(
        ["git", "archive", commit, *_KEPT], cwd=ROOT, capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def release(commit=RELEASES[-1]):
    if not (ROOT / ".git").exists():
        pytest.skip("a release's source comes from git, and this is not a checkout")
    return Path(_unpacked(commit).name)
