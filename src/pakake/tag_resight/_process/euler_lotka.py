"""The growth rate of a life cycle, as the root of the Euler-Lotka equation."""

import numpy as np

from pakake.tag_resight._process.projection import LifeCycle

_BISECTIONS = 50
NUDGE = 1e-6  # the proportional change in a rate, for its elasticity
_SQUARINGS = 16
LONGEST_LIFE = 200  # years: with movement, it stands for no last age


def growth_of(cycle: LifeCycle, max_age: int | None) -> np.ndarray:
    """With no `max_age`, the oldest age's rates hold for ever."""
    if max_age or cycle.n_sites > 1:
        return root_over_sites(cycle.births(max_age or LONGEST_LIFE))
    return _without_a_last_age(cycle)


def with_old_age(births: np.ndarray, oldest: int) -> np.ndarray:
    """`LifeCycle.births`, if survival falls in a straight line from that of the oldest age that
    was followed, to 0 at the last age."""
    last = len(births)
    kept = ((last - np.arange(last)) / max(last - oldest, 1)).clip(max=1)
    return births * kept.cumprod().reshape(-1, *[1] * (births.ndim - 1))


def root_over_sites(births: np.ndarray) -> np.ndarray:
    """From `LifeCycle.births`. At the growth rate, the matrix of discounted daughters has a
    dominant eigenvalue of 1. Its two eigenvectors weigh the sites into one Euler-Lotka equation,
    whose root is exact to first order, so a few rounds settle it."""
    rate, ages = _root(births.sum(axis=-2).mean(axis=-1)), np.arange(1.0, len(births) + 1)
    for _ in range(_BISECTIONS if births.shape[-1] > 1 else 0):
        discount = np.moveaxis(rate.clip(min=1e-3)[..., None] ** -ages, -1, 0)
        matrix = np.einsum("a...,a...ij->...ij", discount, births) + 1e-300
        for _ in range(_SQUARINGS):  # which leaves the outer product of those eigenvectors
            matrix = matrix / matrix.max(axis=(-2, -1), keepdims=True)
            matrix = matrix @ matrix
        weights = matrix / np.trace(matrix, axis1=-2, axis2=-1)[..., None, None]
        before, rate = rate, _root(np.einsum("a...ij,...ji->a...", births, weights))
        if np.abs(rate - before).max() < 1e-7:
            break
    return rate


def _without_a_last_age(cycle: LifeCycle) -> np.ndarray:
    """By bisection. The daughters born after the oldest age are a geometric series of matrices."""
    by_site, females = cycle.daughters(max(cycle.oldest, 2))
    born, states = by_site[..., 0], list(females)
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
