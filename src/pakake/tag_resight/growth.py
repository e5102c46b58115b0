"""The growth rate of the age by breeding-state matrix, and its elasticities.

Females are counted in the breeding season. A female of age a and state b survives with chance S
and then breeds with chance B; a breeder adds `female_share` of a tagged pup. The oldest age
keeps its rates for later ages: up to `max_age`, at which all die, or without one for ever.
"""

import numpy as np

from pakake.tag_resight._process.euler_lotka import NUDGE, growth_of
from pakake.tag_resight._process.projection import KeyedRate, LifeCycle


def growth_rate(
    survival: np.ndarray, breeding: np.ndarray, female_share: float, max_age: int | None = None
) -> np.ndarray:
    """The dominant eigenvalue, for rates whose last two axes are age and breeding state.

    It is the root of the Euler-Lotka equation, which takes far less work than an eigenvalue for
    each of thousands of draws.
    """
    rates = {"survival": KeyedRate(survival), "breeding": KeyedRate(breeding)}
    return growth_of(LifeCycle(rates, female_share), max_age)


def elasticity(
    survival: np.ndarray,
    breeding: np.ndarray,
    female_share: float,
    rate: int,
    cells: np.ndarray,
    max_age: int | None = None,
) -> np.ndarray:
    """The proportional change in growth for a proportional change in survival (0) or breeding (1)
    in the marked cells of age and breeding state."""
    growth = []
    for change in (0, -NUDGE):  # downward, so that no chance passes 1
        rates = [survival, breeding]
        rates[rate] = rates[rate] * np.exp(change * cells)
        growth.append(np.log(growth_rate(rates[0], rates[1], female_share, max_age)))
    return (growth[0] - growth[1]) / NUDGE
