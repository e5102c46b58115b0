"""Deviances, predictive checks, leave-one-animal-out and numbers alive, from a fitted model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake.config.models import Checks
from pakake.fitting.predictive import Checking, p_value
from pakake.kernel.markov import sample_states
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import UNKNOWN, Encounters
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.rates import rate_draws
from pakake.tag_resight.replicates import conditional_deviance, counted_share, replicate

_DIMENSIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("animals_seen", "breeders_seen", "older_alive"), ("season",)),
    "days_seen": ("days",),
    "alive": ("cohort", "season"),
}


def check(
    design: Design, posterior: xr.Dataset, histories: pd.DataFrame, settings: Checks, seed: int
) -> tuple[dict[str, Any], xr.Dataset]:
    """Headline figures, and the draws behind them."""
    rng = np.random.default_rng(seed)
    distinct, which = design.encounters.distinct()
    releases = histories[histories["released"]]
    as_pup = (releases.groupby("animal_id")["age"].transform("min") == 0).to_numpy(
        bool, na_value=False
    )
    order = np.lexsort((as_pup, which))
    rows = which[order]
    everyone = distinct.take(rows)
    counted, stand_ins = counted_share(everyone), _NeverResighted(everyone)
    cohorts = _Cohorts(design, everyone, as_pup[order])

    def replicated(process: Process, states: Callable[[], np.ndarray]) -> dict[str, Any]:
        sampled = states()
        again, conditional = replicate(process, everyone, counted, rng)
        return {
            "replicate_deviance": stand_ins.deviance(process, again),
            "conditional_deviance": conditional_deviance(process, everyone, sampled, rng),
            "replicate_conditional_deviance": conditional,
            **dict(zip(("alive", "older_alive"), cohorts.alive(sampled), strict=True)),
            **{f"replicate_{name}": counts for name, counts in _counts(again, design).items()},
        }

    checking = Checking(settings, posterior, which)
    for rates in rate_draws(design, posterior, checking.n_draws):
        process = Process(design, rates)
        log_likelihood, filtered, steps = process.filter(distinct)
        states = partial(sample_states, filtered, steps, rows, rng)
        checking.add(log_likelihood, partial(replicated, process, states))

    days = np.arange(1, design.effort.max() + 1)
    coordinates = {"season": design.seasons, "cohort": cohorts.names, "days": days}
    animal = pd.factorize(releases["animal_id"])[0]
    headline, draws = checking.finish(_DIMENSIONS, _counts(everyone, design), coordinates, animal)
    observed = draws["conditional_deviance"].data
    headline["conditional_deviance"] = observed.mean()
    headline["conditional_p_value"] = p_value(
        draws["replicate_conditional_deviance"].data, observed
    )
    return headline, draws


def _counts(found: Encounters, design: Design) -> dict[str, np.ndarray]:
    """The targets of the predictive checks. One that the data cannot vary is left out."""
    seen = found.days > 0
    counts = {"animals_seen": seen.sum(axis=0)}
    if design.variant.breeding:
        counts["breeders_seen"] = (seen & (found.bred == 1)).sum(axis=0)
    if design.effort[1:].max() > 1:
        counts["days_seen"] = np.bincount(found.days[seen], minlength=design.effort.max() + 1)[1:]
    return counts


class _NeverResighted:
    """Most replicates are never seen again, and those of one release share a likelihood."""

    def __init__(self, everyone: Encounters) -> None:
        followed = everyone.followed
        unseen = replace(
            everyone,
            days=np.zeros_like(everyone.days),
            bred=np.where(followed, UNKNOWN, everyone.bred),
            tags=np.where(followed, UNKNOWN, everyone.tags),
        )
        self._release = unseen.distinct()[1]

    def deviance(self, process: Process, histories: Encounters) -> float:
        resighted = histories.days.any(axis=1)
        key = np.where(resighted, len(histories) + np.arange(len(histories)), self._release)
        _, rows, counts = np.unique(key, return_index=True, return_counts=True)
        order = np.argsort(rows)
        return float(-2 * counts[order] @ process.log_likelihood(histories.take(rows[order])))


class _Cohorts:
    """Counts living animals: those that entered as pups by birth season, and the rest together.

    A retagged animal counts once in each season.
    """

    def __init__(self, design: Design, everyone: Encounters, as_pup: np.ndarray) -> None:
        birth = design.seasons[0] + everyone.first - everyone.at_release(everyone.age)
        self.names = np.unique(birth[as_pup])
        cohort = np.where(as_pup, np.searchsorted(self.names, birth), len(self.names))
        season = np.arange(len(design.seasons))
        until = np.where(everyone.last == season[-1], len(season), everyone.last)
        self._counted = (season >= everyone.first[:, None]) & (season < until[:, None])
        self._cell = cohort[:, None] * len(season) + season
        self._shape, self._dead = (len(self.names) + 1, len(season)), 2 * design.n_tags

    def alive(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = self._cell[self._counted & (states != self._dead)]
        counts = np.bincount(cells, minlength=np.prod(self._shape)).reshape(self._shape)
        return counts[:-1], counts[-1]
