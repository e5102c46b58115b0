"""What a posterior must not be trusted for: classes that look alike, and emptied states."""

import numpy as np
import pandas as pd
import xarray as xr

from pakake.config.models import Model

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
