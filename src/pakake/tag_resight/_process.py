"""The tag-resight model with all of its options, for one draw at a time."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from pakake.fitting.files import each_draw, thinned
from pakake.tag_resight import _loops
from pakake.tag_resight._arranged import Arranged
from pakake.tag_resight._options import recorded_chance, release_weight
from pakake.tag_resight.rates import Rates, rate_draws


class Process:
    def __init__(self, arranged: Arranged, rates: Rates, values: dict[str, Any]) -> None:
        """`rates` leave out effects and memory, which are among the draw's named `values`."""
        self.arranged, self._draw = arranged, _by_step(arranged, rates, values)
        self._chances = _loops.chances(arranged.shape, arranged.steps, self._draw)
        self._model = arranged.shape, arranged.steps, arranged.groups, self._draw, self._chances

    @cached_property
    def _filtered(self) -> tuple[np.ndarray, np.ndarray]:
        found = self.arranged.distinct
        states = np.empty((*found.days.shape, self._chances.unseen.shape[1]))
        return _loops.forward(*self._model, found, len(states), states), states

    @property
    def log_likelihood(self) -> np.ndarray:
        """Of each distinct real history."""
        return self._filtered[0]

    def log_likelihood_of(self, found: _loops.Histories, count: int) -> np.ndarray:
        states = np.empty((1, found.days.shape[1], self._chances.unseen.shape[1]))
        return _loops.forward(*self._model, found, count, states)

    def sample_states(self, rows: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, float]:
        """For these distinct histories: the last season alive, and the conditional deviance."""
        shape, steps, _, draw, chances = self._model
        found, filtered = self.arranged.distinct, self._filtered[1]
        return _loops.sample_states(shape, steps, draw, chances, found, filtered, rows, rng)

    def simulate(self, out: _loops.Histories, rng: np.random.Generator) -> tuple[int, float]:
        """Write a replicate to `out`. Returns its number of rows and its conditional deviance."""
        field, releases = self.arranged.fieldwork, self.arranged.first_releases
        return _loops.simulate(*self._model, field, releases, out, rng)


def processes(arranged: Arranged, posterior: xr.Dataset, wanted: int) -> Iterator[Process]:
    """For up to `wanted` draws, spread evenly through the posterior."""
    chosen = thinned(posterior, wanted)
    for rates, values in zip(
        rate_draws(arranged.design, chosen, wanted), each_draw(chosen), strict=True
    ):
        yield Process(arranged, rates, values)


def _by_step(arranged: Arranged, rates: Rates, values: dict[str, Any]) -> _loops.Draw:
    design, keys, n_bred = arranged.design, arranged.keys, arranged.design.n_bred
    effects = design.effects.coefficients(values.get("effect", np.zeros(0)))

    def with_effects(rate: str, chance: np.ndarray) -> np.ndarray:
        if rate not in effects:
            return chance
        shift = (design.effects.rows(rate) @ effects[rate])[keys.rows[rate]]
        return _shifted(chance, shift[..., None] if chance.ndim == 3 else shift)

    survival = with_effects("survival", rates.survival[keys.season - 1, keys.age, :n_bred])
    breeding = with_effects("breeding", rates.breeding[keys.season - 1, keys.age, :n_bred])
    daily = with_effects("sighting", np.append(values["sighting"], 0)[keys.cell])
    daily = daily.reshape(len(daily), 1, -1)
    age_after = np.minimum(keys.age + design.variant.ages, design.n_ages - 1)
    present = rates.availability[age_after, None, :n_bred]
    if design.memory:
        remembers = (keys.age > 0) | (not design.variant.ages)
        shift = values["presence_memory"] * remembers[:, None, None] * np.array([[-0.5], [0.5]])
        present = _shifted(present, shift * (design.memory == "presence"))
        daily = _shifted(daily, shift * (design.memory == "sighting"))
    days = np.arange(max(design.effort.max(), design.encounters.days_at_release.max()) + 1)
    recorded, weight = np.ones((1, len(days))), np.zeros(len(days))
    if design.variant.model.missed_pups:
        shift = design.effects.rows("pup_recorded") @ effects.get("pup_recorded", np.zeros(0))
        recorded, weight = (
            recorded_chance(values, days, shift[:, None]),
            release_weight(values, days),
        )
    arrays = survival, breeding * keys.female[:, None], rates.tag_change, present, daily
    return _loops.Draw(
        *(np.ascontiguousarray(a, float) for a in (*arrays, recorded, weight, rates.release_tags))
    )


def _shifted(chance: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    """Chances of 0 and 1 stay as they are."""
    raised = chance * np.exp(log_odds)
    return raised / (raised + 1 - chance)
