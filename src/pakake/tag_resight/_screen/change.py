"""Test a rate for a lasting change. docs/assumptions.md states the rule.

The first stage takes each season's logit from the likelihood alone, with its covariance. The second
is a regression of those on time, in which good and bad years are random and their SDs are
integrated over (the variance components of Burnham and White 2002).
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import logit, logsumexp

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
_LARGE = 0.5  # a change in the logit, from the first season to the last


class Evidence(NamedTuple):
    """What the data say of a lasting change in one rate."""

    change: Change  # the one that is best supported
    aic_gain: float  # a step is charged for the choice of its season too
    is_small: bool  # whether a large drift over the study is ruled out


def evidence_of_change(
    design: Design, study: Study, curvature: Curvature, rate: str
) -> Evidence | None:
    """None if too few seasons inform the rate. The model must have year effects."""
    seasons, state, logits, covariance = _seasonal_logits(design, study, curvature, rate)
    distinct = np.unique(seasons)
    if len(distinct) < _FEWEST_SEASONS:
        return None
    regression = _Regression(seasons, state, logits, covariance)
    times = np.interp(seasons, study.seasons, study.times)
    gain, drift, sd = regression.on((times - times.min()) / np.ptp(times))
    is_small = abs(drift) + 2 * sd < _LARGE
    candidates = [(gain, Change(rate=rate, rises=drift > 0, since=distinct[0], is_step=False))]
    steps = distinct[_FEWEST_BESIDE_A_STEP : 1 - _FEWEST_BESIDE_A_STEP]
    for since in steps:
        gain, size, _ = regression.on(1.0 * (seasons >= since))
        change = Change(rate=rate, rises=size > 0, since=since, is_step=True)
        candidates.append((gain - 2 * np.log(len(steps)), change))
    gain, change = max(candidates, key=lambda one: round(one[0], 3))
    return Evidence(change, float(gain), bool(is_small))


def _seasonal_logits(
    design: Design, study: Study, curvature: Curvature, rate: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The season, breeding state and logit of each informed rate of prime-aged females, and their
    covariance. One step of Fisher's scoring undoes the shrinkage of the mode."""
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
    seasons, state, at_mode, slopes = seasons[kept], state[kept], at_mode[kept], slopes[:, kept]
    parameters = curvature.covariance(np.where(curvature.is_year_effect, _FREE_SD, _OTHERS_SD))
    logits = at_mode + curvature.slope @ parameters @ slopes
    covariance = slopes.T @ parameters @ slopes
    informed = (np.diag(covariance) < _MOST_SD**2) & slopes.any(axis=0)  # a fixed one is not
    return (
        seasons[informed],
        state[informed],
        logits[informed],
        covariance[np.ix_(informed, informed)],
    )


class _Regression:
    """Each state has a level. A year has an effect on both states, and one on each by itself."""

    def __init__(
        self, seasons: np.ndarray, state: np.ndarray, logits: np.ndarray, covariance: np.ndarray
    ) -> None:
        levels = 1.0 * (state[:, None] == np.unique(state))
        # Contrasts that leave out the levels, as in restricted maximum likelihood.
        self._contrasts = np.linalg.svd(levels)[0][:, levels.shape[1] :]
        shared, own = np.array(list(product(_SDS, _SDS))).T[..., None, None]
        total = covariance + shared**2 * (seasons[:, None] == seasons) + own**2 * np.eye(len(state))
        total = self._contrasts.T @ total @ self._contrasts
        self._precision, contrasts = np.linalg.inv(total), logits @ self._contrasts
        self._weighted = self._precision @ contrasts
        weight = np.log(np.gradient(_SDS)) - 0.5 * (_SDS / _SD_SCALE) ** 2
        self._log_density = np.add.outer(weight, weight).ravel()
        self._log_density -= 0.5 * (np.linalg.slogdet(total)[1] + self._weighted @ contrasts)

    def on(self, covariate: np.ndarray) -> tuple[float, float, float]:
        """The gain in AIC from this covariate, with the SDs integrated out; and the mean and SD of
        its coefficient."""
        x = covariate @ self._contrasts
        slope, information = self._weighted @ x, self._precision @ x @ x
        estimates, errors = slope / information, information**-0.5
        reach = 5 * np.median(errors)
        sizes = np.linspace(estimates.min() - reach, estimates.max() + reach, 801)
        by_size = logsumexp(
            self._log_density + np.outer(sizes, slope) - np.outer(sizes**2, information) / 2, axis=1
        )
        weights = np.exp(by_size - logsumexp(by_size))
        mean = weights @ sizes
        gain = 2 * (by_size.max() - logsumexp(self._log_density)) - 2
        return gain, mean, np.sqrt(weights @ (sizes - mean) ** 2)
