"""The share of the living animals in each state that is not recorded, or is a site."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake.tag_resight._posterior.by_state import (
    RATES,
    STATE_KEYS,
    life_cycle,
    mean_by_state,
    states_of,
)
from pakake.tag_resight._process.projection import Females, LifeCycle
from pakake.tag_resight.design import Design

_FEW = 1e-9  # animals, in a state that none reaches, so that its rates still have a mean


def _releases(design: Design) -> pd.Series:
    """Their number by age, breeding state and site."""
    encounters = design.encounters
    site = 0 * encounters.age if encounters.site is None else encounters.site
    grids = {"age": encounters.age, "bred": encounters.bred, "site": site}
    table = pd.DataFrame({name: encounters.at_release(grid) for name, grid in grids.items()})
    return table[table["site"] >= 0].value_counts().sort_index()


def shares_of_the_living(posterior: xr.Dataset, design: Design) -> xr.DataArray:
    """The releases, carried forward at the mean rates. Without ages, each year of their lives
    counts by the share of the study's intervals that could follow it."""
    model, ages = design.variant.model, design.variant.ages
    rates = {
        rate: mean_by_state(posterior, rate) for rate in RATES if f"typical_{rate}" in posterior
    }
    rates.setdefault("breeding", 0 * rates["survival"])
    rates = {name: rate.reindex(bred=[0, 1]) for name, rate in rates.items()}
    cycle, shape = life_cycle(posterior, rates, 0, model)
    states = states_of(posterior, posterior.sizes)
    sizes = design.n_ages, 2, *(posterior.sizes[key] if key in states else 1 for key in STATE_KEYS)
    living = np.full((*shape.shape, *sizes), _FEW)
    arrivals, females = _arrivals(posterior, design, cycle, shape), defaultdict[Any, Any](float)
    years = design.n_ages if ages else len(design.seasons) - 1
    for year in range(years):
        for state, number in (pair for one in arrivals[year] for pair in one.items()):
            females[state] = females[state] + number
        for state, number in females.items():
            place = year * ages, state.bred, state.pre_breeder, state.hidden_class, state.site
            living[(..., *place)] += number * (1 if ages else 1 - year / years)
        females = defaultdict(float, cycle.a_year_later(year, females))
    living = living[(..., *(slice(None) if key in states else 0 for key in STATE_KEYS))]
    numbers = xr.DataArray(living, shape.coords, (*shape.dims, "age", "bred", *states))
    return (numbers / numbers.sum(["age", "bred", *states])).isel(bred=slice(design.n_bred))


def _arrivals(
    posterior: xr.Dataset, design: Design, cycle: LifeCycle, shape: xr.DataArray
) -> defaultdict[int, list[Females]]:
    """By age at release."""
    model, arrivals = design.variant.model, defaultdict(list)
    female = shape["sex"] != "M" if "sex" in shape.dims else 1
    for (age, bred, site), count in _releases(design).items():
        never = posterior.get("pre_breeder_at_release", 0) if age > model.age_classes[0] else 1
        never = (xr.zeros_like(shape) + never * female * (model.pre_breeders and not bred)).data
        for pre_breeder, share in enumerate([1 - never, never][: 1 + model.pre_breeders]):
            factors = {"bred": bred, "site": site, "pre_breeder": pre_breeder}
            arrivals[age].append(cycle.entering(count * share, **factors))
    return arrivals
