"""Which quantities any data bear on. The others are only their priors, and are not reported."""

from typing import Any

import numpy as np
import xarray as xr

from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import BRAND


def informed(design: Design) -> dict[str, Any]:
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
    return known
