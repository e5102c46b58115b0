"""The plain likelihood of the 2008 and 2012 models, which tests hold the compiled one against.

A living state is `bred * n_tags + tags`. The last state is death.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from pakake.config._declarations.options import extensions
from pakake.kernel import markov
from pakake.tag_resight._former.rates import Rates
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import UNKNOWN, Encounters

_UNSEEN, _SEEN, _ENDED = range(3)


def binomial_log_pmf(seen: np.ndarray, effort: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Of being seen on this many days, out of those of effort."""
    ways = gammaln(effort + 1) - gammaln(seen + 1) - gammaln(effort - seen + 1)
    return ways + xlogy(seen, p) + xlog1py(effort - seen, -p)


@dataclass(frozen=True)
class Process:
    """How states move and are observed, for one draw of the rates."""

    design: Design
    rates: Rates

    def __post_init__(self) -> None:
        design = self.design
        males = not design.encounters.females.all()
        if design.intervals or not design.encounters.searches.all():
            raise ValueError("this likelihood has no uneven intervals, and no dots")
        if males or design.effects.of or extensions(design.variant.model).keys() - {"effects"}:
            raise ValueError(
                "this likelihood has no males, missed pups, memory, effects or further states"
            )

    @cached_property
    def moves(self) -> np.ndarray:
        """By interval, age, state and next state."""
        rates, living = self.rates, 2 * self.design.n_tags
        breeds = np.stack([1 - rates.breeding, rates.breeding], axis=-1)
        demography = rates.survival[..., None] * breeds
        moves = np.zeros((*rates.survival.shape[:2], living + 1, living + 1))
        joint = demography[:, :, :, None, :, None] * rates.tag_change[:, None, :]
        moves[..., :living, :living] = joint.reshape(*moves.shape[:2], living, living)
        moves[..., :living, living] = (1 - rates.survival).repeat(self.design.n_tags, axis=-1)
        moves[..., living, living] = 1
        return moves

    @cached_property
    def age_after(self) -> np.ndarray:
        """By age: her age a season later."""
        ages = np.arange(self.design.n_ages)
        return np.minimum(ages + self.design.variant.ages, ages[-1])

    @cached_property
    def available(self) -> np.ndarray:
        """By age at the start of the interval, state and next state."""
        n_tags = self.design.n_tags
        by_state = np.zeros((self.design.n_ages, 2 * n_tags + 1))
        by_state[:, :-1] = self.rates.availability[self.age_after].repeat(n_tags, axis=1)
        previous = self.design.variant.model.conventions == "appendix"
        chance = by_state[:, :, None] if previous else by_state[:, None, :]
        return np.broadcast_to(chance, self.moves.shape[1:])

    @cached_property
    def sighting(self) -> np.ndarray:
        """The daily chance by interval, age at its start, mark and state at its end."""
        by_cell = self.rates.sighting[1:, self.age_after].transpose(0, 1, 3, 2, 4)
        living = by_cell.reshape(*by_cell.shape[:3], -1)
        return np.concatenate([living, np.zeros((*living.shape[:3], 1))], axis=3)

    @cached_property
    def _matrices(self) -> np.ndarray:
        """By interval; then _UNSEEN, _SEEN or _ENDED, age and mark together; state; next state."""
        overlooked = np.exp(self.design.effort[1:, None, None, None] * np.log1p(-self.sighting))
        present = (self.moves * self.available)[:, :, None]
        matrices = np.empty((len(present), 3, *self.sighting.shape[1:], present.shape[-1]))
        absent = (self.moves * (1 - self.available))[:, :, None]
        matrices[:, _UNSEEN] = absent + present * overlooked[..., None, :]
        matrices[:, _SEEN] = present
        matrices[:, _ENDED] = np.eye(present.shape[-1])
        return matrices.reshape(len(present), -1, *present.shape[-2:])

    def initial(self, found: Encounters) -> np.ndarray:
        """By history and state: its chance at her release."""
        n_tags, tags = self.design.n_tags, found.at_release(found.tags)
        uncounted = self.rates.release_tags[1 * (found.at_release(found.age) == 0), found.mark]
        shares = np.where((tags == UNKNOWN)[:, None], uncounted, np.eye(n_tags)[tags])
        initial = np.zeros((len(found), 2 * n_tags + 1))
        columns = found.at_release(found.bred)[:, None] * n_tags + np.arange(n_tags)
        np.put_along_axis(initial, columns, shares, axis=1)
        return initial

    def filter(self, found: Encounters) -> tuple[np.ndarray, list[np.ndarray], list[markov.Step]]:
        """Log likelihoods, filtered states and steps, for histories in order of release."""
        design, states = self.design, np.arange(2 * self.design.n_tags + 1)
        season, row = np.nonzero(found.days.T)
        bred, tags = found.bred[row, season, None], found.tags[row, season, None]
        agrees = (states // design.n_tags == bred) & (
            (tags == UNKNOWN) | (states % design.n_tags == tags)
        )
        daily = self.sighting[season - 1, found.age[row, season - 1], found.mark[row]]
        sighting, state = np.nonzero(agrees)
        log_evidence = np.full(agrees.shape, -np.inf)
        log_evidence[agrees] = binomial_log_pmf(
            found.days[row, season][sighting],
            design.effort[season][sighting],
            daily[sighting, state],
        )
        scale = log_evidence.max(axis=1, initial=-1e300)
        evidence = np.ones((len(design.seasons), len(found), len(states)))
        evidence[season, row] = np.exp(log_evidence - scale[:, None])

        kind = np.where(found.followed, np.where(found.days > 0, _SEEN, _UNSEEN), _ENDED)[:, 1:]
        which = (kind * design.n_ages + found.age[:, :-1]) * 3 + found.mark[:, None]
        released = np.searchsorted(found.first, np.arange(1, len(design.seasons)))
        steps = [
            markov.Step(self._matrices[t], which[:active, t], evidence[t + 1, :active])
            for t, active in enumerate(released)
        ]
        log_likelihood, filtered = markov.forward(self.initial(found), steps)
        return log_likelihood + np.bincount(row, scale, len(found)), filtered, steps

    def log_likelihood(self, found: Encounters) -> np.ndarray:
        """By history."""
        return self.filter(found)[0]
