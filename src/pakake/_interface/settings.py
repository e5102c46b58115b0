"""Take the DataFrames out of a dict of settings, and leave a name in the place of each."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Settings:
    """Settings as plain values, and the DataFrames that they refer to by name."""

    values: dict[str, Any]
    frames: dict[str, pd.DataFrame]


def plain_settings(given: Mapping[str, Any]) -> Settings:
    """Split the user's settings into plain values and DataFrames.

    The frames are copies, so that later edits to the originals cannot reach the study.
    """
    frames: dict[str, pd.DataFrame] = {}

    def plain(value: Any, where: str) -> Any:
        if isinstance(value, pd.DataFrame):
            name = f"the DataFrame at {where.removeprefix('.')}"
            frames[name] = value.copy()
            return name
        if isinstance(value, Mapping):
            return {key: plain(item, f"{where}.{key}") for key, item in value.items()}
        if isinstance(value, list | tuple | range | np.ndarray):
            return [plain(item, f"{where}.{place}") for place, item in enumerate(value)]
        if isinstance(value, np.generic):
            return value.item()
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return Settings(plain(given, ""), frames)
