"""What a posterior's rates imply for the population: its growth, and the age of recruits."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from pakake.tag_resight._posterior.by_state import life_cycle
from pakake.tag_resight._posterior.further_states import RELEASES_BY_SITE
from pakake.tag_resight._posterior.overall import below_1
from pakake.tag_resight._process.projection import LifeCycle
from pakake.tag_resight.age_terms import STATES, class_labels
from pakake.tag_resight.growth import _LONGEST_LIFE, _NUDGE, _growth_of
from pakake.tag_resight.variant import Variant

Rates = dict[str, xr.DataArray]  # by age and state


class LifeCycles:
    def __init__(
        self, variant: Variant, posterior: xr.Dataset, female_share: float, max_age: int | None
    ) -> None:
        self._variant, self._posterior = variant, posterior
        self._female_share, self._max_age = female_share, max_age

    def of(self, rates: Rates) -> tuple[LifeCycle, xr.DataArray]:
        """From females' rates, up to the oldest age that is followed. Later ages take its rates,
        and not those of a prior. See `life_cycle`."""
        ages = slice(self._variant.growth_ages)
        females = {name: of_females(rate).isel(age=ages) for name, rate in rates.items()}
        return life_cycle(self._posterior, females, self._female_share, self._variant.model)

    def growth(self, seasonal: Rates, means: Rates) -> dict[str, xr.DataArray]:
        """The quantities, from each season's rates and from their means."""
        seasons = seasonal["survival"]["season"]
        if not (self._variant.model.year_effects or "effect" in self._posterior):
            seasonal = {name: rate.isel(season=[0]) for name, rate in seasonal.items()}
        by_season = self._growth(seasonal).reindex(season=seasons, method="nearest")
        found: dict[str, xr.DataArray] = {}
        mean = self._growth(means)
        for name, growth in (("growth_rate", by_season), ("mean_growth_rate", mean)):
            found |= {name: growth, f"{name}_below_1": below_1(growth)}
        changes = {term: np.log(mean / self._growth(rates)) for term, rates in self._nudged(means)}
        stacked = np.stack(list(changes.values()), axis=-1) / _NUDGE
        found["elasticity"] = mean.expand_dims(term=list(changes), axis=-1).copy(data=stacked)
        if self._variant.model.pre_breeders:
            cycle, shape = self.of(means)
            sites = np.array(json.loads(self._posterior.attrs.get(RELEASES_BY_SITE, "[1]")))
            ages = cycle.age_at_first_breeding(self._max_age or _LONGEST_LIFE, sites)
            found["age_at_first_breeding"] = shape.copy(data=ages)
        return found

    def _growth(self, rates: Rates) -> xr.DataArray:
        """One season at a time where there are sites, since each has a matrix for every age."""
        if self._variant.model.movement and "season" in rates["survival"].dims:
            each = (
                self._growth({name: rate.isel(season=season) for name, rate in rates.items()})
                for season in range(rates["survival"].sizes["season"])
            )
            return xr.concat(each, "season").transpose("chain", "draw", ...)
        cycle, shape = self.of(rates)
        return shape.copy(data=_growth_of(cycle, self._max_age))

    def _nudged(self, rates: Rates) -> Iterator[tuple[str, Rates]]:
        """With one rate of one age class and state a little lower, so that no chance passes 1."""
        bounds = self._variant.model.age_classes
        for name, rate in rates.items():
            member = rate["age"].copy(data=np.searchsorted(bounds, rate["age"], side="right"))
            followed = rate["age"] < self._variant.growth_ages
            for k, label in enumerate(class_labels(bounds)):
                for bred, state in enumerate(STATES):
                    cells = (member == k) & (rate["bred"] == bred) & followed
                    if (cells * of_females(rate)[0, 0] > 0).any():
                        who = "breeding, pre-breeder" if "first" in name else f"{name}, {state}"
                        yield f"{who}, age {label}", rates | {name: rate * np.exp(-_NUDGE * cells)}


def of_females(rates: xr.DataArray) -> xr.DataArray:
    return rates.isel(sex=rates["sex"].data != "M") if "sex" in rates.dims else rates
