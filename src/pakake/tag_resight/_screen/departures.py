"""How far a relaxed model departs from each assumption, and what counts as far."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logit, ndtr

from pakake.tag_resight._screen.modes import rough_interval

CHANCE_TREND = 0.005  # a p-value below this is evidence of missed pups
_YEARS_OF_WEAR = 5


class Departure(NamedTuple):
    """How to measure a departure from an assumption, and what size counts as large."""

    size: Callable[[xr.Dataset], xr.DataArray]  # by draw; 0 if the assumption holds
    large: float

    def is_ruled_out(self, draws: xr.Dataset) -> bool:
        """Whether the 95% interval holds no large departure."""
        return bool(np.abs(rough_interval(self.size(draws))).max() < self.large)


def _effect(cell: str) -> Callable[[xr.Dataset], xr.DataArray]:
    return lambda draws: draws["effect"].sel(effect_cell=cell, drop=True)


def _spread_of_classes(rate: str) -> Callable[[xr.Dataset], xr.DataArray]:
    """The SD between animals, on the logit scale."""
    return lambda draws: (
        draws["class_difference"].sel(class_difference_rate=rate)
        * np.sqrt(draws["class_share"].prod("hidden_class"))
    )


def _reluctance_to_start(draws: xr.Dataset) -> xr.DataArray:
    """The logit of first breeding less a non-breeder's, at the first three ages that have both."""
    starts, resumes = (draws[f"typical_{r}"].isel(bred=0) for r in ("first_breeding", "breeding"))
    both = np.flatnonzero((starts * resumes).mean(["chain", "draw"]) > 0)[:3]
    starts, resumes = (logit(r.isel(age=both).clip(1e-9, 1 - 1e-9)) for r in (starts, resumes))
    return (starts - resumes).mean("age")


def _ageing(draws: xr.Dataset) -> xr.DataArray:
    new, yearly = (_effect(f"tag_loss, {term}")(draws) for term in ("newly_tagged", "tag_age"))
    return np.maximum(abs(new), _YEARS_OF_WEAR * abs(yearly))  # type: ignore[return-value]


# A departure is a difference of logits, or else a share of animals.
DEPARTURES = {
    "pup_survival": Departure(_effect("survival, pup"), 0.5),
    "transients": Departure(_effect("survival, newly_marked_older"), 0.5),
    "absence": Departure(lambda d: 1 - d["availability"].median("availability_class"), 0.1),
    "presence_memory": Departure(lambda d: d["presence_memory"], 1),
    "missed_pups": Departure(lambda d: 1 - d["share_of_pups_recorded"], 0.1),
    "sighting_classes": Departure(_spread_of_classes("sighting"), 0.5),
    "breeding_classes": Departure(_spread_of_classes("breeding"), 0.5),
    "pre_breeders": Departure(_reluctance_to_start, 0.5),
    "ageing_tags": Departure(_ageing, 0.5),
    "emigration": Departure(lambda d: 1 - d["fidelity"], 0.02),
}


def record_grows_with_days(histories: pd.DataFrame, animals: pd.DataFrame, adult_age: int) -> bool:
    """Whether an adult female is likelier to be recorded with a pup if she is seen on more days.

    It is Mantel's (1963) test of trend in log days, within each season and kind of mark.
    """
    adult = ~(histories["age"] < adult_age).fillna(False)
    male = histories["animal_id"].isin(animals["animal_id"][animals["sex"] == "M"])
    rows = histories[adult & ~male & (histories["days_seen"] > 0) & ~histories["released"]]
    pairs = rows[["bred"]].astype(float).assign(days=np.log(rows["days_seen"].astype(float)))
    keys = [rows["season"], rows["mark"]]
    centred = pairs - pairs.groupby(keys).transform("mean")
    squares, sizes = (centred**2).groupby(keys).sum(), centred.groupby(keys).size()
    variance = (squares["bred"] * squares["days"] / (sizes - 1).clip(lower=1)).sum()
    covariance = (centred["bred"] * centred["days"]).sum()
    return bool(variance > 1e-9 and ndtr(-covariance / np.sqrt(variance)) < CHANCE_TREND)
