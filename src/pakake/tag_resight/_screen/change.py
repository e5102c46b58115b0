"""Test a rate for a lasting change. docs/methods/screen.md states the rule.

The first stage takes each season's logit from the likelihood alone, with its covariance. The second
is a regression of those on time, in which good and bad years are random and their SDs are
integrated over (the variance components of Burnham and White 2002).
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from pakake._declaring import Change
from pakake.config._declarations.informing import prime_age
from pakake.study import Study
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._posterior import by_state
from pakake.tag_resight._posterior.curvature import Curvature
from pakake.tag_resight._posterior.life_cycles import of_females
from pakake.tag_resight.design import Design

_FREE_SD, _OTHERS_SD = 10, 3  # about the mode, for year effects and for every other parameter
_MOST_SD = 1.5  # of a season's logit against the others', if that season is to count
_FEWEST_SEASONS, _FEWEST_BESIDE_A_STEP = 5, 3
_SDS, _SD_SCALE = np.linspace(0.15, 1.6, 12) ** 2, 1  # a grid, and the scale of a half-normal prior
_PAIRS_OF_SDS = np.array(list(product(_SDS, _SDS)))
_SIZES, _FEWER_SIZES = 801, 121  # of a change, on a grid
_LARGE = 0.5  # a change in the logit, from the first season to the last


class Evidence(NamedTuple):
    """What the data say of a lasting change in one rate."""

    change: Change  # the one that is best supported
    aic_gain: float  # a step is charged for the choice of its season too
    is_small: bool  # whether a large drift over the study is ruled out


class ChangeTest:
    """Of one rate of prime-aged females, in a model that has year effects.

    Attributes:
        seasons: For each logit that the data inform.
        states: The breeding state of each.
        at_mode: Those logits.
        slopes: By parameter and logit.
    """

    def __init__(self, design: Design, study: Study, curvature: Curvature, rate: str) -> None:
        seasons, state, at_mode, slopes = _seasonal_logits(design, study, curvature, rate)
        parameters = curvature.covariance(np.where(curvature.is_year_effect, _FREE_SD, _OTHERS_SD))
        # A fixed rate has no slope, and is not informed.
        informed = ((slopes * (parameters @ slopes)).sum(axis=0) < _MOST_SD**2) & slopes.any(axis=0)
        self.seasons, self.at_mode = seasons[informed], at_mode[informed]
        self.states, self.slopes, self._rate = state[informed], slopes[:, informed], rate
        self._scoring, self._distinct = parameters @ self.slopes, np.unique(self.seasons)
        self._times = np.interp(self.seasons, study.seasons, study.times)
        self._regression = _Regression(self.seasons, self.states, self.slopes.T @ self._scoring)

    @property
    def is_possible(self) -> bool:
        """Whether enough seasons inform the rate."""
        return len(self._distinct) >= _FEWEST_SEASONS

    def logits(self, slope: np.ndarray) -> np.ndarray:
        """From the likelihood's slope. One step of Fisher's scoring undoes the mode's shrinkage."""
        return self.at_mode + slope @ self._scoring

    def year_sds(self, logits: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
        """Draws from their posterior, with no change: the SD that both states share, and each
        state's own."""
        log_density = self._regression.log_density(logits)[0]
        shares = np.exp(log_density - _log_sum(log_density)).cumsum()
        return _PAIRS_OF_SDS[np.searchsorted(shares[:-1], uniforms)].T

    def evidence(self, logits: np.ndarray, near: int | None = None) -> Evidence:
        """If a step is known to be `near` some season, no far one is tried, which is quicker."""
        change, times = partial(Change, rate=self._rate), self._times
        on = self._regression.of(logits, _SIZES if near is None else _FEWER_SIZES)
        gain, drift, sd = on((times - times.min()) / np.ptp(times))
        is_small = abs(drift) + 2 * sd < _LARGE
        candidates = [(gain, change(rises=drift > 0, since=self._distinct[0], is_step=False))]
        steps = self._distinct[_FEWEST_BESIDE_A_STEP : 1 - _FEWEST_BESIDE_A_STEP]
        for since in steps if near is None else steps[np.abs(steps - near) <= 1]:
            gain, size, _ = on(1.0 * (self.seasons >= since))
            step = change(rises=size > 0, since=since, is_step=True)
            candidates.append((gain - 2 * np.log(len(steps)), step))
        gain, best = max(candidates, key=lambda one: round(one[0], 3))
        return Evidence(best, float(gain), bool(is_small))


def evidence_of_change(
    design: Design, study: Study, curvature: Curvature, rate: str
) -> Evidence | None:
    """None if too few seasons inform the rate. The model must have year effects."""
    test = ChangeTest(design, study, curvature, rate)
    return test.evidence(test.logits(curvature.slope)) if test.is_possible else None


def _seasonal_logits(
    design: Design, study: Study, curvature: Curvature, rate: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The season, breeding state and logit of each rate of prime-aged females, and its slopes."""
    nudged = curvature.nudged
    rates = of_females(
        by_state.among_the_living(nudged, rate, by_state.rate_by_state(nudged, rate))
    )
    rates = rates.isel(age=prime_age(design.variant.model, study) * design.variant.ages)
    rates = rates.isel(season=np.unique(layout.year_of_interval(design), return_index=True)[1])
    own = ("chain", "draw", "season", "bred")
    values = logit(rates.where(rates > 0)).mean([key for key in rates.dims if key not in own])
    values = values.transpose(*own)
    at_mode = values.data[0, 0].ravel()
    slopes = curvature.derivatives(values).data.reshape(-1, len(at_mode))
    seasons, state = np.array(list(product(values["season"].data, values["bred"].data))).T
    blank = study.seasons_without_status
    kept = np.isfinite(at_mode) & ~np.isin(seasons, blank) & ~np.isin(seasons + 1, blank)
    return seasons[kept], state[kept], at_mode[kept], slopes[:, kept]


class _Regression:
    """Each state has a level. A year has an effect on both states, and one on each by itself."""

    def __init__(self, seasons: np.ndarray, state: np.ndarray, covariance: np.ndarray) -> None:
        levels = 1.0 * (state[:, None] == np.unique(state))
        # Contrasts that leave out the levels, as in restricted maximum likelihood.
        self._contrasts = np.linalg.svd(levels)[0][:, levels.shape[1] :]
        shared, own = _PAIRS_OF_SDS.T[..., None, None]
        total = covariance + shared**2 * (seasons[:, None] == seasons) + own**2 * np.eye(len(state))
        total = self._contrasts.T @ total @ self._contrasts
        self._precision = np.linalg.inv(total)
        weight = np.log(np.gradient(_SDS)) - 0.5 * (_SDS / _SD_SCALE) ** 2
        self._log_weight = np.add.outer(weight, weight).ravel() - 0.5 * np.linalg.slogdet(total)[1]

    def log_density(self, logits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each pair of SDs, with no change; and the contrasts times each one's precision."""
        contrasts = logits @ self._contrasts
        weighted = self._precision @ contrasts
        return self._log_weight - 0.5 * weighted @ contrasts, weighted

    def of(self, logits: np.ndarray, n_sizes: int) -> Callable[[np.ndarray], tuple[float, ...]]:
        """A function of a covariate. It gives the gain in AIC, with the SDs integrated out; and the
        mean and SD of the coefficient, on a grid of so many sizes."""
        log_density, weighted = self.log_density(logits)
        without = _log_sum(log_density)

        def on(covariate: np.ndarray) -> tuple[float, ...]:
            x = covariate @ self._contrasts
            slope, information = weighted @ x, self._precision @ x @ x
            estimates, reach = slope / information, 5 * np.median(information**-0.5)
            sizes = np.linspace(estimates.min() - reach, estimates.max() + reach, n_sizes)
            by_size = _log_sum(
                log_density + np.outer(sizes, slope) - np.outer(sizes**2, information) / 2
            )
            weights = np.exp(by_size - _log_sum(by_size))
            mean = weights @ sizes
            return 2 * (by_size.max() - without) - 2, mean, np.sqrt(weights @ (sizes - mean) ** 2)

        return on


def _log_sum(logs: np.ndarray) -> np.ndarray:
    """Along the last axis. SciPy's takes several times as long on arrays of this size."""
    most = logs.max(axis=-1)
    return most + np.log(np.exp(logs - most[..., None]).sum(axis=-1))
