"""Convergence and leave-one-out statistics. The only module that calls ArviZ.

Its array interface is the same in the releases for Python 3.11 and for later Pythons.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pakake.convergence import Convergence

WORST_RHAT = 99.0  # stands for infinity, which JSON lacks


def rhat(draws: np.ndarray) -> np.ndarray:
    """Rank-normalised split R-hat of each column of a chain x draw x column array."""
    from arviz_stats.base import array_stats

    chains, length, _ = draws.shape
    if chains == 1:  # ArviZ needs two chains, so compare the halves of the one
        draws = draws[:, : length // 2 * 2].reshape(2, length // 2, -1)
    return _by_distinct_column(array_stats.rhat, draws)


def ess_bulk(draws: np.ndarray) -> np.ndarray:
    from arviz_stats.base import array_stats

    return _by_distinct_column(array_stats.ess, draws)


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
    from arviz_stats.base import array_stats

    tail = _by_distinct_column(partial(array_stats.ess, method="tail", prob=0.05), draws)
    with np.errstate(all="ignore"):
        ebfmi = np.nan_to_num(array_stats.bfmi(transitions["energy"])).min()
    return {
        "min_ess_tail": float(np.nanmin(tail)) if np.isfinite(tail).any() else 0.0,
        "max_tree_depth": int(transitions["tree_depth"].max()),
        "share_at_max_depth": float((transitions["tree_depth"] >= max_depth).mean()),
        "min_ebfmi": float(ebfmi),
    }


def _prior_sensitivity(draws: np.ndarray, log_prior: np.ndarray) -> np.ndarray:
    """How far each column's posterior moves as the prior is raised to a power near 1, by the
    measure of Kallioinen et al. (2024). Such small powers need no smoothing of the weights."""
    from arviz_stats.base import array_stats

    powers = 1 / 1.01, 1.01
    lower, upper = (np.exp((power - 1) * (log_prior - log_prior.max())) for power in powers)

    def sensitivity(columns: np.ndarray) -> np.ndarray:
        return np.array([array_stats.power_scale_sense(c, lower, upper, *powers) for c in columns])

    return _by_distinct_column(sensitivity, draws)


def leave_one_out(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unit's elpd, Pareto k and effective parameters by PSIS, from a unit x draw array."""
    from arviz_stats.base import array_stats

    elpd, k, p_loo = log_likelihood[:, 0].copy(), *np.zeros((2, len(log_likelihood)))
    varies = np.ptp(log_likelihood, axis=1) > 1e-9  # a history that no parameter touches does not
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # high k values are counted and reported
        elpd[varies], k[varies], p_loo[varies] = array_stats.loo(log_likelihood[varies, None, :])
    return elpd, k, p_loo


def _by_distinct_column(statistic: Callable[..., np.ndarray], draws: np.ndarray) -> np.ndarray:
    """Ages within a class share their draws, so compute each once. Constants get NaN."""
    columns = np.ascontiguousarray(np.moveaxis(draws, 2, 0))
    first_alike: dict[bytes, int] = {}
    alike = np.array([first_alike.setdefault(c.tobytes(), i) for i, c in enumerate(columns)])
    wanted = (alike == np.arange(len(columns))) & (np.ptp(columns, axis=(1, 2)) > 0)
    result = np.full(len(columns), np.nan)
    if wanted.any():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # a chain that never moves
            result[wanted] = statistic(columns[wanted])
    return result[alike]
