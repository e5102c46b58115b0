"""Keep what is needed to compare one version of the data with the next."""

import datetime
import json
import logging
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pakake._writing import drafting, write

log = logging.getLogger(__name__)
_OTHER_SETTINGS = "other_settings.parquet"


@dataclass
class Version:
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
    if stored and not _has_same_files(stored, current):
        write(earlier, latest.read_bytes())
    elif stored and _fits_that_answer(stored) != _fits_that_answer(current):
        write(folder / _OTHER_SETTINGS, latest.read_bytes())
    rows = current.rows.copy()
    rows.attrs = {"version": json.dumps({k: v for k, v in vars(current).items() if k != "rows"})}
    with drafting(latest) as draft:
        rows.to_parquet(draft, index=False)
    return _read(earlier)


def _with_other_settings(current: Version, folder: Path) -> Version | None:
    """The last version of the same files that other fits answered for. `remember` comes first."""
    stored = _read(folder / _OTHER_SETTINGS)
    return stored if stored and _has_same_files(stored, current) else None


def _has_same_files(one: Version, other: Version) -> bool:
    return sorted(one.inputs.values()) == sorted(other.inputs.values())


def _fits_that_answer(version: Version) -> list[str | None]:
    return [version.fits.get(name) for name in version.models or ()]


def _migrated(version: Version) -> Version:
    """Earlier releases gave the leading model's estimates, with its name after each."""
    names = {name: re.fullmatch(r"(.*) \((\S+/\S+)\)", name) for name in version.estimates}
    if version.models is None and all(names.values()):
        rows = {match[1]: version.estimates[name] for name, match in names.items() if match}
        version.models = list({match[2] for match in names.values() if match})
        version.medians = {
            fit: {n: row["q50"] for n, row in rows.items()} for fit in version.models
        }
        version.estimates, version.of_leading_model = rows, True
    # They also stored the file and row of each season's effort, which are no part of a record.
    version.rows = version.rows.drop(columns="where", errors="ignore")
    return version


def _read(path: Path) -> Version | None:
    if not path.exists():
        return None
    try:
        rows = pd.read_parquet(path)
        return _migrated(Version(rows=rows, **json.loads(rows.attrs.pop("version"))))
    except (OSError, ValueError, KeyError):
        log.warning("%s is damaged, so there is nothing to compare with", path)
        return None
