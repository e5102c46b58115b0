"""Rates by hidden class, site and whether she has bred; and their means over the living."""

import json
from collections.abc import Collection, Hashable, Iterator, Mapping
from itertools import combinations

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from pakake.config.models import Model
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._posterior.keys import DESIGN, FIXED
from pakake.tag_resight._process.projection import KEYS, KeyedRate, LifeCycle

STATE_KEYS = ("pre_breeder", "hidden_class", "current_site")
LIVING = "typical_share_of_living"  # by age, breeding state and those keys
RATES = ("survival", "breeding", "first_breeding")
_MOST_IN_DOUBLE_PRECISION = 8_000_000
_FACTORS = {"current_site": "site", "from_site": "site"}  # as the process names them


def groups_of(posterior: xr.Dataset) -> set[str]:
    """The user's covariates that are keys of its rates. One may have the name of a state."""
    return set(json.loads(posterior.attrs.get("strata", "{}")))


def states_of(posterior: xr.Dataset, dimensions: Collection[Hashable]) -> list[str]:
    """Those of these dimensions that are `STATE_KEYS`."""
    return [key for key in STATE_KEYS if key in dimensions and key not in groups_of(posterior)]


def rate_by_state(posterior: xr.Dataset, rate: str, compact: bool = False) -> xr.DataArray:
    """By season, age, breeding state, and each other key that it depends on. NaN where no animal
    can be. If `compact`, a very large one is in single precision, as the stored draws are."""
    values, kind = _by_kind_of_age(posterior, rate)
    if compact and values.size / values.sizes["age"] * len(kind) > _MOST_IN_DOUBLE_PRECISION:
        values = values.astype("float32")
    return values.isel(age=kind).assign_coords(age=posterior["age"].data)


def mean_by_state(posterior: xr.Dataset, rate: str) -> xr.DataArray:
    """The mean of `rate_by_state` over every season."""
    values, kind = _by_kind_of_age(posterior, rate)
    mean = values.mean("season", skipna=False)
    return mean.isel(age=kind).assign_coords(age=posterior["age"].data)


def _by_kind_of_age(posterior: xr.Dataset, rate: str) -> tuple[xr.DataArray, np.ndarray]:
    """The rate at one of each set of ages that share it, and which of those each age is like."""
    deciding = [
        posterior[f"typical_{rate}"],
        posterior["age"] >= posterior.attrs["first_breeding_age"],
    ]
    names = (kind + rate.removeprefix("first_") for kind in (DESIGN, FIXED))
    deciding += [posterior[name] for name in names if name in posterior.coords]
    contents = [
        b"".join(one.variable.isel(age=age).data.tobytes() for one in deciding)
        for age in range(posterior.sizes["age"])
    ]
    examples, kind = np.unique([contents.index(one) for one in contents], return_inverse=True)
    return _at_every_age(posterior.isel(age=examples), rate), kind


def _at_every_age(posterior: xr.Dataset, rate: str) -> xr.DataArray:
    family, typical = rate.removeprefix("first_"), posterior[f"typical_{rate}"]
    year = posterior.get(f"{family}_year_effect", xr.zeros_like(posterior["season"]))
    adult = posterior["age"] >= posterior.attrs["first_breeding_age"]
    year = year * adult if family == "breeding" else year
    values = expit(logit(typical) + year + shifts(posterior, family))
    if FIXED + family in posterior.coords:  # but a rate that is 0 by construction stays so
        values = _with_fixed(posterior, family, values).where(typical > 0, values)
    values = values.where(adult | (posterior["bred"] == 0))
    if family == "breeding" and "typical_first_breeding" in posterior:
        values = values.where(typical > 0)
        if "pre_breeder" in values.dims:
            values = values.sel(pre_breeder=int(rate != family), drop=True)
    return values.transpose(*SAMPLE, "season", ...)


def sighting_by_state(
    posterior: xr.Dataset, name: str = "sighting", more: xr.DataArray | int = 0
) -> xr.DataArray:
    """By cell, and each other key that it depends on, with `more` added to its logit. The `name`
    may be `SEASONAL_SIGHTING`, whose season is that before the sighting."""
    values = expit(logit(posterior["sighting"]) + shifts(posterior, "sighting", name) + more)
    return _with_fixed(posterior, name, values) if FIXED + name in posterior.coords else values


def _with_fixed(posterior: xr.Dataset, name: str, values: xr.DataArray) -> xr.DataArray:
    fixed = posterior[FIXED + name].reset_coords(drop=True)
    return values.where(fixed.isnull() | values.isnull(), fixed)


def shifts(posterior: xr.Dataset, rate: str, name: str = "") -> xr.DataArray | int:
    """What formulas and hidden classes add to a rate's logit. It is NaN where no animal can be.
    `name` is that of its design, if it is not the rate's."""
    effect: xr.DataArray | int = 0
    if (design := DESIGN + (name or rate)) in posterior.coords:
        effect = posterior[design].reset_coords(drop=True)
        if "effect" in posterior:
            effect = xr.dot(posterior["effect"].reset_coords(drop=True), effect, dim="effect_cell")
    if rate not in posterior.coords.get("class_difference_rate", ()):
        return effect
    difference = posterior["class_difference"].sel(class_difference_rate=rate, drop=True)
    first_share = posterior["class_share"].isel(hidden_class=0, drop=True)
    return effect + difference * (first_share + posterior["hidden_class"] - 2)


def among_the_living(
    posterior: xr.Dataset, rate: str, values: xr.DataArray, kept: Collection[Hashable] = ()
) -> xr.DataArray:
    """Its mean over each state key that is not `kept`, by the shares of the living animals."""
    merged = [key for key in states_of(posterior, values.dims) if key not in kept]
    if not merged:
        return values
    living = posterior[LIVING]
    if rate == "sighting":
        living = living.sum("age").isel(bred=values["sighting_bred"].variable, drop=True)
        living = living.drop_vars("bred", errors="ignore")
    elif rate != "survival" and "pre_breeder" in states_of(posterior, living.dims):
        living = living.sel(pre_breeder=int(rate == "first_breeding"), drop=True)
    living = living.sum([k for k in states_of(posterior, living.dims) if k not in values.dims])
    first = {key: 0 for key in (*SAMPLE, "season") if key in values.dims}
    weight = living * values.isel(first, drop=True).notnull()
    total = weight.sum(merged)
    share = (weight / total.where(total > 0)).astype(values.dtype)
    return xr.dot(values.fillna(0), share, dim=merged).transpose(*SAMPLE, ...)


def every_table(
    posterior: xr.Dataset, rate: str, name: str, values: xr.DataArray
) -> Iterator[tuple[str, xr.DataArray]]:
    """The quantity for all living animals, and then by each combination of its state keys. The
    summary drops what follows a space in a name."""
    keys = states_of(posterior, values.dims)
    for kept in (some for size in range(len(keys) + 1) for some in combinations(keys, size)):
        yield " by ".join([name, *kept]), among_the_living(posterior, rate, values, kept)


def life_cycle(
    posterior: xr.Dataset, rates: Mapping[str, xr.DataArray], female_share: float, model: Model
) -> tuple[LifeCycle, xr.DataArray]:
    """Also an empty array with the dimensions that the rates have besides ages and states."""
    arrays, shape = keyed_rates(posterior, rates)
    return LifeCycle(arrays, female_share, model), shape


def keyed_rates(
    posterior: xr.Dataset, rates: Mapping[str, xr.DataArray]
) -> tuple[dict[str, KeyedRate], xr.DataArray]:
    """The rates as `LifeCycle` takes them, and the array that names their first axes."""
    own = {"age", "bred", *STATE_KEYS, "from_site", "to_site"} - groups_of(posterior)
    # These are the same at all ages and in all seasons.
    rates = {**rates, **{n: posterior[n] for n in ("movement", "class_share") if n in posterior}}
    shape = xr.broadcast(
        *(one.isel({key: 0 for key in one.dims if key in own}, drop=True) for one in rates.values())
    )[0].astype(float)
    arrays = {}
    for name, rate in rates.items():
        keys = sorted(own.intersection(rate.dims), key=lambda k: KEYS.index(_FACTORS.get(k, k)))
        values = rate.fillna(0).astype(float, copy=False)
        values = values.expand_dims([key for key in shape.dims if key not in rate.dims])
        data = values.transpose(*shape.dims, *keys).data
        data = np.broadcast_to(data, shape.shape + data.shape[shape.ndim :])
        arrays[name] = KeyedRate(data, tuple(_FACTORS.get(key, key) for key in keys))
    return arrays, shape
