"""All the animals that were ever present, by the POPAN model of Schwarz and Arnason (1996).

It is fitted by maximum likelihood to whether each animal was seen, with constant survival and
capture.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import chdtri, expit, gammaln, softmax, xlog1py, xlogy

from pakake._declaring import CLEAR_GAIN
from pakake.errors import PakakeError

_OUT_OF_ITERATIONS = 1  # a status of SciPy's search
_FURTHEST = 7  # on the log scale, in the search for a limit of the number never caught


class Popan(NamedTuple):
    """`low` and `high` are the 95% profile-likelihood interval of `ever_present`."""

    ever_present: float
    low: float
    high: float
    survival: float
    capture: float
    entry_varies: bool


def popan(seen: np.ndarray, released: np.ndarray, years: np.ndarray) -> Popan:
    """`seen` and `released` are by animal and occasion, and `years` by interval. The share that
    enters is the same in every interval, unless one for each is clearly better by AIC."""
    model = _Likelihood(seen, released, years)
    starts = (np.r_[0.5, 0.5, np.zeros(n), np.log(len(seen) / 10 + 1)] for n in (1, len(years)))
    constant, varying = (minimize(model.deviance, x, method="BFGS", jac="3-point") for x in starts)
    if _OUT_OF_ITERATIONS in (constant.status, varying.status):
        raise PakakeError(
            "The POPAN model of numbers found no maximum. Remove study.all_caught_are_marked."
        )
    entry_varies = bool(constant.fun - varying.fun - 2 * (len(years) - 1) > CLEAR_GAIN)
    best = varying if entry_varies else constant

    def excess(log_unseen: float) -> float:
        rest = minimize(lambda x: model.deviance(np.r_[x, log_unseen]), best.x[:-1], method="BFGS")
        return float(rest.fun - best.fun - chdtri(1, 0.05))

    def limit(step: float) -> float:
        end = max(best.x[-1], 0) + step
        if excess(end) < 0:
            return 0 if step < 0 else np.inf
        return float(np.exp(brentq(excess, best.x[-1], end, xtol=1e-3)))

    unseen = float(np.exp(best.x[-1])), limit(-_FURTHEST), limit(_FURTHEST)
    (ever, low, high), (survival, capture) = (
        np.add(len(seen), unseen).tolist(),
        expit(best.x[:2]).tolist(),
    )
    return Popan(ever, low, high, survival, capture, entry_varies)


class _Likelihood:
    def __init__(self, seen: np.ndarray, released: np.ndarray, years: np.ndarray) -> None:
        occasions = np.arange(seen.shape[1])
        first, last = seen.argmax(axis=1), occasions[-1] - seen[:, ::-1].argmax(axis=1)
        self._years, self._caught = years, len(seen)
        self._first = np.bincount(first, minlength=len(occasions))
        self._last = np.bincount(last, released[np.arange(len(seen)), last], len(occasions))
        followed = (occasions > first[:, None]) & (occasions <= last[:, None])
        self._years_lived = followed.sum(axis=0)[1:] @ years
        self._recaptures, self._misses = (followed & seen).sum(), (followed & ~seen).sum()

    def deviance(self, x: np.ndarray) -> float:
        """Of the logits of survival, capture and entry, and the log of those never caught."""
        survival, capture = expit(x[:2])
        unseen = np.exp(min(x[-1], 30))
        entry = softmax(np.r_[0, np.broadcast_to(x[2:-1], len(self._years))])
        lives = survival**self._years
        unmarked, never_again = [entry[0]], [1.0]
        for share, stays, later in zip(entry[1:], lives, lives[::-1], strict=True):
            unmarked.append(unmarked[-1] * (1 - capture) * stays + share)
            never_again.insert(0, 1 - later + later * (1 - capture) * never_again[0])
        first_caught = capture * np.array(unmarked)
        log_likelihood = (
            gammaln(self._caught + unseen + 1)
            - gammaln(unseen + 1)
            + xlog1py(unseen, -first_caught.sum())
            + xlogy(self._first, first_caught).sum()
            + xlogy(self._years_lived, survival)
            + xlogy(self._recaptures, capture)
            + xlog1py(self._misses, -capture)
            + xlogy(self._last, never_again).sum()
        )
        return float(np.nan_to_num(-2 * log_likelihood, nan=1e12, posinf=1e12))
