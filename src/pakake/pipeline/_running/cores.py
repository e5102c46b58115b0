"""Give a fit's chains the cores that no other fit of the run is left to use.

Snakemake fixes a job's threads before it knows how the run will go. So the main process lists the
run's fits in the environment, and each counts those that are still to finish.
"""

import os
from pathlib import Path

_CORES, _FITS = "PAKAKE_CORES", "PAKAKE_FITS"


def offer(cores: int | None) -> None:
    """None where jobs run on a cluster, which gives each only what it asked for."""
    os.environ[_CORES], os.environ[_FITS] = str(cores or 0), ""


def expect(output: str) -> None:
    if output not in (listed := os.environ[_FITS]).split("\n"):
        os.environ[_FITS] = f"{listed}\n{output}"


def share(threads: int) -> int:
    """At least the job's own `threads`."""
    outputs = filter(None, os.environ.get(_FITS, "").split("\n"))
    left = sum(not Path(output).exists() for output in outputs)
    return max(threads, int(os.environ.get(_CORES, 0)) // max(left, 1))
