"""How the integrated model's population changes from one season to the next."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import expit, logit

from pakake._projection import engine
from pakake.integrated._declaration import IntegratedModel
from pakake.integrated.data import MATURE_AGE, PLUS_AGE, Observations

# The 14 living states: ages 0 to 3, then each older age as a non-breeder and as a breeder.
STATE_AGE = np.r_[np.arange(MATURE_AGE), np.arange(MATURE_AGE, PLUS_AGE + 1).repeat(2)]
STATE_BREEDS = np.r_[np.zeros(MATURE_AGE), np.tile([0, 1], PLUS_AGE - MATURE_AGE + 1)] == 1
Draw = dict[str, Any]
_AGES = np.arange(PLUS_AGE + 1)
_STAGES = engine.Stages(
    _AGES,
    leads_to=(_AGES + 1).clip(max=PLUS_AGE)[:, None],
    birthplace=0 * _AGES,
    newborn=np.zeros((1, 1), int),
    mixing=np.ones((1, 1)),
)


def females_by_season(
    draw: Draw, pup_survival: np.ndarray, female_share: float
) -> Iterator[np.ndarray]:
    """Expected females by age from the first census, and after each season of `pup_survival`."""
    states = np.moveaxis(draw["initial_females"], -1, 0)
    females = np.array([states[age == STATE_AGE].sum(axis=0) for age in range(PLUS_AGE + 1)])
    yield np.array([female_share * states[STATE_BREEDS].sum(axis=0), *females[1:]])
    for survival in np.moveaxis(pup_survival, -1, 0):
        yield (females := a_year_on(females, draw, survival, female_share))


def a_year_on(
    females: np.ndarray, draw: Draw, pup_survival: Any, female_share: float, extra_deaths: float = 0
) -> np.ndarray:
    """The females by age a season later, with the new pups.

    Extra deaths fall on the year's survivors, at every age alike, before any of them breeds.
    """
    rates = np.broadcast_arrays(pup_survival, draw["immature_survival"], draw["mature_survival"])
    survival = np.stack(rates, axis=-1)[..., np.searchsorted([1, MATURE_AGE], _AGES, side="right")]
    daughter = np.zeros_like(survival)
    daughter[..., MATURE_AGE:] = female_share * draw["breeding"]
    year = engine.Year(survival[..., None, :], np.ones(1), daughter[..., None, :], np.ones(1))
    later = engine.a_year_on(_STAGES, year, np.moveaxis(females, 0, -1)[..., None, :], extra_deaths)
    return np.moveaxis(later[..., 0, :], -1, 0)


def simulated_census(expected: np.ndarray, cv: Any, rng: np.random.Generator) -> np.ndarray:
    """Random pup counts with the model's mean and variance."""
    if np.any(cv):
        expected = rng.gamma(cv**-2.0, expected * cv**2)
    return rng.poisson(expected).astype(float)


def pup_survival_with_future(
    observed: Observations, model: IntegratedModel, values: Draw, rng: np.random.Generator
) -> np.ndarray:
    """Pup survival from the first census on. Seasons not yet seen get new ones from the fitted
    distribution."""
    mean = values["mean_pup_survival"]
    spread = model.sigma * np.sqrt(values.get("tau", np.ones(mean.shape))) * (model.kind != "base")
    spread = values.get("pup_survival_sd", spread)
    noise = spread[..., None] * rng.standard_normal((*mean.shape, model.projection_years))
    future = expit(logit(mean)[..., None] + noise)
    return np.concatenate([values["pup_survival"][..., observed.census_start :], future], axis=-1)
