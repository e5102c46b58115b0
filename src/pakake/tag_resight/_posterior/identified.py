"""Read which of a posterior's rates the data identify, and average over those seasons alone.

A posterior without these marks, as an earlier release stored it, counts every rate as identified.
"""

import xarray as xr

RATE_KEY = "identified_rate"  # a dimension that keeps the marks apart from every quantity
BY_SEASON, OF_MEANS, OF_SIGHTING = "identifies_season", "identifies_mean", "identifies_sighting"


def identified(posterior: xr.Dataset, mark: str, rate: str = "survival") -> xr.DataArray:
    """True or False, by the keys of the rate. `mark` is one of the three names above."""
    if mark not in posterior.coords:
        always = xr.DataArray(True)
        return always.broadcast_like(posterior["season"]) if mark == BY_SEASON else always
    return posterior[mark].sel({RATE_KEY: rate}, drop=True).reset_coords(drop=True)


def mean_over_seasons(posterior: xr.Dataset, rate: str, values: xr.DataArray) -> xr.DataArray:
    """From draws of this rate by season."""
    return mean_over(identified(posterior, BY_SEASON, rate), values)


def mean_over(seasons: xr.DataArray, values: xr.DataArray) -> xr.DataArray:
    """Over the seasons that are marked, or over all if none identifies the rate by itself."""
    counted = seasons | ~seasons.any("season")
    total = xr.dot(values, counted.astype(values.dtype), dim="season")
    return total.astype(float) / counted.sum("season")
