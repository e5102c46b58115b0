"""Name the draws of missed pups and of effects."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logit

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._effects.regression import column_of
from pakake.tag_resight._effects.variables import OF_HER_STATE
from pakake.tag_resight._posterior.overall import SIZES
from pakake.tag_resight.design import Design

DESIGN = "design_of_"  # and a rate: a coordinate that the posterior's `effect` multiplies


def recorded_chance(values: Mapping[str, Any], days: Any, shift: Any) -> Any:
    """That a breeder seen on this many days is recorded as one: 1 - exp(-r days^b)."""
    rate = -np.log1p(-np.minimum(values["pup_recorded_in_a_day"], 1 - 1e-16))
    return -np.expm1(-rate * np.exp(shift) * days ** values.get("days_exponent", 1))


def with_options(
    posterior: xr.Dataset, design: Design, draws: Draws, declared: dict[str, np.ndarray]
) -> xr.Dataset:
    """`declared` holds the draws of the parameters that the process declares."""
    if design.effects.of:
        posterior = _with_effects(
            posterior, design, {"rate_effect": draws["rate_effect"]} | declared
        )
    if design.variant.model.missed_pups:
        posterior = _with_missed_pups(posterior, design, draws, declared)
    return posterior


def effect_of(posterior: xr.Dataset, rate: str) -> xr.DataArray | int:
    """What the formulas add to a rate's logit. It is NaN where a male or a pre-breeder has bred."""
    if DESIGN + rate not in posterior.coords:
        return 0
    design = posterior[DESIGN + rate].reset_coords(drop=True)
    return xr.dot(posterior["effect"].reset_coords(drop=True), design, dim="effect_cell")


def _with_effects(
    posterior: xr.Dataset, design: Design, draws: dict[str, np.ndarray]
) -> xr.Dataset:
    effects, strata = design.effects, design.effects.strata
    parts = [values for name, values in draws.items() if name.endswith("_effect")]
    rates, terms = zip(*effects.labels(), strict=True)
    posterior["effect"] = (*SAMPLE, "effect_cell"), np.concatenate(parts, axis=2) / effects.scale
    names = [f"{rate}, {term}" for rate, term in effects.labels()]
    labels = {
        "effect_rate": ("effect_cell", list(rates)),
        "effect_term": ("effect_cell", list(terms)),
    }
    posterior = posterior.assign_coords({"effect_cell": names} | labels | strata)
    posterior.attrs["strata"] = json.dumps(strata)
    if strata:
        every = pd.MultiIndex.from_product(list(strata.values()))
        sizes = effects.members().value_counts().reindex(every, fill_value=0).to_numpy()
        posterior.attrs[SIZES] = json.dumps(sizes.reshape(every.levshape).tolist())

    for rate in ("survival", "breeding")[: design.n_bred]:
        keys = {name: posterior[name].data for name in ("season", "age", "bred")}
        keys |= strata | _states_in(design, rate)
        grid = _grid(keys)
        grid["newly_marked"] = grid["newly_tagged"] = 1 * ((grid["age"] == 0) & design.variant.ages)
        matrix = _matrix(design, rate, grid)
        if "sex" in strata:
            matrix[(grid["level of sex"] == "M") & ((grid["bred"] == 1) | (rate == "breeding"))] = (
                np.nan
            )
        shape = [*map(len, keys.values()), -1]
        posterior.coords[DESIGN + rate] = (*keys, "effect_cell"), matrix.reshape(shape)
    if "sighting" in effects.of:
        keys = {"sighting_cell": np.arange(posterior.sizes["sighting_cell"])}
        keys |= strata | _states_in(design, "sighting")
        grid = _grid(keys).join(_typical_of_cells(design), on="sighting_cell")
        matrix = _matrix(design, "sighting", grid).reshape(*map(len, keys.values()), -1)
        posterior.coords[DESIGN + "sighting"] = (*keys, "effect_cell"), matrix
    return posterior


def _states_in(design: Design, rate: str) -> dict[str, Any]:
    """The values of each state, besides `bred`, that the rate's formula names."""
    effect, every = (
        design.effects.of.get(rate),
        {"pre_breeder": [0, 1], "current_site": design.sites},
    )
    variables = effect.regression.variables.values() if effect else ()
    return {v.name: every[v.name] for v in variables if v.kind == "moment" and v.name in every}


def _grid(keys: Mapping[str, Any]) -> pd.DataFrame:
    """Every combination, with the columns that a formula looks for."""
    own = ("season", "age", "bred", "sighting_cell")
    names = [name if name in own else f"level of {name}" for name in keys]
    if not names:
        return pd.DataFrame(index=[0])
    grid = pd.MultiIndex.from_product(list(keys.values()), names=names).to_frame(index=False)
    switches = [name for name, levels in keys.items() if list(levels) == ["0", "1"]]
    states = {name: grid[f"level of {name}"] for name in OF_HER_STATE if name in keys}
    return grid.assign(
        **states, **{f"value of {n}": grid[f"level of {n}"].astype(int) for n in switches}
    )


def _matrix(design: Design, rate: str, situations: pd.DataFrame) -> np.ndarray:
    """Per unit of the user's covariates, with a column for every effect of the model."""
    effects = design.effects
    matrix = np.zeros((len(situations), len(effects.scale)))
    if rate in effects.of:
        own = [of == rate for of, _ in effects.labels()]
        matrix[:, own] = effects.of[rate].regression.matrix(situations)
        if "pre_breeder" in _states_in(design, rate):
            matrix[(situations["pre_breeder"] == 1) & (situations["bred"] == 1)] = np.nan
    return matrix * effects.scale


def _typical_of_cells(design: Design) -> pd.DataFrame:
    """Each sighting cell's season, state, and the middle of the ages in it."""
    _, age, *_ = np.nonzero(design.sighting_index >= 0)
    ages = pd.Series(age).groupby(design.sighting_index[design.sighting_index >= 0]).median()
    cells = design.sighting_cells.assign(age=ages.round(), newly_marked=0, newly_tagged=0)
    cells["season"] += design.seasons[0]
    by_season = design.variant.model.resighting != "constant"
    return cells[["age", "bred", "newly_marked", "newly_tagged", *["season"] * by_season]]


def _with_missed_pups(
    posterior: xr.Dataset, design: Design, draws: Draws, declared: dict[str, np.ndarray]
) -> xr.Dataset:
    none = np.zeros((*draws["log_r"].shape[:2], 0))
    values = {
        "pup_recorded_in_a_day": -np.expm1(-np.exp(draws["log_r"])),
        "days_exponent": draws["days_exponent"],
        "release_weight_logit": logit(declared.get("release_weight", none)),
    }
    values = {name: value for name, value in values.items() if value.size}
    posterior = posterior.assign({name: (SAMPLE, value[..., 0]) for name, value in values.items()})

    found, effect = design.encounters, design.effects.of.get("pup_recorded")
    coefficients, levels = declared.get("pup_recorded_effect", none), {}
    matrix = np.zeros((1, 0))
    if effect:
        variables = [v for v in effect.regression.variables.values() if v.categorical]
        levels = {v.name: effect.regression.levels(v.name) for v in variables}
        grid = _grid(levels).set_axis(list(map(column_of, variables)), axis=1)
        matrix = effect.regression.matrix(grid)
    days = np.arange(1, found.days.max() + 1)
    wide = {name: value[..., None] for name, value in values.items()}
    chance = recorded_chance(wide, days[:, None], (coefficients @ matrix.T)[:, :, None, :])
    chance = chance.reshape(*chance.shape[:3], *map(len, levels.values()))
    recorded = xr.DataArray(chance, {"days": days} | levels, (*SAMPLE, "days", *levels))
    shared = {name: levels[name] for name in levels if name in posterior.coords}
    posterior["pup_recorded"] = recorded.reindex({name: posterior[name].data for name in shared})

    # Each recorded pup stands for one over its chance of being recorded.
    row, season = np.nonzero((found.days > 0) & (found.bred == 1))
    rows = np.zeros(len(row), int) if found.recording is None else found.recording[row, season]
    ways, counts = np.unique([found.days[row, season], rows], axis=1, return_counts=True)
    if len(row):
        shift = coefficients @ design.effects.rows("pup_recorded")[ways[1]].T
        breeders = (counts / recorded_chance(values, ways[0], shift)).sum(axis=-1)
        posterior["share_of_pups_recorded"] = SAMPLE, len(row) / breeders
    return posterior
