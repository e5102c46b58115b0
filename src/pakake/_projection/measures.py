"""What a population's rates imply: its stable structure, generation time and bearable deaths."""

from collections.abc import Sequence

import numpy as np

from pakake._projection.engine import Stages, Year, a_year_on, killed, survivors, with_births

_MOST_YEARS_TO_SETTLE, _SETTLED = 400, 1e-5
_SECANT_STEPS = 3
_LOWER_PERCENTILE = 20


def total(females: np.ndarray, counted: np.ndarray | bool = True) -> np.ndarray:
    """Over the groups, and the stages that are `counted`."""
    return (females * counted).sum(axis=(-2, -1))


def stable_structure(
    stages: Stages, year: Year, start: np.ndarray, settled: float = _SETTLED
) -> np.ndarray:
    """The shares by stage that each group would settle to by itself, if every year were this."""
    apart = stages.apart()
    shares = start / start.sum(axis=-1, keepdims=True)
    for _ in range(_MOST_YEARS_TO_SETTLE):
        # Keeping a part of the year before damps the waves that a single cohort sets off.
        later = a_year_on(apart, year, shares) + shares / 4
        before, shares = shares, later / later.sum(axis=-1, keepdims=True)
        if np.abs(shares - before).max() < settled:
            break
    return shares


def generation_time(stages: Stages, year: Year, females: np.ndarray) -> np.ndarray:
    """The mean age of the mothers among these females."""
    born = females * year.daughter
    return total(born * stages.age) / total(born).clip(min=1e-300)


def share_left(
    stages: Stages,
    years: Sequence[Year],
    females: np.ndarray,
    mature: np.ndarray,
    deaths: np.ndarray,
) -> np.ndarray:
    """The expected mature females with these extra deaths each year, over those with none."""
    both = np.stack([females, females]).astype(float)
    for year in years:
        both = a_year_on(
            stages, year, both, np.stack([deaths + 0 * total(females), 0 * total(females)])
        )
    with_deaths, without = total(both, mature)
    return with_deaths / without.clip(min=1e-300)


def bearable_deaths(
    stages: Stages,
    years: Sequence[Year],
    females: np.ndarray,
    mature: np.ndarray,
    ratio: float,
    dice: np.random.Generator | None = None,
) -> np.ndarray:
    """By draw, the yearly extra deaths that leave `ratio` of the mature females after these years.

    With `dice`, the killed and their descendants are followed as if they had lived, so that the
    populations with and without the deaths share every other animal's luck. The loss is taken to be
    in proportion to the deaths, which without density dependence is all but exact.
    """
    deaths = total(females) * (1 - ratio) / len(years) / 4
    for _ in range(_SECANT_STEPS):
        lost = 1 - share_left(stages, years, females, mature, deaths)
        deaths = deaths * (1 - ratio) / lost.clip(min=1e-9)
    if dice is None:
        return deaths
    spared = np.zeros_like(females)
    for year in years:
        living = survivors(year, females, dice)
        dead = killed(living, deaths, dice)
        females = with_births(stages, year, living - dead, dice)
        spared = with_births(stages, year, survivors(year, spared, dice) + dead, dice)
    left, gone = total(females, mature), total(spared, mature)
    return deaths * (1 - ratio) * (left + gone) / np.maximum(gone, 0.5)


def potential_biological_removal(
    numbers: np.ndarray, max_growth: float, recovery_factor: float
) -> float:
    """Wade's (1998), from draws of the numbers."""
    return float(np.percentile(numbers, _LOWER_PERCENTILE) * max_growth / 2 * recovery_factor)
