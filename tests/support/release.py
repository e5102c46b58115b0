"""The source of the current release, from git."""

import io
import subprocess
import tarfile
import tempfile
from functools import cache
from pathlib import Path

import pytest

from pakake.resources import ROOT

RELEASE = "bcccb65"


@cache
def _unpacked():
    folder = tempfile.TemporaryDirectory()
    command = ["git", "archive", RELEASE, "src", "reports", "config", "docs/examples"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def release():
    if not (ROOT / ".git").exists():
        pytest.skip("the release's source comes from git, and this is not a checkout")
    return Path(_unpacked().name)
