"""A model of a study with further seasons, and the information that each plan would bring to it.

docs/methods/outlook.md gives the method.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pakake._declaring import Tables
from pakake.engines.draws import Draws
from pakake.errors import PakakeError
from pakake.tag_resight._foresight.carrying_on import CHANCES, carried_on
from pakake.tag_resight._foresight.extending import under_plan, with_further_seasons
from pakake.tag_resight._foresight.work import RECENT_SEASONS, Work
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._posterior.climbing import highest
from pakake.tag_resight._posterior.curvature import Curvature, slopes_by_history
from pakake.tag_resight._posterior.density import Density
from pakake.tag_resight._process.arrays import DEAD, Histories
from pakake.tag_resight._process.study import AtDraw, StudyArrays
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import Design
from pakake.tag_resight.variant import Variant

BATCHES = 5  # of the simulated animals, whose spread gives the simulation error
_MARKED_ALREADY, _MARKED_LATER = 2500, 2500  # about how many of each are simulated
_WEAK_PRIOR_SD = 2  # on the logit scale, of a parameter that is no random effect
_AS_LIKELY_AS_NOT = np.log(2)  # the Poisson mean with an even chance of none


class Gained(NamedTuple):
    """What the further seasons of one plan bring."""

    by_batch: np.ndarray  # estimates of Fisher's information, by parameter and parameter
    oldest_followed: int  # at which a female who is known to be alive will start an interval

    @property
    def information(self) -> np.ndarray:
        return self.by_batch.mean(axis=0)

    def without(self, batch: int) -> np.ndarray:
        """The information, as the other batches have it."""
        return np.delete(self.by_batch, batch, axis=0).mean(axis=0)


class LongerStudy:
    """Its parameters are those of `today`, at their mode given the records so far.

    Attributes:
        today: The slope and curvature of the likelihood of those records.
        place: Of each parameter in the model's `Vector`.
        is_new: By parameter: whether the records so far say nothing of it.
        doubt: The covariance of the true parameters, as far as is known today. One that only
            further seasons inform is taken as known, unless it is a random effect.
    """

    def __init__(
        self, variant: Variant, tables: Tables, definition: str, years: int, seed: int,
        posterior: xr.Dataset | None = None,
    ) -> None:  # fmt: skip
        """A sampled `posterior` of this model gives the SDs of its year effects."""
        longer = with_further_seasons(tables, definition, years)
        self.past, self.study = tables.study, longer.study
        self._last, histories = len(self.past.seasons) - 1, longer.histories(definition)
        design = Design.build(variant, self.study, histories, longer)
        self.design = replace(design, further_searches=(1.0,) * years)
        self._arrays = arrays = StudyArrays.of(self.design, histories)
        arrays.distinct = arrays.distinct.until(self._last)
        density = Density(self.design, arrays)
        if not (peak := highest(density, density.starts())):
            raise PakakeError(
                "The fieldwork cannot be planned, since no mode of the model was found."
            )
        mode = self._with_old_ages_held(density.draws(peak.at[None]))
        self.today = Curvature(arrays, mode, until=self._last)
        self.place = np.abs(self.today.steps).argmax(axis=1)
        self.is_new = self.today.information.diagonal() == 0
        self._prior_sd, is_random = self._priors(density, mode, posterior)
        is_in_doubt = ~self.is_new | is_random
        self.doubt = self.covariance(0) * np.outer(is_in_doubt, is_in_doubt)
        self._truth = self._with_old_ages_present(self._with_recent_sighting(self.today.vector))
        self._choose_animals(np.random.default_rng(seed))
        self._slopes_so_far = self._slopes(arrays, self._so_far)
        self._simulated = cache(self._simulate)

    def gained(self, work: Work) -> Gained:
        """Plans that differ only in marking share their simulated animals, and weigh them."""
        size = len(self.place)
        if not any(work.days):
            return Gained(np.zeros((BATCHES, size, size)), 0)
        slopes, age_last_seen = self._simulated(work.days)
        weight = self._weight * np.r_[1, work.marked][self._entry]
        weighed = slopes * np.sqrt(BATCHES * weight)
        batches = (weighed[:, self._batch == batch] for batch in range(BATCHES))
        reaching = np.bincount(age_last_seen, weight)[::-1].cumsum()[::-1]
        oldest = int((reaching > _AS_LIKELY_AS_NOT).sum()) - 2
        return Gained(np.array([one @ one.T for one in batches]), oldest)

    def covariance(self, further: np.ndarray | int) -> np.ndarray:
        """Of the parameters' posterior, with this `further` information."""
        return self.today.with_more(further).covariance(self._prior_sd)

    def _simulate(self, days: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
        """By parameter and animal, the slope of the log chance of her further records, given those
        so far; and each female's age when she is last seen in a further season, or 0."""
        arrays = StudyArrays(under_plan(self.design, days), self._arrays.animal)
        histories = carried_on(
            AtDraw(arrays, self._truth), self._so_far, self._open, self._uniforms
        )
        seasons = np.arange(histories.days.shape[1])
        last_seen = ((histories.days[self._open] > 0) * seasons).max(axis=1)
        group = histories.group[self._open]
        counts = (last_seen > self._last) & arrays.groups.female[group] & self.design.variant.ages
        age = (last_seen - arrays.groups.birth[group]) * counts
        return self._slopes(arrays, histories) - self._slopes_so_far, age

    def _slopes(self, arrays: StudyArrays, histories: Histories) -> np.ndarray:
        return slopes_by_history(arrays, self._truth, self.today.steps, histories)[:, self._open]

    def _choose_animals(self, rng: np.random.Generator) -> None:
        """An animal is simulated more often if she is likelier to be alive, and each time counts
        for less. One who is marked in a further season counts as a share of that season's."""
        arrays, everyone = self._arrays, self._arrays.everyone
        so_far = everyone.until(self._last)
        entry = (everyone.first - self._last).clip(min=0)
        alive = 1 - AtDraw(arrays, self._truth).last_states(so_far)[:, DEAD]
        wanted = np.sqrt(alive.clip(0, 1)) * (everyone.last > so_far.last)
        for some, number in ((entry == 0, _MARKED_ALREADY), (entry > 0, _MARKED_LATER)):
            wanted[some] *= number / max(wanted[some].sum(), 1e-9)
        order = np.argsort(arrays.which, kind="stable")  # so that ids and row order do not matter
        copies = np.diff(np.floor(rng.random() + np.r_[0, wanted[order].cumsum()])).astype(int)
        chosen = order.repeat(copies)
        self._entry, self._batch = entry[chosen], np.arange(len(chosen)) % BATCHES
        examples = np.r_[1, np.bincount(entry)[1:]]
        self._weight = 1 / wanted[chosen] / examples[self._entry]
        # Her state carries on through a retagging, so her earlier histories come with her.
        starts = np.maximum.accumulate(np.arange(len(entry)) * (everyone.joined == 0))[chosen]
        rows = [
            row
            for start, stop in zip(starts, chosen, strict=True)
            for row in range(start, stop + 1)
        ]
        self._so_far = arrays.histories(np.array(rows, int)).until(self._last)
        self._open = (chosen - starts + 1).cumsum() - 1
        self._uniforms = rng.random((len(chosen), everyone.days.shape[1], CHANCES))

    def _with_old_ages_held(self, mode: Draws) -> Draws:
        """An age class that no animal has been followed into takes the rate of the one before."""
        values, before = mode.values.copy(), dict[tuple[int, int], int]()
        for number, term in enumerate(self.design.terms, start=1):
            column, of = mode.columns.index(f"coefficient[{number}]"), (term.rate, term.bred)
            if term.kind == "level":
                if of in before and not term.values[: self.past.oldest_followed + 1].any():
                    values[..., column] = values[..., before[of]]
                before[of] = column
        return replace(mode, values=values)

    def _with_old_ages_present(self, vector: np.ndarray) -> np.ndarray:
        """Likewise, such a class is present as often as the one before."""
        if not self.design.availability_labels:
            return vector
        places = np.array(self._arrays.model.vector.places["availability"])
        by_age = places[self.design.availability_index]
        oldest = min(self.past.oldest_followed + 1, len(by_age) - 1)
        vector = vector.copy()
        vector[by_age[oldest:]] = vector[by_age[oldest]]
        return vector

    def _with_recent_sighting(self, vector: np.ndarray) -> np.ndarray:
        """Each kind of animal is seen in further seasons as in the median of recent ones."""
        cells = self.design.sighting_cells[: layout.n_free_cells(self.design)]
        places = np.array(self._arrays.model.vector.places["sighting"])
        cells, is_further = cells.assign(logit=vector[places]), cells["season"] > self._last
        past = cells[~is_further]
        recent = past[past["season"].isin(np.unique(past["season"])[-RECENT_SEASONS:])]
        kinds = ["seen_by", "adult", "bred"]
        usual = recent.groupby(kinds)["logit"].median()
        usual = usual.reindex(pd.MultiIndex.from_frame(cells[kinds][is_further]))
        vector = vector.copy()
        vector[places[is_further]] = usual.fillna(recent["logit"].median())
        return vector

    def _priors(
        self, density: Density, mode: Draws, posterior: xr.Dataset | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """By parameter: its prior's SD, and whether it is a random effect."""
        data, places = density.given.data, self._arrays.model.vector.places
        year_sds = mode["year_sd"][0, 0].copy()
        for group, (rate, bred) in enumerate(self.design.year_groups):
            if posterior is not None and (name := f"{RATES[rate]}_year_sd") in posterior:
                sampled = float(posterior[name].sel(bred=bred).median())
                year_sds[group] = sampled or year_sds[group]
        random = data["n_rate_effect"] + data["n_fixed"] + np.arange(data["n_random"])
        sds = np.full(len(self.today.vector), float(_WEAK_PRIOR_SD))
        sds[random] = np.r_[mode["knot_sd"][0, 0], year_sds][
            np.array(data["random_group"], int) - 1
        ]
        sds[list(places.get("days_exponent", ()))] = (
            self.design.variant.model.priors.days_exponent.sd
        )
        return sds[self.place], np.isin(self.place, random)
