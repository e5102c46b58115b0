"""Convergence, prior sensitivity and leave-one-out statistics."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pakake.convergence import Convergence
from pakake.fitting import _batched

_AT_ONCE = 16  # columns; more would not fit in the processor's cache
WORST_RHAT = 99.0  # stands for infinity, which JSON lacks


def rhat(draws: np.ndarray) -> np.ndarray:
    """Rank-normalised split R-hat of each column of a chain x draw x column array."""
    chains, length, _ = draws.shape
    if chains == 1:  # compare the halves of the one, as if they were two
        draws = draws[:, : length // 2 * 2].reshape(2, length // 2, -1)
    return _by_distinct_column(_batched.rhat, draws)


def ess_bulk(draws: np.ndarray) -> np.ndarray:
    return _by_distinct_column(_batched.ess_bulk, draws)


def convergence(draws: np.ndarray, diverging: np.ndarray) -> Convergence:
    rhats, sizes = rhat(draws), ess_bulk(draws)
    stuck = np.isnan(rhats).all() or not np.isfinite(draws).all()
    return Convergence(
        max_rhat=WORST_RHAT if stuck else min(float(np.nanmax(rhats)), WORST_RHAT),
        min_ess_bulk=0.0 if stuck else float(np.nanmin(sizes)),
        divergences=int(diverging.sum()),
    )


def _further(
    draws: np.ndarray, transitions: dict[str, np.ndarray], max_depth: int
) -> dict[str, Any]:
    """The fields of `Convergence` that set no threshold."""
    energy = transitions["energy"]
    tail = _by_distinct_column(_batched.ess_tail, draws)
    with np.errstate(all="ignore"):
        ebfmi = np.nan_to_num(
            (np.diff(energy) ** 2).mean(axis=1) / energy.var(axis=1, ddof=1)
        ).min()
    return {
        "min_ess_tail": float(np.nanmin(tail)) if np.isfinite(tail).any() else 0.0,
        "max_tree_depth": int(transitions["tree_depth"].max()),
        "share_at_max_depth": float((transitions["tree_depth"] >= max_depth).mean()),
        "min_ebfmi": float(ebfmi),
    }


def _prior_sensitivity(draws: np.ndarray, log_prior: np.ndarray) -> np.ndarray:
    """How far each column's posterior moves as the prior is raised to a power near 1, by the
    measure of Kallioinen et al. (2024). Such small powers need no smoothing of the weights."""
    return _by_distinct_column(partial(_batched.prior_sensitivity, log_prior=log_prior), draws)


def leave_one_out(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unit's elpd, Pareto k and effective parameters by PSIS, from a unit x draw array."""
    elpd, k, p_loo = log_likelihood[:, 0].copy(), *np.zeros((2, len(log_likelihood)))
    varies = np.ptp(log_likelihood, axis=1) > 1e-9  # a history that no parameter touches does not
    with np.errstate(all="ignore"):  # high k values are counted and reported
        elpd[varies], k[varies], p_loo[varies] = _batched.leave_one_out(log_likelihood[varies])
    return elpd, k, p_loo


def _by_distinct_column(statistic: Callable[..., np.ndarray], draws: np.ndarray) -> np.ndarray:
    """Ages within a class share their draws, so compute each once. Constants get NaN."""
    columns = np.ascontiguousarray(np.moveaxis(draws, 2, 0))
    first_alike: dict[bytes, int] = {}
    alike = np.array([first_alike.setdefault(c.tobytes(), i) for i, c in enumerate(columns)])
    wanted = (alike == np.arange(len(columns))) & (np.ptp(columns, axis=(1, 2)) > 0)
    result = np.full(len(columns), np.nan)
    for start in range(0, wanted.sum(), _AT_ONCE):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # a chain that never moves
            chosen = np.flatnonzero(wanted)[start : start + _AT_ONCE]
            result[chosen] = statistic(columns[chosen])
    return result[alike]
