"""The precision of each key answer under a plan, and the power to call a trend or detect a fall."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from pakake._declaring import Tables
from pakake.config._fieldwork import Falls
from pakake.tag_resight._foresight import power
from pakake.tag_resight._foresight.answers import RECENT_GROWTH, YOUNG, KeyAnswers, Linear
from pakake.tag_resight._foresight.longer_study import BATCHES, LongerStudy
from pakake.tag_resight._foresight.power import Sampled, Trials
from pakake.tag_resight._foresight.work import Work
from pakake.tag_resight._screen.answers import GROWTH, NAMES, WITHOUT_BREEDING
from pakake.tag_resight.variant import Variant

RATE_OF = {name: rate for rate, names in NAMES.items() for name in names}
RATE_OF[WITHOUT_BREEDING] = "survival"


@dataclass(frozen=True)
class Today:
    """The model that answers, and what its sampled fit says now.

    Attributes:
        sds: Of each key answer that the data identify.
        growth: Each of the two growth rates, in that model and then in every rival.
        z: How many SDs from 1 they must be for a trend to be called.
    """

    variant: Variant
    tables: Tables
    definition: str
    posterior: xr.Dataset
    female_share: float
    max_age: int | None
    sds: Mapping[str, float]
    growth: Mapping[str, list[Sampled]]
    has_changed: bool
    z: float


class Foreseen(NamedTuple):
    """One key answer under one plan. Each error is a standard error of the simulation."""

    quantity: str
    sd: float
    sd_error: float
    margin: float  # half the width of its 95% interval, which spans any fall in old age
    power: float | None
    power_error: float | None
    last_season: int  # that it is about


class Foresight:
    """Every plan is foreseen on the same random numbers."""

    def __init__(self, today: Today, years: int, falls: Falls, seed: int) -> None:
        self._today, self._falls = today, falls
        study = today.tables, today.definition, years, seed, today.posterior
        self._longer = self._with_years = LongerStudy(today.variant, *study)
        self._trials = self._trials_with_years = Trials(self._longer, seed)
        if not today.variant.model.year_effects:  # a fall is tested against good and bad years
            model = today.variant.model.model_copy(update={"year_effects": True})
            self._with_years = LongerStudy(replace(today.variant, model=model), *study)
            self._trials_with_years = Trials(self._with_years, seed)
        self._answers = KeyAnswers(self._longer, today.female_share, today.max_age)
        self._now = self._answers.given(0, 0)
        # The curvature's SDs are scaled to those that sampling gives on the records so far.
        known = self._sds(self._now, 0)
        self._scales = {name: today.sds[name] / known[name] for name in known if name in today.sds}

    def of(self, work: Work) -> list[Foreseen]:
        """For each answer that the data would then identify."""
        gained = self._longer.gained(work)
        answers = self._answers.given(gained.information, gained.oldest_followed)
        answers = {n: one for n, one in answers.items() if n not in YOUNG or n in self._today.sds}
        sds = self._sds(answers, gained.information)
        others = [self._sds(answers, gained.without(batch)) for batch in range(BATCHES)]
        for_falls = self._with_years.gained(work).information
        powers = {
            rate: _with_error(
                self._trials_with_years.of_a_fall(for_falls, rate, getattr(self._falls, rate)),
                power.TRIALS_OF_A_FALL,
            )
            for rate in dict.fromkeys(RATE_OF[name] for name in answers if name in RATE_OF)
        }
        trend = _with_error(self._of_a_trend(answers, gained.information), power.TRIALS_OF_A_TREND)
        foreseen = []
        for name, answer in answers.items():
            scale = self._scales.get(name, 1)
            jackknife = np.sqrt(BATCHES - 1) * np.std([one[name] for one in others])
            own = trend if name in (GROWTH, RECENT_GROWTH) else powers.get(RATE_OF.get(name, ""))
            chance, error = own or (None, None)
            foreseen.append(
                Foreseen(
                    name,
                    scale * sds[name],
                    scale * float(jackknife),
                    self._today.z * scale * sds[name] + answer.cost_of_old_age / 2,
                    chance,
                    error,
                    self._last_season(answer, work),
                )
            )
        return foreseen

    def _sds(self, answers: Mapping[str, Linear], further: np.ndarray | int) -> dict[str, float]:
        covariance = self._longer.covariance(further)
        return {
            n: float(np.sqrt(one.slopes @ covariance @ one.slopes)) for n, one in answers.items()
        }

    def _of_a_trend(self, answers: Mapping[str, Linear], information: np.ndarray) -> float | None:
        """None unless there is a growth rate today, from which to expect the later one."""
        today, last = self._today, self._longer.past.seasons[-1]
        if not (GROWTH in answers and GROWTH in self._scales):
            return None
        expected = power.expected_growth(today.growth, self._now, answers, last, today.has_changed)
        return self._trials.of_a_trend(information, answers, self._scales, expected, today.z)

    def _last_season(self, answer: Linear, work: Work) -> int:
        """A rate that is the same in every season is about all that were searched."""
        last = self._longer.past.seasons[-1]
        if self._longer.design.year_groups and answer.seasons:
            return answer.seasons[-1] + 1
        return last + int(np.flatnonzero([1, *work.days])[-1])


def _with_error(share: float | None, trials: int) -> tuple[float, float] | None:
    return None if share is None else (share, float(np.sqrt(share * (1 - share) / trials)))
