"""What a posterior must not be trusted for: quantities without data, and emptied states."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake.config.models import Model
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import BRAND

RESTING = "share_of_adults_not_breeding"
_FEW = 0.05  # of adults resting, and of pups missed
_OF_THE_PRIORS_SD = 0.7  # a posterior that is wider than this has learnt too little


def share_resting(breeding: xr.DataArray, first_adult_age: int) -> xr.DataArray:
    """The share of non-breeders that the youngest adults' breeding rates would settle to."""
    rates = breeding.sel(age=first_adult_age, method="nearest", drop=True)
    starts, stops = rates.sel(bred=0, drop=True), 1 - rates.sel(bred=1, drop=True)
    return stops / (stops + starts + 1e-12)


def classes_are_told_apart(model: Model, posterior: xr.Dataset) -> bool:
    """If the data do not, the classes' shares and their own rates would be little but the prior."""
    share = posterior["class_share"].data[..., 0]
    a, b = model.priors.class_share
    return bool(share.std() < _OF_THE_PRIORS_SD * np.sqrt(a * b / (a + b + 1)) / (a + b))


def warnings(summary: pd.DataFrame) -> list[str]:
    """Of an emptied state. A model with missed pups can explain any data by "every adult breeds,
    and her pup is often missed". Its breeding and growth rates are then far too high, and no check
    of fit objects. A quarter of the posterior is enough: the other mode may be the true one."""
    resting, recorded = (
        summary[summary["quantity"] == n] for n in (RESTING, "share_of_pups_recorded")
    )
    if not ((resting["q25"] < _FEW).any() and (recorded["q50"] < 1 - _FEW).any()):
        return []
    return [
        "The state of non-breeder has all but emptied: nearly every adult is taken to breed, and "
        f"{1 - recorded['q50'].iloc[0]:.0%} of pups to be missed. The data may not tell that from "
        "fewer births, so the rates of breeding and growth may be far too high."
    ]


def informed(design: Design) -> dict[str, Any]:
    """By quantity, whether any data bear on it. If not, it is only its prior."""
    found = design.encounters
    known: dict[str, Any] = {}
    if design.availability_labels:
        ages = np.unique(found.age[found.followed & (design.effort > 0)])
        classes = np.isin(
            np.arange(len(design.availability_labels)), design.availability_index[ages]
        )
        known = dict.fromkeys(
            ["availability", "availability_after"], xr.DataArray(classes, dims="availability_class")
        )
    if design.variant.model.tag_loss:
        # A count says nothing of loss unless she is followed on from it.
        one, two = ((found.tags == n)[:, :-1][found.followed[:, 1:]].any() for n in (1, 2))
        independent = design.variant.model.tag_loss == "independent"
        if independent:  # there is one rate, and no departure from it
            one = two = one or two
        known |= dict.fromkeys(["tags_1_to_0", "tags_1_to_1"], one)
        known |= dict.fromkeys(["tags_2_to_0", "tags_2_to_1", "tags_2_to_2"], two)
        excesses = ["excess_loss_of_both_tags", "excess_loss_of_one_tag"]
        known |= dict.fromkeys(excesses, one and two and not independent)
        by_tags = found.tags[found.mark != BRAND]
        known["two_tag_log_odds_ratio"] = (by_tags == 1).any() and (by_tags == 2).any()
    if design.variant.model.pre_breeders:
        # Only females that could still be pre-breeders, and are seen again, tell of a level.
        last_seen = np.where(found.days > 0, np.arange(len(design.seasons)), 0).max(axis=1)
        unbred = (found.bred == 1).cumsum(axis=1) == 0
        at_risk = unbred & np.roll(found.followed, -1, axis=1) & found.females[:, None]
        at_risk &= np.arange(len(design.seasons)) < last_seen[:, None]
        level, labels = design._first_breeding
        told = np.isin(np.arange(len(labels)), level[found.age[at_risk]])
        known["first_breeding_level"] = xr.DataArray(told, dims="pre_breeder_age")
        names = (
            f"{prefix}first_breeding" for prefix in ("", "mean_", "any_season_", "identified_")
        )
        known |= dict.fromkeys(names, xr.DataArray(told[level], dims="age"))
    return known
