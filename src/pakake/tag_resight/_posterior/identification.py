"""Find the rates that the data do not identify. docs/methods/model.md states the rule."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from pakake.tag_resight._posterior import by_state
from pakake.tag_resight._posterior.identified import (
    BY_SEASON,
    OF_MEANS,
    OF_SIGHTING,
    RATE_KEY,
    mean_over,
)
from pakake.tag_resight._posterior.keys import DESIGN, SEASONAL_SIGHTING

if TYPE_CHECKING:  # Numba is slow to import
    from pakake.tag_resight._posterior.curvature import Curvature

_FLAT = 1000  # the SD of a logit that nothing informs
# A rate is not identified beyond both of these SDs: that of its logit, and its own.
_MOST_LOGIT_SD, _MOST_SD = 2.5, 0.1
_RIDGE_SD = 0.3 * _FLAT  # very near 0 or 1, even a flat ridge hardly moves the rate itself
# Nor are a season's rates, if not knowing the chances of sighting multiplies the SD of its survival
# by this much more than it does in the season that is least affected.
_CONFOUNDING = 2


def marks_of_identification(
    curvature: "Curvature", seasons_without_status: list[int]
) -> dict[str, xr.Variable]:
    """The coordinates of a posterior that `identified` reads.

    A season's own rate is judged with every year effect free. A mean over seasons is judged with
    none, since seasons that each say too little may say enough together.
    """
    nudged = curvature.nudged
    free = curvature.covariance(np.full(len(curvature.is_year_effect), _FLAT))
    pooled = curvature.covariance(_FLAT * ~curvature.is_year_effect)
    rates = {
        rate: by_state.among_the_living(nudged, rate, by_state.rate_by_state(nudged, rate))
        for rate in by_state.RATES
        if f"typical_{rate}" in nudged
    }
    season = nudged["season"]
    # An animal's state is misread at the start or the end of these intervals.
    misread = season.isin(seasons_without_status) | (season + 1).isin(seasons_without_status)
    name = SEASONAL_SIGHTING if DESIGN + SEASONAL_SIGHTING in nudged.coords else "sighting"
    seen = by_state.among_the_living(nudged, "sighting", by_state.sighting_by_state(nudged, name))
    usable = ~misread & ~_is_confounded(curvature, rates["survival"], seen, free)
    by_season, of_means = [], []
    for values in rates.values():
        by_season.append(_is_identified(curvature, values, free) & usable)
        of_means.append(_is_identified(curvature, mean_over(by_season[-1], values), pooled))
    sighting = _is_identified(curvature, seen, free)
    return {
        RATE_KEY: xr.Variable(RATE_KEY, list(rates)),
        BY_SEASON: xr.concat(by_season, RATE_KEY).variable,
        OF_MEANS: xr.concat(of_means, RATE_KEY).variable,
        OF_SIGHTING: sighting.expand_dims({RATE_KEY: len(rates)}).variable,
    }


def _is_identified(
    curvature: "Curvature", values: xr.DataArray, covariance: np.ndarray
) -> xr.DataArray:
    sd, logit_sd = _sds(curvature, values, covariance)
    return ~((logit_sd > _RIDGE_SD) | ((logit_sd > _MOST_LOGIT_SD) & (sd > _MOST_SD)))


def _is_confounded(
    curvature: "Curvature", survival: xr.DataArray, sighting: xr.DataArray, free: np.ndarray
) -> xr.DataArray:
    """By season, as its best-informed rate has it.

    In a large study, the way in which age and season add up seems to separate the last survival
    from the last sighting. That rests on the model's form alone.
    """
    slopes = curvature.derivatives(sighting).fillna(0)
    of_sighting = (slopes != 0).any([key for key in slopes.dims if key != "draw"])
    known = curvature.covariance(_FLAT * ~of_sighting.data)
    logit_sd, if_known = (_sds(curvature, survival, one)[1] for one in (free, known))
    if_known = if_known.where(if_known > 0)  # a fixed rate has none
    cells = [key for key in if_known.dims if key != "season"]
    inflation = (logit_sd / if_known).where(if_known == if_known.min(cells)).max(cells)
    return inflation > _CONFOUNDING * inflation.min()


def _sds(
    curvature: "Curvature", values: xr.DataArray, covariance: np.ndarray
) -> tuple[xr.DataArray, xr.DataArray]:
    """Of a rate and of its logit, by the delta method. The second is NaN where no animal can be,
    and where the rate is 0 by construction."""
    rate = values.isel(chain=0, draw=0, drop=True).reset_coords(drop=True)
    slopes = curvature.derivatives(values).transpose("draw", *rate.dims).data.reshape(-1, rate.size)
    variance = (slopes * (covariance @ slopes)).sum(axis=0).clip(min=0)
    sd = rate.copy(data=np.sqrt(variance).reshape(rate.shape))
    return sd, sd / (rate * (1 - rate)).where(rate > 0)
