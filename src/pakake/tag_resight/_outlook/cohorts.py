"""The females in each past season, from the cohorts that were born and the rates that they met."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from pakake._projection.engine import a_year_on
from pakake.tag_resight._outlook.futures import Future

_USUAL_SD = 0.15  # of the log of a season's pups, where too few counts can show it


def females_by_season(future: Future, pups: Mapping[int, float]) -> dict[int, np.ndarray]:
    """By draw, group and stage, from the first season with a count of living female `pups`.

    Older cohorts start in the stable age distribution of the `future`'s seasons. With no counts,
    they are expected values that start from one pup, in the first season.
    """
    population, rng = future.population, np.random.default_rng([future.seed, 2])
    dice, is_pup = rng if pups else None, population.stages.age == 0
    stable, one_pup = future.stable, population.pups()
    first, draws = min(pups, default=population.seasons[0]), len(stable)
    born = filled_in(pups, draws, rng)
    if pups:  # one season's pups are no exact guide to the cohorts before them
        size = pups[first] * rng.lognormal(0, _sd_of_a_count(pups), (draws, 1, 1))
        stable = rng.poisson(np.minimum(stable * size, 1e12))
    females, by_season = stable, {}
    for season in range(first, population.seasons[-1] + 2):
        if season > first:
            table = population.seasonal[:, population.seasons.index(season - 1)].astype(float)
            females = a_year_on(population.stages, future.year(table), females, dice=dice)
        if season in born:
            counts = born[season][:, None, None] * one_pup[..., is_pup]
            females[..., is_pup] = np.floor(counts + rng.random(counts.shape))
        by_season[season] = females
    return by_season


def filled_in(
    pups: Mapping[int, float], draws: int, rng: np.random.Generator
) -> dict[int, np.ndarray]:
    """By draw, for each season from the first count to the last. Between two counts, the log of the
    number walks at random from the one to the other."""
    seasons, sd = sorted(pups), _sd_of_a_count(pups) * 2**0.5
    born = {season: np.full(draws, float(pups[season])) for season in seasons}
    for before, after in pairwise(seasons):
        walk = rng.normal(0, sd, (after - before, draws)).cumsum(axis=0)
        start, end = np.log1p([pups[before], pups[after]])
        for step in range(1, after - before):
            share = step / (after - before)
            logs = start + share * (end - start) + walk[step - 1] - share * walk[-1]
            born[before + step] = np.expm1(logs).clip(min=0)
    return born


def _sd_of_a_count(pups: Mapping[int, float]) -> float:
    """Of their logs about a straight line."""
    if len(pups) < 5:
        return _USUAL_SD
    seasons, logs = np.array(list(pups), float), np.log1p(list(pups.values()))
    residuals = logs - np.polyval(np.polyfit(seasons - seasons[0], logs, 1), seasons - seasons[0])
    return float(residuals.std(ddof=2))
