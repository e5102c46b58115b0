"""Name the draws of pre-breeders, hidden classes, recoveries and movement."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._posterior.by_state import (
    LIVING,
    RATES,
    STATE_KEYS,
    life_cycle,
    rate_by_state,
    states_of,
)
from pakake.tag_resight._process.parameters import destinations
from pakake.tag_resight._process.projection import Females, LifeCycle
from pakake.tag_resight.design import NONE, Design

RELEASES_BY_SITE = "releases_by_site"  # an attribute of the posterior
_FEW = 1e-9  # animals, in a state that none reaches, so that its rates still have a mean


def with_further_states(
    posterior: xr.Dataset, design: Design, draws: Draws, declared: dict[str, np.ndarray]
) -> xr.Dataset:
    model = design.variant.model
    if model.pre_breeders:
        level = design._first_breeding[0]
        by_age = declared["first_breeding_level"][..., level] * (level != NONE)
        posterior["typical_first_breeding"] = (*SAMPLE, "age", "bred"), by_age[..., None] * [1, 0]
    if model.hidden_classes:
        share = expit(draws["class_share_logit"] * [1, -1])
        rates = list(model.hidden_classes)
        posterior = posterior.assign_coords(hidden_class=[1, 2], class_difference_rate=rates)
        posterior["class_share"] = (*SAMPLE, "hidden_class"), share
        posterior["class_difference"] = (
            (*SAMPLE, "class_difference_rate"),
            draws["class_difference"],
        )
    if model.movement:
        keys = ("from_site", "to_site", "current_site")
        posterior = posterior.assign_coords({key: list(design.sites) for key in keys})
        posterior["movement"] = (*SAMPLE, *keys[:2]), _movement(design, declared)
        by_site = _releases(design).groupby("site").sum().reindex(range(len(design.sites)))
        posterior.attrs[RELEASES_BY_SITE] = json.dumps(by_site.fillna(0).tolist())
    if model.pre_breeders:
        posterior = posterior.assign_coords(pre_breeder=[0, 1])
    if model.pre_breeders or model.hidden_classes or model.movement:
        posterior[LIVING] = _living(posterior, design)
    return posterior


def _movement(design: Design, declared: dict[str, np.ndarray]) -> np.ndarray:
    turns = np.stack([declared[f"movement_{n}"] for n in range(len(design.sites) - 1)], axis=-1)
    ones = np.ones_like(turns[..., :1])
    in_turn = np.concatenate([turns, ones], -1) * np.concatenate([ones, 1 - turns], -1).cumprod(-1)
    order = [np.argsort(destinations(site, design)) for site in range(len(design.sites))]
    return np.stack([in_turn[..., site, back] for site, back in enumerate(order)], axis=-2)


def _releases(design: Design) -> pd.Series:
    """Their number by age, breeding state and site."""
    found = design.encounters
    site = 0 * found.age if found.site is None else found.site
    grids = {"age": found.age, "bred": found.bred, "site": site}
    table = pd.DataFrame({name: found.at_release(grid) for name, grid in grids.items()})
    return table[table["site"] >= 0].value_counts().sort_index()


def _living(posterior: xr.Dataset, design: Design) -> xr.DataArray:
    """The releases, carried forward at the mean rates. Without ages, each year of their lives
    counts by the share of the study's intervals that could follow it."""
    model, ages = design.variant.model, design.variant.ages
    rates = {
        rate: rate_by_state(posterior, rate).mean("season")
        for rate in RATES
        if f"typical_{rate}" in posterior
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
    found = xr.DataArray(living, shape.coords, (*shape.dims, "age", "bred", *states))
    return (found / found.sum(["age", "bred", *states])).isel(bred=slice(design.n_bred))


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
