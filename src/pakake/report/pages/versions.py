"""Keep what is needed to compare one version of the data with the next."""

import datetime
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pakake._writing import drafting, write
from pakake.report.pages import _stored
from pakake.report.pages._stored import OTHER_SETTINGS, are_same_files, read_version

log = _stored.log


@dataclass
class Version:
    """The data, settings and key estimates of one analysis."""

    inputs: dict[str, str]
    settings: dict[str, Any]
    fits: dict[str, str]
    seasons: list[int]
    animals: int
    estimates: dict[str, dict[str, float]]
    rows: pd.DataFrame
    date: str = field(default_factory=lambda: datetime.date.today().isoformat())
    unconverged: list[str] | None = None  # None in format 1, which did not record these two
    simulated: bool | None = None
    models: list[str] | None = None  # the fit that the estimates are of, and its rivals
    medians: dict[str, dict[str, float]] = field(default_factory=dict)  # by fit, then by estimate
    of_leading_model: bool = False  # whichever model answered, as earlier releases stored them


def remember(current: Version, folder: Path) -> Version | None:
    """Store the current version, and return the last one that had other input files."""
    latest, earlier = folder / "current.parquet", folder / "previous.parquet"
    stored = _read(latest)
    if stored and not are_same_files(stored.inputs, current.inputs):
        write(earlier, latest.read_bytes())
    elif stored and _fits_that_answer(stored) != _fits_that_answer(current):
        write(folder / OTHER_SETTINGS, latest.read_bytes())
    rows = current.rows.copy()
    rows.attrs = {"version": json.dumps({k: v for k, v in vars(current).items() if k != "rows"})}
    with drafting(latest) as draft:
        rows.to_parquet(draft, index=False)
    return _read(earlier)


def _fits_that_answer(version: Version) -> list[str | None]:
    return [version.fits.get(name) for name in version.models or ()]


def _read(path: Path) -> Version | None:
    fields = read_version(path)
    return Version(**fields) if fields else None
