"""Run a version of the workflow, and take what it cost."""

import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

from pakake.resources import ROOT


class Cost(NamedTuple):
    cpu_seconds: float
    peak_megabytes: float  # of its largest process
    clock_seconds: float


def unpacked(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def run_workflow(code: Path, folder: Path, target: str, cores: int = 1) -> Cost:
    """With the folder's study.yaml. Exits if the run fails."""
    command = [sys.executable, "-m", "snakemake", target, "--configfile", "study.yaml"]
    variables = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    started = time.monotonic()
    with (folder / "console.txt").open("a") as console:
        process = subprocess.Popen(
            [*command, "--cores", str(cores), "-s", str(code / "Snakefile")],
            cwd=folder, stdout=console, stderr=console, env=variables | {"OMP_NUM_THREADS": "1"},
        )  # fmt: skip
        _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "console.txt").read_text()[-3000:])
    return Cost(used.ru_utime + used.ru_stime, used.ru_maxrss / 2**10, time.monotonic() - started)
