"""The pupping model in NumPy, for one draw. States are non-breeder, breeder and dead."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import betaln, gammaln

from pakake.kernel import markov
from pakake.pupping.data import FIRST_BREEDING_AGE, Observations

Draw = dict[str, Any]
REFERENCE_AGE = 20  # at which the mortality curve and non-breeders' visibility are anchored
HIGHEST_MORTALITY = 0.99


def breeding_curve(draw: Draw, age: np.ndarray) -> np.ndarray:
    """The chance of pupping at each age, after pupping the season before."""
    start, end = draw["plateau_age"], draw["plateau_age"] + draw["plateau_width"]
    rising = np.maximum(start - age, 0) / (start - draw["rising_half_age"])
    falling = np.maximum(age - end, 0) / (draw["falling_half_age"] - end)
    return draw["peak_rate"] * 2 ** -(rising**2 + falling**2) * (age >= FIRST_BREEDING_AGE)


def population_rate(after_breeding: np.ndarray, reduction: Any) -> np.ndarray:
    """The share of living females that pup, from the curve at ages 0, 1, ... on the last axis."""
    shares = [np.zeros(after_breeding.shape[:-1])]
    for rate in np.moveaxis(after_breeding, -1, 0):
        shares.append(rate * (reduction + (1 - reduction) * shares[-1]))
    return np.stack(shares[1:], axis=-1)


def mortality_curve(draw: Draw, age: np.ndarray) -> np.ndarray:
    """The yearly chance of dying at each age."""
    least, at = draw["least_mortality"], draw["safest_age"]
    anchor = np.where(age <= at, draw["mortality_at_0"], draw["mortality_at_20"])
    distance = np.where(age <= at, (at - age) / at, (age - at) / (REFERENCE_AGE - at))
    log_rate = np.log(least) + np.log(anchor / least) * distance ** draw["mortality_curvature"]
    return np.exp(np.minimum(log_rate, np.log(HIGHEST_MORTALITY)))


def log_negative_binomial(count: Any, mean: Any, variance_ratio: Any) -> np.ndarray:
    """The log chance of a count, given its mean and the ratio of its variance to that mean."""
    size = mean / (variance_ratio - 1)
    ways = gammaln(size + count) - gammaln(size) - gammaln(count + 1)
    return ways + count * np.log1p(-1 / variance_ratio) - size * np.log(variance_ratio)


def log_beta_binomial(count: Any, total: Any, share: Any, shape: Any) -> np.ndarray:
    """The log chance of `count` out of `total`, given the mean `share` and the beta's a + b."""
    ways = gammaln(total + 1) - gammaln(count + 1) - gammaln(total - count + 1)
    a, b = shape * share, shape * (1 - share)
    return ways + betaln(count + a, total - count + b) - betaln(a, b)


@dataclass(frozen=True)
class Process:
    """The pupping model at one draw of its parameters."""

    draw: Draw
    study: Observations  # gives the seasons and cohorts that the draw's vectors stand for

    @cached_property
    def moves(self) -> np.ndarray:
        """By birth season, season, and state before and after. Nothing moves up to her birth."""
        draw, season = self.draw, np.arange(len(self.study.cohorts.seasons))
        age = season - season[:, None]
        first_year = np.ones(len(season))
        first_year[self.study.births] = draw["first_year_survival"]
        later_years = 1 - mortality_curve(draw, age.clip(min=1) - 1)
        survival = np.select([age < 1, age == 1], [1, first_year[:, None]], later_years)
        breeds = breeding_curve(draw, age)[..., None] * np.array([draw["non_breeder_factor"], 1])
        moves = np.zeros((*age.shape, 3, 3))
        moves[..., :2, :2] = survival[..., None, None] * np.stack([1 - breeds, breeds], axis=-1)
        moves[..., :2, 2], moves[..., 2, 2] = 1 - survival[..., None], 1
        return moves

    @cached_property
    def cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By season, age and brand: mean observations of each living state, the chance that a
        non-breeder has none before adjustment, and the chance of a birth observation."""
        draw, n = self.draw, len(self.study.cohorts.seasons)
        intensity, birth = np.ones(n), np.zeros(n)
        intensity[self.study.surveys] = draw["season_multiplier"]
        birth[self.study.surveys] = draw["birth_observed"]
        brand = np.array([1, draw.get("brand_multiplier", 1)])
        line = np.interp(np.arange(n), [3, REFERENCE_AGE], [draw["seen_at_3"], draw["seen_at_20"]])
        non_breeders = np.where(np.arange(n) < 3, draw["seen_at_1_and_2"], line)
        by_age = np.column_stack([non_breeders, np.full(n, draw["seen_if_breeder"])])
        means = intensity[:, None, None, None] * brand[:, None] * by_age[:, None, :]
        none = np.exp(log_negative_binomial(0, means[..., 0], draw["variance_ratio"][0]))
        return means, none, np.broadcast_to((birth[:, None, None] * brand).clip(max=1), none.shape)

    def filter(self, found: Observations) -> tuple[np.ndarray, list[np.ndarray], list[markov.Step]]:
        """Each history's log likelihood and filtered states, and the steps that gave them."""
        draw, cohorts = self.draw, found.cohorts
        means, none, birth = self.cells
        no_count = np.exp(log_negative_binomial(0, means[..., 1], draw["variance_ratio"][1]))
        unseen = no_count * (1 - birth)
        blank = np.stack([draw["zero_factor"] * none, unseen, np.ones_like(none)], axis=-1)
        season = np.arange(len(cohorts.seasons))
        evidence = blank[season, cohorts.age.clip(min=0), 1 * found.branded]
        evidence[~cohorts.watched] = 1

        row, season = np.nonzero(found.total)
        cell = season, season - cohorts.birth[row], 1 * found.branded[row, season]
        total, breeder, born = (
            a[row, season, None] for a in (found.total, found.breeder, found.birth)
        )
        counts = log_negative_binomial(total, means[cell], draw["variance_ratio"])
        share, shape = draw["breeder_observation_share"], draw["share_shape"]
        counts += log_beta_binomial(breeder, total, share, shape)
        adjusted = (1 - draw["zero_factor"] * none[cell]) / (1 - none[cell])
        if_breeder = np.where(born[:, 0], birth[cell], 1 - birth[cell])
        factors = np.column_stack([adjusted * ~born[:, 0], if_breeder])
        evidence[row, season] = np.column_stack([np.exp(counts) * factors, np.zeros(len(row))])

        steps = []
        for t in range(1, len(cohorts.seasons)):
            active = np.searchsorted(cohorts.birth, t)
            steps.append(
                markov.Step(self.moves[:, t], cohorts.birth[:active], evidence[:active, t])
            )
        return *markov.forward(np.tile([1.0, 0, 0], (len(cohorts), 1)), steps), steps

    def simulate(
        self, like: Observations, rng: np.random.Generator
    ) -> tuple[Observations, np.ndarray]:
        """New observations of the same animals, and their states."""
        draw, cohorts = self.draw, like.cohorts
        states = np.zeros(like.total.shape, dtype=int)
        for t in range(1, len(cohorts.seasons)):
            states[:, t] = markov.choose(self.moves[cohorts.birth, t, states[:, t - 1]], rng)
        row, season = np.nonzero(cohorts.watched & (states < 2))
        bred = states[row, season]
        cell = season, season - cohorts.birth[row], 1 * like.branded[row, season]
        means, none, birth = (values[cell] for values in self.cells)
        ratio = draw["variance_ratio"][bred]
        size = means[np.arange(len(row)), bred] / (ratio - 1)
        total = rng.negative_binomial(size, 1 / ratio)
        # A share of non-breeders' zeros become positive counts.
        redrawn = rng.random(len(row)) > draw["zero_factor"]
        again = np.flatnonzero((bred == 0) & (total == 0) & redrawn)
        total[again] = _positive_counts(size[again], ratio[again], none[again], rng)
        share, shape = draw["breeder_observation_share"][bred], draw["share_shape"]
        breeder = rng.binomial(total, rng.beta(shape * share, shape * (1 - share)))
        born = (bred == 1) & (total > 0) & (rng.random(len(row)) < birth)
        grids = {
            "total": np.zeros_like(states),
            "breeder": np.zeros_like(states),
            "birth": np.zeros_like(like.birth),
        }
        for grid, values in zip(grids.values(), (total, breeder, born), strict=True):
            grid[row, season] = values
        return replace(like, **grids), states  # type: ignore[arg-type]


def _positive_counts(
    size: np.ndarray, ratio: np.ndarray, none: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Negative binomial counts given that they are not zero, by adding up their chances."""
    left, chance = rng.random(len(size)) * (1 - none) * (1 - 1e-12), none.copy()
    counts, active, k = np.zeros(len(size), dtype=int), np.arange(len(size)), 0
    while len(active):
        chance[active] *= (size[active] + k) / (k + 1) * (1 - 1 / ratio[active])
        k += 1
        left[active] -= chance[active]
        counts[active] = k
        active = active[(left[active] > 0) & (chance[active] > 0)]
    return counts
