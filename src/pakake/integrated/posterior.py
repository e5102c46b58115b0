"""Name the integrated model's draws, and derive the quantities that are reported."""

import numpy as np
import xarray as xr
from scipy.special import logit

from pakake.engines.draws import Draws
from pakake.fitting._priors import only_informed
from pakake.fitting.files import SAMPLE
from pakake.integrated._declaration import RETURNERS, IntegratedModel
from pakake.integrated._dynamics import pup_survival_with_future, simulated_census
from pakake.integrated._evidence import informed_rates
from pakake.integrated.data import MATURE_AGE, PLUS_AGE, Observations
from pakake.integrated.process import STATE_AGE, STATE_BREEDS, pup_production, tag_shares

RATES = {
    **dict.fromkeys(["mean_pup_survival", "immature_survival", "mature_survival"]),
    **{"breeding": "age", "returning": "returner", "status_recorded": "bred"},
    **dict.fromkeys(["chip_read", "first_year_tag_loss", "tag_loss"]),
}
_OTHERS = {"pup_survival": "season", "initial_females": "state"}
_OTHERS_IF_PRESENT: dict[str, str | None] = {
    **dict.fromkeys(["covariate_intercept", "covariate_slope", "tau", "pup_survival_sd"]),
    **dict.fromkeys(["mean_found_dead", "found_dead_sd", "census_cv"]),
    "found_dead": "season",
}


def label_draws(found: Observations, draws: Draws) -> xr.Dataset:
    """The draws of each parameter, with its seasons, ages or states as coordinates."""
    states = []
    for age, breeds in zip(STATE_AGE.tolist(), STATE_BREEDS, strict=True):
        label = f"age {age}+" if age == PLUS_AGE else f"age {age}"
        status = "breeder" if breeds else "non-breeder"
        states.append(f"{label}, {status}" if age >= MATURE_AGE else label)
    coordinates = {
        "season": found.cohorts.seasons,
        "age": np.arange(MATURE_AGE, PLUS_AGE + 1),
        "returner": RETURNERS,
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
    """What the summary lists: the parameters, pup numbers past and projected, and tag shares."""
    result = {str(name): draws for name, draws in posterior.items()}
    values = {name: draws.data for name, draws in result.items()}
    rng, sample = np.random.default_rng(seed), values["mean_pup_survival"].shape
    survival = pup_survival_with_future(found, model, values, rng)
    pups = pup_production(values, survival[..., :-1], female_share)
    counts = simulated_census(pups, values.get("census_cv", np.zeros(sample))[..., None], rng)
    seasons = found.cohorts.seasons[found.census_start] + np.arange(pups.shape[-1])
    for name, draws in (("pup_production", pups), ("pup_count", counts)):
        result[name] = xr.DataArray(draws, {"season": seasons}, (*SAMPLE, "season"))
    if model.projection_years:
        latest = result["pup_production"].sel(season=found.cohorts.seasons[-1], drop=True)
        change = result["pup_production"][..., -1] / latest
        result["projected_change"] = change.drop_vars("season")

    losses = zip(values["first_year_tag_loss"].ravel(), values["tag_loss"].ravel(), strict=True)
    shares = np.array([tag_shares(*pair, model.conventions) for pair in losses])
    keys = {"age": np.arange(1, PLUS_AGE + 1), "tags": [2, 1, 0]}
    result["tag_share"] = xr.DataArray(shares.reshape(*sample, PLUS_AGE, 3), keys, (*SAMPLE, *keys))
    if "tau" in posterior:
        centre, scale = found.covariate_scale(model.conventions)
        log_odds = logit(posterior["pup_survival"])
        line = posterior["covariate_intercept"] + posterior["covariate_slope"] * log_odds
        result["expected_covariate"] = centre + scale * line
    return only_informed(result, informed_rates(found, model))
