"""The growth rate of the age by breeding-state matrix, and its elasticities.

Females are counted in the breeding season. A female of age a and state b survives with chance S
and then breeds with chance B; a breeder adds `female_share` of a tagged pup. The oldest age
keeps its rates for later ages: up to `max_age`, at which all die, or without one for ever.
"""

import numpy as np

from pakake.tag_resight._process.projection import LifeCycle

_BISECTIONS = 50
_NUDGE = 1e-6


def growth_rate(
    survival: np.ndarray, breeding: np.ndarray, female_share: float, max_age: int | None = None
) -> np.ndarray:
    """The dominant eigenvalue, for rates whose last two axes are age and breeding state.

    It is the root of the Euler-Lotka equation, which takes far less work than an eigenvalue for
    each of thousands of draws.
    """
    cycle = LifeCycle(survival, breeding, female_share)
    return _root(cycle.daughters(max_age)[0]) if max_age else _without_a_last_age(cycle)


def _without_a_last_age(cycle: LifeCycle) -> np.ndarray:
    """By bisection. The daughters born after the oldest age are a geometric series of matrices."""
    born, females = cycle.daughters(max(cycle.oldest, 1))
    states = list(females)
    matrix = np.zeros((*born.shape[1:], len(states), len(states)))
    for before, state in enumerate(states):
        for after, chance in cycle.transitions(cycle.oldest, state):
            matrix[..., states.index(after), before] += chance
    last = np.stack(list(females.values()), axis=-1)[..., None]
    fecundity = np.array([cycle.fecundity(state) for state in states])
    low = np.abs(np.linalg.eigvals(matrix)).max(axis=-1) + 1e-12  # the rate of the oldest alone
    high = np.full_like(low, 1 + fecundity.max())
    for _ in range(_BISECTIONS):
        rate = (low + high) / 2
        discounted = np.eye(len(states)) - matrix / rate[..., None, None]
        births = np.linalg.solve(discounted, last)[..., 0] @ fecundity
        for younger in born[-2::-1]:
            births = younger + births / rate
        replaces = births / rate > 1
        low, high = np.where(replaces, rate, low), np.where(replaces, high, rate)
    return (low + high) / 2


def _root(daughters: np.ndarray) -> np.ndarray:
    """The growth rate, given a pup's expected daughters at each age from 1. On the log scale the
    Euler-Lotka equation is convex, so Newton's method converges from any start."""
    log_rate, breeds = np.zeros(daughters.shape[1:]), daughters.any(axis=0)
    daughters = np.where(breeds, daughters, 1)
    for _ in range(_BISECTIONS):
        discount, total, slope = np.exp(-log_rate), 0, 0
        for at_age in daughters[::-1]:
            total = (total + at_age) * discount
            slope = slope * discount + total
        step = np.log(total) * total / slope
        log_rate += step
        if np.abs(step).max() < 1e-9:
            break
    return np.exp(log_rate) * breeds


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
    for change in (0, -_NUDGE):  # downward, so that no chance passes 1
        rates = [survival, breeding]
        rates[rate] = rates[rate] * np.exp(change * cells)
        growth.append(np.log(growth_rate(rates[0], rates[1], female_share, max_age)))
    return (growth[0] - growth[1]) / _NUDGE
