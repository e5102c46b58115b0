"""Name the integrated model's draws, and derive the quantities that are reported."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from pakake.engines.draws import Draws
from pakake.fitting._priors import only_informed
from pakake.fitting.files import SAMPLE
from pakake.integrated._declaration import IntegratedModel
from pakake.integrated.data import MATURE_AGE, PLUS_AGE, Observations
from pakake.integrated.process import (
    STATE_AGE,
    STATE_BREEDS,
    Draw,
    _counts,
    pup_production,
    tag_shares,
)

RATES = {
    **dict.fromkeys(["mean_pup_survival", "immature_survival", "mature_survival"]),
    **{"breeding": "age", "returning": "returner", "status_recorded": "bred"},
    **dict.fromkeys(["chip_read", "first_year_tag_loss", "tag_loss"]),
}
_RETURNERS = ["immature", "non-breeder", "breeder"]
_OTHERS = {"pup_survival": "season", "initial_females": "state"}
_OTHERS_IF_PRESENT: dict[str, str | None] = {
    **dict.fromkeys(["covariate_intercept", "covariate_slope", "tau", "pup_survival_sd"]),
    **dict.fromkeys(["mean_found_dead", "found_dead_sd", "census_cv"]),
    "found_dead": "season",
}


def label_draws(found: Observations, draws: Draws) -> xr.Dataset:
    states = [
        f"age {age}{'+' * (age == PLUS_AGE)}"
        + (", breeder" if breeds else ", non-breeder") * (age >= MATURE_AGE)
        for age, breeds in zip(STATE_AGE.tolist(), STATE_BREEDS, strict=True)
    ]
    coordinates = {
        "season": found.cohorts.seasons,
        "age": np.arange(MATURE_AGE, PLUS_AGE + 1),
        "returner": _RETURNERS,
        "bred": [0, 1],
        "state": states,
    }
    return xr.Dataset(draws.labelled(RATES | _OTHERS | _OTHERS_IF_PRESENT), coordinates)


def quantities(
    found: Observations,
    model: IntegratedModel,
    posterior: xr.Dataset,
    female_share: float,
    seed: int,
) -> dict[str, xr.DataArray]:
    result = {str(name): draws for name, draws in posterior.items()}
    values = {name: draws.data for name, draws in result.items()}
    rng, sample = np.random.default_rng(seed), values["mean_pup_survival"].shape
    survival = _with_future(found, model, values, rng)
    pups = pup_production(values, survival[..., :-1], female_share)
    counts = _counts(pups, values.get("census_cv", np.zeros(sample))[..., None], rng)
    seasons = found.cohorts.seasons[found.census_start] + np.arange(pups.shape[-1])
    for name, draws in (("pup_production", pups), ("pup_count", counts)):
        result[name] = xr.DataArray(draws, {"season": seasons}, (*SAMPLE, "season"))
    if model.projection_years:
        change = result["pup_production"][..., -1] / result["pup_production"].sel(
            season=found.cohorts.seasons[-1], drop=True
        )
        result["projected_change"] = change.drop_vars("season")

    losses = zip(values["first_year_tag_loss"].ravel(), values["tag_loss"].ravel(), strict=True)
    shares = np.array([tag_shares(*pair, model.conventions) for pair in losses])
    keys = {"age": np.arange(1, PLUS_AGE + 1), "tags": [2, 1, 0]}
    result["tag_share"] = xr.DataArray(shares.reshape(*sample, PLUS_AGE, 3), keys, (*SAMPLE, *keys))
    if "tau" in posterior:
        centre, scale = found.covariate_scale(model.conventions)
        line = posterior["covariate_intercept"] + posterior["covariate_slope"] * logit(
            posterior["pup_survival"]
        )
        result["expected_covariate"] = centre + scale * line
    return only_informed(result, _informed(found, model))


def _with_future(
    found: Observations, model: IntegratedModel, values: Draw, rng: np.random.Generator
) -> np.ndarray:
    """Pup survival from the first census on. Seasons not yet seen get new ones from the fitted
    distribution."""
    mean = values["mean_pup_survival"]
    spread = model.sigma * np.sqrt(values.get("tau", np.ones(mean.shape))) * (model.kind != "base")
    spread = values.get("pup_survival_sd", spread)
    noise = spread[..., None] * rng.standard_normal((*mean.shape, model.projection_years))
    future = expit(logit(mean)[..., None] + noise)
    return np.concatenate([values["pup_survival"][..., found.census_start :], future], axis=-1)


def _informed(found: Observations, model: IntegratedModel) -> dict[str, Any]:
    """Which rates any data bear on. The others are only their priors, and are not reported."""
    cohorts, counted = found.cohorts, found.tag_counts.any(axis=(0, 2))
    watched = np.zeros((3, PLUS_AGE + 1), bool)  # by mark and age
    row, season = np.nonzero(cohorts.watched)
    watched[found.mark[row], (season - cohorts.birth[row]).clip(max=PLUS_AGE)] = True
    ages, tagged = np.asarray(watched.any(axis=0)), watched[0, 1:] | counted
    adults = ages[MATURE_AGE:].any()
    return {
        "chip_read": watched[1].any(),
        "first_year_tag_loss": tagged.any(),
        "tag_loss": tagged[1:].any(),
        "tag_share": tagged.any(),
        "breeding": xr.DataArray(ages[MATURE_AGE:], dims="age"),
        "returning": xr.DataArray([ages[:MATURE_AGE].any(), adults, adults], dims="returner"),
        "status_recorded": adults,
        "found_dead": xr.DataArray(found.searched(model.conventions).any(axis=1), dims="season"),
    }
