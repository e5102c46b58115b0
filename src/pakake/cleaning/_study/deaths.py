"""For a model of recoveries: the interval in which each animal that was found dead had died."""

import numpy as np
import pandas as pd


def with_deaths(records: pd.DataFrame, deaths: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The records with `found_dead`, true in the season that ends that interval; and the input
    rows of the deaths that are used.

    A death belongs to the interval that ends in the season of its record, unless she was recorded
    alive in that season. One after her history has ended is not used. A history goes on after a
    death, for the models that ignore deaths.
    """
    alive = records[records["released"] | (records["days_seen"] > 0)]
    last_alive = alive.groupby("animal_id")["season"].max().reindex(deaths["animal_id"]).to_numpy()
    deaths = deaths.assign(season=np.maximum(deaths["season"], last_alive + 1))
    keys = pd.MultiIndex.from_frame(records[["animal_id", "season"]])
    dying = pd.MultiIndex.from_frame(deaths[["animal_id", "season"]].astype({"season": float}))
    followed = dying.isin(keys)
    return records.assign(found_dead=keys.isin(dying)), deaths["source"][followed].to_numpy()
