"""The whole population from which the example's cohorts are tagged.

Its pups are born to its own mothers, at the true rates, so that the pup counts and the resightings
tell the same story. It starts with a stable age structure in the first season of surveys, and is
taken to have been steady before then.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit, logit

from pakake.simulation import truth
from pakake.simulation.truth import Season

_AGES = 36
_YEARS_TO_SETTLE = 100


def female_pups(seasons: Mapping[int, Season], scale: float) -> dict[int, int]:
    """The number of female pups born in each season.

    `seasons` must reach the last published cohort: the population is just large enough that no
    published cohort is more than `truth.TAGGED_SHARE` of its pups.
    """
    surveyed = [seasons[year] for year in range(truth.FIRST_SURVEY, truth.LAST_COHORT + 1)]
    usual = np.mean([_rates(season) for season in surveyed], axis=0)
    females = np.ones((_AGES, 3))
    for _ in range(_YEARS_TO_SETTLE):
        females = _a_year_later(females, usual)
    born = {}
    for year, season in seasons.items():
        born[year] = females[0].sum()
        if year >= truth.FIRST_SURVEY:
            females = _a_year_later(females, _rates(season))
    published = range(truth.FIRST_COHORT, truth.LAST_COHORT + 1)
    size = max(sum(truth.cohort(year)) / born[year] for year in published) / truth.TAGGED_SHARE
    return {year: round(scale * size * pups) for year, pups in born.items()}


def _rates(season: Season) -> np.ndarray:
    """Survival and breeding: by age, and for non-breeders, breeders and pre-breeders."""
    survival = [season.survival(age)[[0, 1, 0]] for age in range(_AGES)]
    breeding = [[*season.breeding(age), recruitment(season, age)] for age in range(_AGES)]
    return np.array([survival, breeding])


def _a_year_later(females: np.ndarray, rates: np.ndarray) -> np.ndarray:
    survivors = (females * rates[0])[:-1]
    breeders = (survivors * rates[1, :-1]).sum(axis=1)
    waiting = survivors[:, 2] * (1 - rates[1, :-1, 2])
    older = np.column_stack([survivors.sum(axis=1) - breeders - waiting, breeders, waiting])
    return np.vstack([[0, 0, breeders.sum() / 2], older])


def survivors(
    pups: int, born: int, seasons: Mapping[int, Season], rng: np.random.Generator
) -> dict[int, int]:
    """How many of these untagged female pups are alive in each season."""
    alive, counts = np.array([pups, 0]), {}
    for year in range(born, max(seasons) + 1):
        counts[year], season = int(alive.sum()), seasons[year]
        alive = rng.binomial(alive, season.survival(year - born))
        breeders = rng.binomial(alive, season.breeding(year - born)).sum()
        alive = np.array([alive.sum() - breeders, breeders])
    return counts


def recruitment(season: Season, age: int) -> float:
    """The chance that a female of this age, who has never bred, breeds in the next season."""
    if season.first_breeding is None or age < truth.CLASS_BOUNDS[0]:
        return season.breeding(age)[0]
    return expit(logit(season.first_breeding) + season.year_effect["breeding"][0])
