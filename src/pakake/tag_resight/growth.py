"""The growth rate of the age by breeding-state matrix, and its elasticities.

Females are counted in the breeding season. A female of age a and state b survives with chance S
and then breeds with chance B; a breeder adds `female_share` of a tagged pup. The oldest age
keeps its rates for later ages: up to `max_age`, at which all die, or without one for ever.
"""

import numpy as np

_BISECTIONS = 50
_NUDGE = 1e-6


def growth_rate(
    survival: np.ndarray, breeding: np.ndarray, female_share: float, max_age: int | None = None
) -> np.ndarray:
    """The dominant eigenvalue, for rates whose last two axes are age and breeding state.

    It is the root of the Euler-Lotka equation, which takes far less work than an eigenvalue for
    each of thousands of draws.
    """
    if max_age:
        return _root(_daughters(survival, breeding, female_share, max_age))
    breeders, other = _life(survival, breeding, survival.shape[-2] - 1)
    breeder = breeders[-1] if breeders else np.zeros_like(other)
    oldest, breeds = (np.moveaxis(rate[..., -1, :], -1, 0) for rate in (survival, breeding))
    (a, b), (c, d) = oldest * (1 - breeds), oldest * breeds

    low = (a + d) / 2 + np.sqrt(((a - d) / 2) ** 2 + b * c)  # the rate of the oldest alone
    high = np.full_like(low, 1 + female_share)
    for _ in range(_BISECTIONS):
        rate = (low + high) / 2
        # Breeding from the oldest age on, discounted to that age: a geometric series of matrices.
        with np.errstate(divide="ignore", invalid="ignore"):
            births = rate * (c * other + (rate - a) * breeder) / ((rate - a) * (rate - d) - b * c)
        for younger in reversed(breeders[:-1]):
            births = younger + births / rate
        replaces = female_share * births / rate > 1
        low, high = np.where(replaces, rate, low), np.where(replaces, high, rate)
    return (low + high) / 2


def _life(
    survival: np.ndarray, breeding: np.ndarray, years: int
) -> tuple[list[np.ndarray], np.ndarray]:
    """The share of pups alive and breeding at each age from 1, and alive and not at the last."""
    survival, breeding = (np.moveaxis(rate, (-2, -1), (0, 1)) for rate in (survival, breeding))
    to_breeder, to_other = survival * breeding, survival * (1 - breeding)
    other, breeder = np.ones(survival.shape[2:]), np.zeros(survival.shape[2:])
    breeders = []
    for age in np.arange(years).clip(max=len(survival) - 1):
        rests, breeds = to_other[age], to_breeder[age]
        other, breeder = (
            other * rests[0] + breeder * rests[1],
            other * breeds[0] + breeder * breeds[1],
        )
        breeders.append(breeder)
    return breeders, other


def _daughters(
    survival: np.ndarray, breeding: np.ndarray, female_share: float, max_age: int
) -> np.ndarray:
    """A pup's expected daughters at each age from 1, along a new first axis."""
    return female_share * np.array(_life(survival, breeding, max_age)[0])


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
