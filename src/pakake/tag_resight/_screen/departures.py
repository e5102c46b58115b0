"""How far a relaxed model departs from each assumption, and what counts as far."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logit, ndtr

from pakake.tag_resight._screen.modes import rough_interval
from pakake.tag_resight.design import Design

CHANCE_TREND = 0.005  # a p-value below this is evidence of missed pups
_YEARS_OF_WEAR = 5
Size = Callable[[xr.Dataset, Design], xr.DataArray | np.ndarray]  # by draw; 0 if there is none


class Departure(NamedTuple):
    """How to measure a departure from an assumption, and what size counts as large."""

    size: Size
    large: float

    def is_ruled_out(self, draws: xr.Dataset, design: Design) -> bool:
        """Whether the 95% interval holds no large departure."""
        return bool(np.abs(rough_interval(self.size(draws, design))).max() < self.large)


def _effect(cell: str) -> Size:
    return lambda draws, _: draws["effect"].sel(effect_cell=cell, drop=True)


def _spread_of_classes(rate: str) -> Size:
    """The SD between animals, on the logit scale."""
    return lambda draws, _: (
        draws["class_difference"].sel(class_difference_rate=rate)
        * np.sqrt(draws["class_share"].prod("hidden_class"))
    )


def _reluctance_to_start(draws: xr.Dataset, design: Design) -> xr.DataArray:
    """The logit of first breeding less a non-breeder's, at the first three ages that have both."""
    starts, resumes = (draws[f"typical_{r}"].isel(bred=0) for r in ("first_breeding", "breeding"))
    both = np.flatnonzero((starts * resumes).mean(["chain", "draw"]) > 0)[:3]
    starts, resumes = (logit(r.isel(age=both).clip(1e-9, 1 - 1e-9)) for r in (starts, resumes))
    return (starts - resumes).mean("age")


def _ageing(draws: xr.Dataset, design: Design) -> np.ndarray:
    cells = ["tag_loss, newly_tagged", "tag_loss, tag_age"]
    new, yearly = np.abs(draws["effect"].sel(effect_cell=cells).data.T)
    return np.maximum(new, _YEARS_OF_WEAR * yearly)


def _bend_with_age(rate: str) -> Size:
    """The SD of the smooth over the cases at risk, about the mean of each age class."""

    def size(draws: xr.Dataset, design: Design) -> np.ndarray:
        effect = design.effects.of[rate]
        own = [label == "age" or label.startswith("s(age)") for label in effect.regression.labels]
        by_age = effect.estimated.groupby("age").agg({"row": "first", "count": "sum"})
        coefficients = design.effects.coefficients(draws["effect"].data[0])[rate]
        logits = coefficients[:, own] @ effect.rows[by_age["row"]][:, own].T
        age_class = np.searchsorted(design.variant.model.age_classes, by_age.index, side="right")
        weights = (age_class[:, None] == age_class) * by_age[["count"]].to_numpy()
        gaps = logits - logits @ weights / weights.sum(axis=0)
        return np.sqrt(np.average(gaps**2, axis=1, weights=by_age["count"]))

    return size


def _spread_of_pups_years(draws: xr.Dataset, design: Design) -> xr.DataArray:
    is_year = draws["effect_cell"].str.startswith("survival, pup | season")
    return draws["effect"].isel(effect_cell=is_year.data).std("effect_cell")


# A departure is a difference of logits, or else a share of animals.
DEPARTURES = {
    "pup_survival": Departure(_effect("survival, pup"), 0.5),
    "transients": Departure(_effect("survival, newly_marked_older"), 0.5),
    "absence": Departure(lambda d, _: 1 - d["availability"].median("availability_class"), 0.1),
    "presence_memory": Departure(lambda d, _: d["presence_memory"], 1),
    "missed_pups": Departure(lambda d, _: 1 - d["share_of_pups_recorded"], 0.1),
    "sighting_classes": Departure(_spread_of_classes("sighting"), 0.5),
    "breeding_classes": Departure(_spread_of_classes("breeding"), 0.5),
    "pre_breeders": Departure(_reluctance_to_start, 0.5),
    "ageing_tags": Departure(_ageing, 0.5),
    "emigration": Departure(lambda d, _: 1 - d["fidelity"], 0.02),
    "misreads": Departure(lambda d, _: d["share_misread"], 0.01),
    "false_pups": Departure(lambda d, _: d["false_pup_in_a_day"], 0.05),
    "survival_by_age": Departure(_bend_with_age("survival"), 0.5),
    "breeding_by_age": Departure(_bend_with_age("breeding"), 0.5),
    "sighting_by_age": Departure(_bend_with_age("sighting"), 0.5),
    "availability_by_age": Departure(_bend_with_age("availability"), 0.5),
    "pup_years": Departure(_spread_of_pups_years, 0.5),
}


def record_grows_with_days(histories: pd.DataFrame, animals: pd.DataFrame, adult_age: int) -> bool:
    """Whether a pup is clearly likelier to be recorded if her mother is seen on more days."""
    return p_value_of_trend(histories, animals, adult_age) < CHANCE_TREND


def p_value_of_trend(histories: pd.DataFrame, animals: pd.DataFrame, adult_age: int) -> float:
    """Of Mantel's (1963) one-sided test that a pup's record grows likelier with log days seen.

    It compares adult females within each season and kind of mark.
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
    return float(ndtr(-covariance / np.sqrt(variance))) if variance > 1e-9 else 1
