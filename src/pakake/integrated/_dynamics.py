"""How the integrated model's population changes from one season to the next."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import expit, logit

from pakake.integrated._declaration import IntegratedModel
from pakake.integrated.data import MATURE_AGE, PLUS_AGE, Observations

# The 14 living states: ages 0 to 3, then each older age as a non-breeder and as a breeder.
STATE_AGE = np.r_[np.arange(MATURE_AGE), np.arange(MATURE_AGE, PLUS_AGE + 1).repeat(2)]
STATE_BREEDS = np.r_[np.zeros(MATURE_AGE), np.tile([0, 1], PLUS_AGE - MATURE_AGE + 1)] == 1
Draw = dict[str, Any]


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
    breeding = np.moveaxis(draw["breeding"], -1, 0)
    immature = [draw["immature_survival"]] * (MATURE_AGE - 1)
    mature = [draw["mature_survival"]] * len(breeding)
    survivors = females * np.array([pup_survival, *immature, *mature])
    if extra_deaths:
        survivors *= 1 - extra_deaths / np.maximum(survivors.sum(axis=0), extra_deaths)
    females = np.roll(survivors, 1, axis=0)
    females[-1] += survivors[-1]
    females[0] = female_share * (females[MATURE_AGE:] * breeding).sum(axis=0)
    return females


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
