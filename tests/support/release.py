"""The source of each release, from git."""

import io
import os
import pickle
import subprocess
import sys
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


def called_in_release(commit, function, cases, folder):
    """The result for each case, from a process in which `pakake` is that release."""
    (folder / "call").write_bytes(pickle.dumps((function, cases)))
    script = (
        "import pickle; function, cases = pickle.load(open('call', 'rb'));"
        "pickle.dump([*map(function, cases)], open('results', 'wb'))"
    )
    paths = os.pathsep.join(map(str, [release(commit) / "src", ROOT / "tests"]))
    environment = os.environ | {"PYTHONPATH": paths}
    subprocess.run([sys.executable, "-c", script], env=environment, cwd=folder, check=True)
    return pickle.loads((folder / "results").read_bytes())
