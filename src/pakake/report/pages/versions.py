"""Keep what is needed to compare one version of the data with the next."""

import datetime
import json
import logging
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pakake._writing import drafting, write

log = logging.getLogger(__name__)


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


def remember(current: Version, folder: Path) -> Version | None:
    """Store the current version, and return the last one that had other input files."""
    latest, earlier = folder / "current.parquet", folder / "previous.parquet"
    stored = _read(latest)
    if stored and sorted(stored.inputs.values()) != sorted(current.inputs.values()):
        write(earlier, latest.read_bytes())
    rows = current.rows.copy()
    rows.attrs = {"version": json.dumps({k: v for k, v in vars(current).items() if k != "rows"})}
    with drafting(latest) as draft:
        rows.to_parquet(draft, index=False)
    return _read(earlier)


def _read(path: Path) -> Version | None:
    if not path.exists():
        return None
    try:
        rows = pd.read_parquet(path)
        return Version(rows=rows, **json.loads(rows.attrs.pop("version")))
    except (OSError, ValueError, KeyError):
        log.warning("%s is damaged, so there is nothing to compare with", path)
        return None
