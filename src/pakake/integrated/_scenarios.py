"""Project the population under changed rates, with the baseline's draws and future seasons."""

import numpy as np
import xarray as xr

from pakake.config._scenario import Scenario
from pakake.fitting.files import SAMPLE
from pakake.integrated._declaration import IntegratedModel
from pakake.integrated._dynamics import Draw, a_year_on, females_by_season, pup_survival_with_future
from pakake.integrated.data import MATURE_AGE, Observations

BASELINE = "baseline"


def projections(
    observed: Observations,
    model: IntegratedModel,
    posterior: xr.Dataset,
    female_share: float,
    seed: int,
    scenarios: dict[str, Scenario],
) -> xr.Dataset:
    """Female pups and mature females, by scenario, from the last season on."""
    values = {str(name): draws.data for name, draws in posterior.items()}
    survival = pup_survival_with_future(observed, model, values, np.random.default_rng(seed))[
        ..., :-1
    ]
    past, future = np.split(survival, [survival.shape[-1] - model.projection_years], axis=-1)
    *_, latest = females_by_season(values, past, female_share)
    every = {BASELINE: Scenario()} | scenarios
    numbers = np.array([project(latest, values, future, female_share, s) for s in every.values()])
    dimensions = "scenario", "season", *SAMPLE
    seasons = observed.cohorts.seasons[-1] + np.arange(model.projection_years + 1)
    return xr.Dataset(
        {
            "pup_production": (dimensions, numbers[:, :, 0]),
            "mature_females": (dimensions, numbers[:, :, MATURE_AGE:].sum(axis=2)),
        },
        {"scenario": list(every), "season": seasons},
    )


def project(
    females: np.ndarray, draw: Draw, pup_survival: np.ndarray, female_share: float, how: Scenario
) -> np.ndarray:
    """By season and age, from these females. No multiplier takes a chance past 1."""
    factors = dict.fromkeys(["immature_survival", "mature_survival"], how.survival)
    factors["breeding"] = how.breeding
    changed = {name: np.minimum(draw[name] * factor, 1) for name, factor in factors.items()}
    numbers = [females]
    for survival in np.moveaxis(np.minimum(pup_survival * how.pup_survival, 1), -1, 0):
        numbers.append(a_year_on(numbers[-1], changed, survival, female_share, how.extra_deaths))
    return np.array(numbers)
