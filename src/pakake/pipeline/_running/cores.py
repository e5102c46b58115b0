"""Give a fit's chains, and the screen, the cores that no other fit of the run is left to use.

Snakemake fixes a job's threads before it knows how the run will go. So the main process lists the
run's fits in the environment, and each counts those that are still to finish.
"""

import os
from pathlib import Path

_CORES, _FITS = "PAKAKE_CORES", "PAKAKE_FITS"


def offer(cores: int | None) -> None:
    """Tell the run's jobs how many cores they share.

    That is None on a cluster, which gives each job only what it asked for.
    """
    os.environ[_CORES], os.environ[_FITS] = str(cores or 0), ""


def expect(output: str) -> None:
    """Tell the run's jobs that a fit is still to finish, until this file exists."""
    if output not in (listed := os.environ[_FITS]).split("\n"):
        os.environ[_FITS] = f"{listed}\n{output}"


def share(threads: int) -> int:
    """The cores that this fit may use now: at least its job's own `threads`."""
    return max(threads, int(os.environ.get(_CORES, 0)) // max(_fits_left(), 1))


def spare(threads: int) -> int:
    """The cores that a job which is no fit may use now: at least its own `threads`."""
    return max(threads, int(os.environ.get(_CORES, 0)) - _fits_left())


def _fits_left() -> int:
    outputs = filter(None, os.environ.get(_FITS, "").split("\n"))
    return sum(not Path(output).exists() for output in outputs)
