"""The files in which versions of the data are kept."""

import json
import logging
from pathlib import Path
from typing import Any

import pandas as pd

from pakake.report.pages._former import migrated

log = logging.getLogger(__name__)
OTHER_SETTINGS = "other_settings.parquet"  # the last version that other fits answered for


def read_version(path: Path) -> dict[str, Any] | None:
    """The fields of the `Version` in a file, or None if it is absent or damaged."""
    if not path.exists():
        return None
    try:
        rows = pd.read_parquet(path)
        return migrated(json.loads(rows.attrs.pop("version")), rows)
    except (OSError, ValueError, KeyError):
        log.warning("%s is damaged, so there is nothing to compare with", path)
        return None


def are_same_files(inputs: dict[str, str], others: dict[str, str]) -> bool:
    """By their hashes, whatever their names."""
    return sorted(inputs.values()) == sorted(others.values())
