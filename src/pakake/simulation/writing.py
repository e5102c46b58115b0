"""Lay simulated arrays out as the tables that a user would supply."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pakake.cohorts import Cohorts


def histories_table(cohorts: Cohorts, seen: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each release and sighting. Columns are by animal, or by animal and season."""
    row, season = np.nonzero(seen | (cohorts.age == 0))
    table = cohorts.animals.iloc[row].assign(season=cohorts.seasons[season])
    return table.assign(
        **{name: np.broadcast_to(v, seen.shape)[row, season] for name, v in columns.items()}
    )


def truth_table(values: Mapping[str, Any], **keys: Iterable[int]) -> pd.DataFrame:
    """True values. An array goes with the first of `keys` that has its length."""
    parts = []
    for name, value in values.items():
        fitting = [{k: list(v)} for k, v in keys.items() if np.shape(value) == (len(list(v)),)]
        parts.append(
            pd.DataFrame({"quantity": name, **(fitting or [{}])[0], "value": np.ravel(value)})
        )
    table = pd.concat(parts)
    return table.astype({key: "Int64" for key in keys if key in table})
