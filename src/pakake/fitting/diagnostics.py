"""Convergence, prior sensitivity and leave-one-out statistics."""

import numpy as np

from pakake.convergence import Convergence
from pakake.fitting import _batched

WORST_RHAT = 99.0  # stands for infinity, which JSON lacks


def rhat(draws: np.ndarray) -> np.ndarray:
    """Rank-normalised split R-hat of each column of a chain x draw x column array."""
    return _batched.by_distinct_column(_batched.rhat, _batched.as_several_chains(draws))


def ess_bulk(draws: np.ndarray) -> np.ndarray:
    """Bulk effective sample size of each column of a chain x draw x column array."""
    return _batched.by_distinct_column(_batched.ess_bulk, draws)


def convergence(draws: np.ndarray, diverging: np.ndarray) -> Convergence:
    """Judge a chain x draw x column array, given which transitions diverged."""
    rhats, sizes = _batched.rhat_and_ess_by_column(draws)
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
