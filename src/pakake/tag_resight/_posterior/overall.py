"""Rates for the whole study, from a model that gives them by group.

Each group counts by its share of the females that were marked.
"""

import json

import numpy as np
import xarray as xr

from pakake.fitting.summary import POOLED
from pakake.tag_resight._posterior.keys import SIZES
from pakake.tag_resight._process.euler_lotka import root_over_sites

UNFOLLOWED_BIRTHS = "share_of_births_at_ages_not_followed"
_MOST_OF_THE_STUDY = 0.75
_AVERAGED = (
    *(
        prefix + rate
        for prefix in ("", "mean_", "any_season_", "identified_")
        for rate in ("survival", "breeding", "first_breeding")
    ),
    *("growth_rate", "mean_growth_rate", "elasticity", "age_at_first_breeding"),
    *(f"{old}{when}_growth_rate" for old in ("", "lower_") for when in ("identified", "recent")),
    UNFOLLOWED_BIRTHS,
)


def shares(posterior: xr.Dataset) -> xr.DataArray | None:
    """By each covariate that makes groups. None if there is none."""
    strata = json.loads(posterior.attrs.get("strata", "{}"))
    if not (strata and SIZES in posterior.attrs):
        return None
    sizes = xr.DataArray(json.loads(posterior.attrs[SIZES]), strata, list(strata))
    females = sizes.isel(sex=sizes["sex"].data != "M") if "sex" in strata else sizes
    return females / females.sum()


def overall(quantities: dict[str, xr.DataArray], share: xr.DataArray) -> dict[str, xr.DataArray]:
    """`overall_NAME`, for each of the main quantities that has been found."""
    means = {
        f"overall_{n}": mean_by_share(quantities[n], share) for n in _AVERAGED if n in quantities
    }
    growth = (name for name in means if name.endswith("growth_rate"))
    return means | {f"{name}_below_1": below_1(means[name]) for name in growth}


def below_1(growth: xr.DataArray) -> xr.DataArray:
    """Its mean in the summary is the chance of decline."""
    return (growth < 1).astype(float).expand_dims(POOLED)


def holds_overall(marks: xr.DataArray, share: xr.DataArray | None) -> xr.DataArray:
    """Whether something that is true or false of each group is true of most of the females."""
    return marks if share is None else mean_by_share(marks, share) >= _MOST_OF_THE_STUDY


def growth_if_mixed(births: np.ndarray, shape: xr.DataArray, share: xr.DataArray) -> xr.DataArray:
    """The growth rate if each pup joins a group by these shares, whatever her mother's was.

    That suits a trait such as mass, where the mean of the groups' own growth rates suits separate
    colonies. `shape` names the middle axes of `LifeCycle.births`.
    """
    sites = "daughters_site", "mothers_site"
    named = xr.DataArray(births, shape.coords, ("mothers_age", *shape.dims, *sites))
    mixed = mean_by_share(named, share).transpose("mothers_age", ..., *sites)
    return mixed[0, ..., 0, 0].copy(data=root_over_sites(np.asarray(mixed)))


def mean_by_share(draws: xr.DataArray, share: xr.DataArray) -> xr.DataArray:
    """Over the groups, each by its share."""
    return (draws * share).sum(share.dims, skipna=False)
