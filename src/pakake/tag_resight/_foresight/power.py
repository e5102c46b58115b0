"""The chance that the first page of a longer study calls a trend, or detects a lasting fall."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from pakake._declaring import CLEAR_GAIN
from pakake.config._declarations.terms import factors_of
from pakake.tag_resight._foresight.answers import RECENT_GROWTH, Linear
from pakake.tag_resight._foresight.longer_study import LongerStudy
from pakake.tag_resight._parameters.vector import Vector
from pakake.tag_resight._screen.answers import GROWTH
from pakake.tag_resight._screen.change import ChangeTest
from pakake.tag_resight.age_terms import RATES

TRIALS_OF_A_TREND, TRIALS_OF_A_FALL = 4000, 300
GOOD_POWER = 0.8


class Sampled(NamedTuple):
    """One of today's growth rates, in one model."""

    median: float
    sd: float


class Trials:
    """True parameters as they may be, and the luck of the fieldwork, alike for every plan."""

    def __init__(self, longer: LongerStudy, seed: int) -> None:
        self._longer, self._seed, rng = longer, seed, np.random.default_rng(seed)
        truth, self._luck = rng.standard_normal((2, TRIALS_OF_A_TREND, len(longer.doubt)))
        self._truth = truth @ _root(longer.doubt)

    def _slopes(self, information: np.ndarray, truth: np.ndarray) -> np.ndarray:
        """By trial and parameter: that of the further seasons' log likelihood at today's mode, if
        the `truth` is so far from it."""
        return truth @ information + self._luck[: len(truth)] @ _root(information)

    def of_a_trend(
        self, information: np.ndarray, answers: Mapping[str, Linear], scales: Mapping[str, float],
        sampled: Mapping[str, list[Sampled]], z: float,
    ) -> float:  # fmt: skip
        """Every growth rate that is `sampled` must be `z` SDs to the same side of 1, in each model
        and whether or not the old die faster. The first model's median is where it is expected.

        The models keep today's distance from each other, and the ratio of their SDs.
        """
        covariance = self._longer.covariance(information)
        slopes, falls, rises = self._slopes(information, self._truth), True, True
        for name, models in sampled.items():
            answer, scale = answers[name], scales[name]
            move = scale * (slopes @ (covariance @ answer.slopes))
            sd = scale * np.sqrt(answer.slopes @ covariance @ answer.slopes)
            for model in models:
                estimate, margin = model.median + move, z * sd * model.sd / models[0].sd
                falls &= estimate + margin < 1
                rises &= estimate - answer.cost_of_old_age - margin > 1
        return float(np.mean(falls | rises))

    def of_a_fall(self, information: np.ndarray, rate: str, fall: float) -> float | None:
        """By the screen's own test, if prime-aged adults' rate falls by this much from now on. Good
        and bad years are as that test makes them out from the seasons so far.

        None if the model gives each season a rate of its own, or the rate is not so high.
        """
        longer, today, now = self._longer, self._longer.today, self._longer.past.seasons[-1]
        if not any(RATES[index] == rate for index, _ in longer.design.year_groups):
            return None
        so_far, test = (
            ChangeTest(longer.design, longer.study, today.with_more(more), rate)
            for more in (0, information)
        )
        is_later = test.seasons >= now
        if not (test.is_possible and is_later.any()):
            return 0
        if (level := expit(test.at_mode).mean()) <= fall:
            return None
        rng, known = np.random.default_rng([self._seed, 1]), self._known_change(rate)
        observed = so_far.logits(today.slope) - known @ so_far.slopes
        shared, own = so_far.year_sds(observed, rng.random(TRIALS_OF_A_FALL))[..., None]
        normal = rng.standard_normal((3, TRIALS_OF_A_FALL, len(longer.study.seasons)))
        season = test.seasons - longer.study.seasons[0]
        years = shared * normal[2][:, season] + own * normal[test.states, :, season].T
        wanted = is_later * (logit(level - fall) - logit(level) + years)
        further = longer.is_new & today.is_year_effect
        truth = self._truth[:TRIALS_OF_A_FALL].copy()
        truth[:, further] = wanted @ np.linalg.pinv(test.slopes[further], rcond=1e-4)
        logits = test.logits(today.slope + self._slopes(information, truth)) - known @ test.slopes
        evidence = (test.evidence(one, near=now) for one in logits)
        return float(np.mean([e.aic_gain > CLEAR_GAIN and not e.change.rises for e in evidence]))

    def _known_change(self, rate: str) -> np.ndarray:
        """By parameter: the coefficients of a line or step in time that the model has already. Only
        a fall besides that is news."""
        longer = self._longer
        known, formula = 0 * longer.today.vector, getattr(longer.design.variant.model.effects, rate)
        if any(factor.is_a_trend for factor in factors_of(formula)):
            places = Vector(longer.design).places_of_effects[rate]
            known[places] = longer.today.vector[places]
        return known[longer.place] * ~longer.today.is_year_effect


def expected_growth(
    sampled: Mapping[str, list[Sampled]], today: Mapping[str, Linear], then: Mapping[str, Linear],
    last_season: int, has_changed: bool,
) -> dict[str, list[Sampled]]:  # fmt: skip
    """Where the growth rates that decide the trend are expected to be, from today's.

    Further years are like those of the whole study, unless the rates have changed for good. The
    trend is then the recent rate's alone, which goes on as the model has it.
    """
    recent = then[RECENT_GROWTH]
    if has_changed:
        move = recent.value - today[RECENT_GROWTH].value
        return {RECENT_GROWTH: [m._replace(median=m.median + move) for m in sampled[RECENT_GROWTH]]}
    new = sum(season >= last_season for season in recent.seasons) / max(len(recent.seasons), 1)
    pairs = zip(sampled[GROWTH], sampled[RECENT_GROWTH], strict=True)
    mixed = [own._replace(median=new * all_.median + (1 - new) * own.median) for all_, own in pairs]
    return {GROWTH: sampled[GROWTH], RECENT_GROWTH: mixed}


def _root(covariance: np.ndarray) -> np.ndarray:
    """The symmetric one, which changes little when the covariance does."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(values.clip(min=0))) @ vectors.T
