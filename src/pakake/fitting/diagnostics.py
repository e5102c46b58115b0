"""Convergence, prior sensitivity and leave-one-out statistics."""

import numpy as np

from pakake.convergence import Convergence
from pakake.fitting import _batched

WORST_RHAT = 99.0  # stands for infinity, which JSON lacks


def rhat(draws: np.ndarray) -> np.ndarray:
    """Rank-normalised split R-hat of each column of a chain x draw x column array."""
    chains, length, _ = draws.shape
    if chains == 1:  # compare the halves of the one, as if they were two
        draws = draws[:, : length // 2 * 2].reshape(2, length // 2, -1)
    return _batched.by_distinct_column(_batched.rhat, draws)


def ess_bulk(draws: np.ndarray) -> np.ndarray:
    """Bulk effective sample size of each column of a chain x draw x column array."""
    return _batched.by_distinct_column(_batched.ess_bulk, draws)


def rhat_and_ess(draws: np.ndarray) -> list[np.ndarray]:
    """`rhat` and `ess_bulk`, which share their ranks if there are several chains."""
    if len(draws) == 1:
        return [rhat(draws), ess_bulk(draws)]
    return list(_batched.by_distinct_column(_batched.rhat_and_ess, draws, each=(2,)).T)


def convergence(draws: np.ndarray, diverging: np.ndarray) -> Convergence:
    """Judge a chain x draw x column array, given which transitions diverged."""
    rhats, sizes = rhat_and_ess(draws)
    stuck = np.isnan(rhats).all() or not np.isfinite(draws).all()
    return Convergence(
        max_rhat=WORST_RHAT if stuck else min(float(np.nanmax(rhats)), WORST_RHAT),
        min_ess_bulk=0.0 if stuck else float(np.nanmin(sizes)),
        divergences=int(diverging.sum()),
    )


def leave_one_out(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each unit's elpd, Pareto k and effective parameters by PSIS, from a unit x draw array."""
    elpd, k, p_loo = log_likelihood[:, 0].copy(), *np.zeros((2, len(log_likelihood)))
    varies = np.ptp(log_likelihood, axis=1) > 1e-9  # a history that no parameter touches does not
    with np.errstate(all="ignore"):  # high k values are counted and reported
        elpd[varies], k[varies], p_loo[varies] = _batched.leave_one_out(log_likelihood[varies])
    return elpd, k, p_loo
