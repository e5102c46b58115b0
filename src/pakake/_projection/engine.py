"""One year of a population that is counted just after the births.

Numbers are by draw (and anything else), group and stage. With a random generator they are whole,
and subject to demographic chance. Without one they are expected values.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

Dice = np.random.Generator | None
_MOST_IN_A_STAGE = 10**12  # so that runaway growth cannot overflow


@dataclass(frozen=True)
class Stages:
    """A stage is an age and a state.

    Attributes:
        age: By stage.
        leads_to: By stage and outcome: her stage a year later, if she survives.
        birthplace: By stage: the row of `newborn` for her daughters.
        newborn: By birthplace and class: a pup's stage.
        mixing: By mother's and pup's group: the share of pups.
    """

    age: np.ndarray
    leads_to: np.ndarray
    birthplace: np.ndarray
    newborn: np.ndarray
    mixing: np.ndarray

    def apart(self) -> "Stages":
        """The same, if every pup were of her mother's group."""
        return replace(self, mixing=np.eye(len(self.mixing)))

    @cached_property
    def ways_in(self) -> csr_array:
        """By stage, and by the stage and outcome that lead there."""
        ends, size = self.leads_to.ravel(), self.leads_to.size
        return csr_array((np.ones(size, int), (ends, np.arange(size))), (len(self.age), size))


class Year(NamedTuple):
    """The chances in one year. Each can be broadcast to the numbers."""

    survival: np.ndarray
    outcomes: np.ndarray  # with a further axis for those of `Stages.leads_to`
    daughter: np.ndarray  # that a female who is in this stage at the year's end bears one
    classes: np.ndarray  # of a pup; its last axis is the class and not the stage
    arrivals: np.ndarray | None = None  # a factor on the survivors, for net immigration


def a_year_on(
    stages: Stages, year: Year, females: np.ndarray, extra_deaths: Any = 0, dice: Dice = None
) -> np.ndarray:
    """The females a year later, with the new pups. `extra_deaths` is a number, or one by draw."""
    living = survivors(year, females, dice)
    if np.any(extra_deaths):
        living = living - killed(living, extra_deaths, dice)
    return with_births(stages, year, living, dice)


def survivors(year: Year, females: np.ndarray, dice: Dice = None) -> np.ndarray:
    """Of natural deaths, by the stage in which they began the year, with any who arrive."""
    if year.arrivals is None:
        return _some(females, year.survival, dice)
    living = _some(females, year.survival * year.arrivals.clip(max=1), dice)
    more = living * (year.arrivals - 1).clip(min=0)
    return living + (dice.poisson(more) if dice else more)


def killed(living: np.ndarray, deaths: Any, dice: Dice = None) -> np.ndarray:
    """So many of the year's survivors, or all if there are fewer, in proportion to numbers."""
    total, deaths = living.sum(axis=(-2, -1)), np.asarray(deaths, float)
    share = (deaths / np.maximum(np.maximum(total, deaths), 1e-300))[..., None, None]
    if dice is None:
        return living * share
    # Systematic sampling keeps the total as it is asked for, and each stage's expected share.
    running = living.reshape(*total.shape, -1).cumsum(axis=-1) * share[..., 0]
    whole = np.floor(running + dice.random((*total.shape, 1))).astype(np.int64)
    return np.minimum(np.diff(whole, prepend=0).reshape(living.shape), living)


def with_births(stages: Stages, year: Year, living: np.ndarray, dice: Dice = None) -> np.ndarray:
    """These survivors in their new stages, and their pups."""
    flows = _shared_out(living, year.outcomes, dice)
    flat = flows.reshape(-1, stages.leads_to.size)
    females = (stages.ways_in @ flat.T).T.reshape(flows.shape[:-1])
    born = _some(females, year.daughter, dice)
    for place, newborn in enumerate(stages.newborn):
        pups = born[..., stages.birthplace == place].sum(axis=-1)
        pups = _shared_out(pups, stages.mixing, dice).sum(axis=-2)
        females[..., newborn] = _shared_out(pups, year.classes, dice)
    return np.minimum(females, _MOST_IN_A_STAGE) if dice else females


def _some(numbers: np.ndarray, chance: np.ndarray, dice: Dice) -> np.ndarray:
    return dice.binomial(numbers, chance) if dice else numbers * chance


def _shared_out(numbers: np.ndarray, shares: np.ndarray, dice: Dice) -> np.ndarray:
    """With a further axis, by the last axis of the shares."""
    if dice is None:
        return numbers[..., None] * shares
    parts, rest = [], np.flip(np.flip(shares, -1).cumsum(axis=-1), -1).clip(min=1e-300)
    for outcome in range(shares.shape[-1] - 1):
        chance = (shares[..., outcome] / rest[..., outcome]).clip(0, 1)
        parts.append(dice.binomial(numbers, chance))
        numbers = numbers - parts[-1]
    return np.stack([*parts, numbers], axis=-1)
