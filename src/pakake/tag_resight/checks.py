"""Deviances, predictive checks, leave-one-animal-out and numbers alive, from a fitted model."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake.config.models import Checks
from pakake.fitting.diagnostics import leave_one_out
from pakake.fitting.files import evenly_spaced
from pakake.fitting.predictive import counts_p_value, p_value
from pakake.kernel.markov import sample_states
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import UNKNOWN, Encounters
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.rates import rate_draws
from pakake.tag_resight.replicates import conditional_deviance, counted_share, replicate

HIGH_PARETO_K = 0.7


def check(
    design: Design, posterior: xr.Dataset, histories: pd.DataFrame, settings: Checks, seed: int
) -> tuple[dict[str, Any], xr.Dataset]:
    """Headline figures, and the draws behind them."""
    rng = np.random.default_rng(seed)
    distinct, which = design.encounters.distinct()
    releases = histories[histories["released"]]
    as_pup = (releases.groupby("animal_id")["age"].transform("min") == 0).to_numpy(bool, na_value=False)
    order = np.lexsort((as_pup, which))
    rows = which[order]
    everyone = distinct.take(rows)
    counted, stand_ins = counted_share(everyone), _NeverResighted(everyone)
    cohorts = _Cohorts(design, everyone, as_pup[order])

    total = posterior.sizes["chain"] * posterior.sizes["draw"]
    n_draws = min(max(settings.draws, settings.replicates), total)
    replicated = set(evenly_spaced(n_draws, settings.replicates).tolist())
    pointwise = np.empty((len(distinct), n_draws))
    found: dict[str, list] = defaultdict(list)
    for index, rates in enumerate(rate_draws(design, posterior, n_draws)):
        process = Process(design, rates)
        pointwise[:, index], filtered, steps = process.filter(distinct)
        if index in replicated:
            states = sample_states(filtered, steps, rows, rng)
            histories_again, conditional = replicate(process, everyone, counted, rng)
            found["deviance"].append(-2 * pointwise[rows, index].sum())
            found["replicate_deviance"].append(stand_ins.deviance(process, histories_again))
            found["conditional_deviance"].append(conditional_deviance(process, everyone, states, rng))
            found["replicate_conditional_deviance"].append(conditional)
            for name, counts in zip(("alive", "older_alive"), cohorts.alive(states), strict=True):
                found[name].append(counts)
            for name, counts in _counts(histories_again, design).items():
                found[f"replicate_{name}"].append(counts)

    elpd, pareto_k, p_loo = _by_animal(pointwise, which, releases["animal_id"].to_numpy())
    draws = _dataset(design, found, _counts(everyone, design), cohorts.names)
    draws["elpd_loo"] = "animal", elpd
    deviance = -2 * np.bincount(which) @ pointwise
    headline = {
        "deviance": deviance.mean(),
        "deviance_sd": deviance.std(ddof=1),
        "p_value": p_value(draws["replicate_deviance"].data, draws["deviance"].data),
        "conditional_deviance": draws["conditional_deviance"].data.mean(),
        "conditional_p_value": p_value(
            draws["replicate_conditional_deviance"].data, draws["conditional_deviance"].data
        ),
        "elpd_loo": elpd.sum(),
        "elpd_loo_se": np.sqrt(len(elpd) * elpd.var()),
        "p_loo": p_loo.sum(),
        "high_pareto_k": int((pareto_k > HIGH_PARETO_K).sum()),
        "replicates": len(replicated),
    }
    for name in _counts(everyone, design):
        headline[f"{name}_p_value"] = counts_p_value(draws[f"replicate_{name}"].data, draws[name].data)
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


def _by_animal(pointwise: np.ndarray, which: np.ndarray, animal: np.ndarray) -> np.ndarray:
    """Leave out all of an animal's histories together. Animals come in order of id."""
    code = pd.factorize(animal)[0]
    starts = np.flatnonzero(np.diff(code, prepend=-1))
    units: dict[tuple[int, ...], int] = {}
    unit = [units.setdefault(tuple(h.tolist()), len(units)) for h in np.split(which, starts[1:])]
    keys, parts = list(units), []
    for start in range(0, len(keys), 2000):
        chunk = np.array([pointwise[list(key)].sum(axis=0) for key in keys[start : start + 2000]])
        parts.append(np.array(leave_one_out(chunk)))
    return np.concatenate(parts, axis=1)[:, unit]


def _dataset(
    design: Design, found: dict[str, list], observed: dict[str, np.ndarray], cohorts: np.ndarray
) -> xr.Dataset:
    dimensions = {"animals_seen": ("season",), "breeders_seen": ("season",), "days_seen": ("days",)}
    dimensions |= {"alive": ("cohort", "season"), "older_alive": ("season",)}
    variables = {name: (dimensions[name], counts) for name, counts in observed.items()}
    for name, values in found.items():
        extra = dimensions.get(name.removeprefix("replicate_"), ())
        variables[name] = ("draw", *extra), np.array(values)
    days = np.arange(1, design.effort.max() + 1)
    return xr.Dataset(variables, {"season": design.seasons, "cohort": cohorts, "days": days})
