"""The first page's key answers in a longer study, as straight-line functions of its parameters."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from pakake.config._declarations.informing import prime_age
from pakake.tag_resight._foresight.longer_study import LongerStudy
from pakake.tag_resight._posterior import by_state, overall
from pakake.tag_resight._posterior.identification import marks_of_identification
from pakake.tag_resight._posterior.identified import (
    BY_SEASON,
    OF_MEANS,
    identified,
    mean_over_seasons,
)
from pakake.tag_resight._posterior.life_cycles import RECENT_INTERVALS, LifeCycles
from pakake.tag_resight._screen.answers import GROWTH, NAMES, WITHOUT_BREEDING

RECENT_GROWTH = "recent_growth_rate"
YOUNG = {"pup_survival": 0, "juvenile_survival": 1}  # with their ages


class Linear(NamedTuple):
    """One answer that the data identify."""

    value: float  # at the mode
    slopes: np.ndarray  # by parameter
    seasons: list[int]  # that start the intervals which it is about
    cost_of_old_age: float = 0  # of a growth rate: how much lower it is if the old die faster


class KeyAnswers:
    """The seasons that an answer averages, and the ages in a growth rate, depend on the plan."""

    def __init__(self, longer: LongerStudy, female_share: float, max_age: int | None) -> None:
        self._longer, self._life_cycle = longer, (female_share, max_age)
        nudged = longer.today.nudged
        self._share, self._known = overall.shares(nudged), dict[bytes, dict[str, Linear]]()
        rates = (rate for rate in by_state.RATES if f"typical_{rate}" in nudged)
        self._seasonal = {rate: by_state.rate_by_state(nudged, rate) for rate in rates}

    def given(self, further: np.ndarray | int, oldest_followed: int) -> dict[str, Linear]:
        """With this `further` information. They are named as in answers.json."""
        longer, ages = self._longer, self._longer.design.variant.growth_ages
        marks = marks_of_identification(
            longer.today.with_more(further), longer.past.seasons_without_status
        )
        ages = max(ages, oldest_followed + 1) if ages else 0
        key = b"".join(
            [*(marks[name].data.tobytes() for name in (BY_SEASON, OF_MEANS)), bytes(ages)]
        )
        if key not in self._known:
            nudged = longer.today.nudged.assign_coords(marks)
            means = {r: mean_over_seasons(nudged, r, one) for r, one in self._seasonal.items()}
            self._known[key] = self._growth(nudged, means, ages) | self._rates(nudged, means)
        return self._known[key]

    def _growth(
        self, nudged: xr.Dataset, means: dict[str, xr.DataArray], ages: int
    ) -> dict[str, Linear]:
        variant = replace(self._longer.design.variant, growth_ages=ages)
        cycles = LifeCycles(variant, nudged, *self._life_cycle)
        if not (ages and overall.holds_overall(cycles.is_identified(means), self._share)):
            return {}
        seasons = self._seasons(cycles.is_identified(self._seasonal))
        recent = seasons[-RECENT_INTERVALS:]
        variants = cycles.whole_and_recent(self._seasonal, means, np.array(recent))
        answers = {}
        for name, own, of in zip((GROWTH, RECENT_GROWTH), variants, (seasons, recent), strict=True):
            held, lower = (self._linear(own.get(prefix, own[""]), of) for prefix in ("", "lower_"))
            answers[name] = held._replace(cost_of_old_age=held.value - lower.value)
        return answers

    def _rates(self, nudged: xr.Dataset, means: dict[str, xr.DataArray]) -> dict[str, Linear]:
        variant, answers = self._longer.design.variant, {}
        prime = prime_age(variant.model, self._longer.past) * variant.ages
        cells = {WITHOUT_BREEDING: ("survival", prime, 0)}
        if variant.breeding:
            cells = {n: (rate, prime, bred) for rate in NAMES for bred, n in enumerate(NAMES[rate])}
        cells |= {name: ("survival", age, 0) for name, age in YOUNG.items() if variant.ages}
        for name, (rate, age, bred) in cells.items():
            draws, of_mean, by_season = (
                one.isel(age=age, bred=bred, drop=True)
                for one in (
                    by_state.among_the_living(nudged, rate, means[rate]),
                    *(identified(nudged, mark, rate) for mark in (OF_MEANS, BY_SEASON)),
                )
            )
            answer = self._linear(draws, self._seasons(by_season))
            if overall.holds_overall(of_mean, self._share) and answer.slopes.any():
                answers[name] = answer
        return {name: one for name, one in answers.items() if np.isfinite(one.value)}

    def _seasons(self, marks: xr.DataArray) -> list[int]:
        usable = overall.holds_overall(marks, self._share)
        return usable["season"].data[usable.data].tolist()

    def _linear(self, draws: xr.DataArray, seasons: list[int]) -> Linear:
        if self._share is not None:
            draws = overall.mean_by_share(draws, self._share)
        slopes = self._longer.today.derivatives(draws).data
        return Linear(draws.isel(chain=0, draw=0).item(), slopes, seasons)
