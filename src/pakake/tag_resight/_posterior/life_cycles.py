"""What a posterior's rates imply for the population: its growth, and the age of recruits."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from pakake.fitting.files import SAMPLE
from pakake.tag_resight._posterior import overall
from pakake.tag_resight._posterior.by_state import life_cycle
from pakake.tag_resight._posterior.identified import BY_SEASON, OF_MEANS, identified
from pakake.tag_resight._posterior.keys import DESIGN, RELEASES_BY_SITE
from pakake.tag_resight._process.euler_lotka import (
    LONGEST_LIFE,
    NUDGE,
    growth_of,
    root_over_sites,
    with_old_age,
)
from pakake.tag_resight._process.projection import LifeCycle
from pakake.tag_resight.age_terms import STATES, class_labels
from pakake.tag_resight.variant import Variant

Rates = dict[str, xr.DataArray]  # by age and state
RECENT_INTERVALS = 5
_VALUES_AT_ONCE = 2_000_000
_MOST_UNIDENTIFIED = 0.25  # of the elasticities, which sum to about 1


class LifeCycles:
    """The life cycle of each draw of a posterior, under any of its rates."""

    def __init__(
        self, variant: Variant, posterior: xr.Dataset, female_share: float, max_age: int | None
    ) -> None:
        self._variant, self._posterior = variant, posterior
        self._female_share, self._max_age = female_share, max_age
        self._share = overall.shares(posterior)

    def of(self, rates: Rates) -> tuple[LifeCycle, xr.DataArray]:
        """From females' rates, up to the oldest age that is followed. Later ages take its rates,
        and not those of a prior. See `life_cycle`."""
        ages = slice(self._variant.growth_ages)
        females = {name: of_females(rate).isel(age=ages) for name, rate in rates.items()}
        return life_cycle(self._posterior, females, self._female_share, self._variant.model)

    def growth(
        self, seasonal: Rates, over_all: Rates, means: Rates, recent: np.ndarray
    ) -> dict[str, xr.DataArray]:
        """The quantities, from each season's rates, their means `over_all` seasons, and their
        `means` over those that identify them.

        `recent` are the seasons of the recent growth rate. With none, it is the whole study's.
        """
        seasons = seasonal["survival"]["season"]
        if not self._varies:
            seasonal = {name: rate.isel(season=[0]) for name, rate in seasonal.items()}
        named = {
            "growth_rate": self.growth_rate(seasonal).reindex(season=seasons, method="nearest")
        }
        whole, latest = self.whole_and_recent(seasonal, means, recent)
        plain = self._variants(over_all, ageing=False)
        named |= {f"{prefix}mean_growth_rate": draws for prefix, draws in plain.items()}
        named |= {f"{prefix}identified_growth_rate": draws for prefix, draws in whole.items()}
        named |= {f"{prefix}recent_growth_rate": draws for prefix, draws in latest.items()}
        named |= {f"{name}_below_1": overall.below_1(draws) for name, draws in named.items()}
        mean = whole[""]
        changes = {term: np.log(mean / self.growth_rate(r)) for term, r in self._nudged(means)}
        stacked = np.stack(list(changes.values()), axis=-1) / NUDGE
        named["elasticity"] = mean.expand_dims(term=list(changes), axis=-1).copy(data=stacked)
        if self._has_unfollowed_ages:
            named[overall.UNFOLLOWED_BIRTHS] = self._unfollowed_births(means, mean)
        if self._variant.model.pre_breeders:
            cycle, shape = self.of(means)
            sites = np.array(json.loads(self._posterior.attrs.get(RELEASES_BY_SITE, "[1]")))
            ages = cycle.age_at_first_breeding(self._max_age or LONGEST_LIFE, sites)
            named["age_at_first_breeding"] = shape.copy(data=ages)
        return named

    def whole_and_recent(
        self, seasonal: Rates, means: Rates, recent: np.ndarray
    ) -> tuple[dict[str, xr.DataArray], dict[str, xr.DataArray]]:
        """The first page's two growth rates, each in every one of its `_variants`."""
        whole = latest = self._variants(means)
        if self._varies and len(recent):
            each = [
                self._variants(
                    {name: rate.sel(season=one, drop=True) for name, rate in seasonal.items()}
                )
                for one in recent
            ]
            latest = {
                prefix: xr.concat([one[prefix] for one in each], "season").prod(
                    "season", skipna=False
                )
                ** (1 / len(each))
                for prefix in whole
            }
        return whole, latest

    @property
    def _varies(self) -> bool:
        return self._variant.model.year_effects or DESIGN + "survival" in self._posterior.coords

    def growth_rate(self, rates: Rates) -> xr.DataArray:
        """Many seasons are taken a few at a time, since each has a matrix for every age."""
        seasons = np.arange(rates["survival"].sizes.get("season", 1))
        pieces = max(rate.size for rate in rates.values()) // _VALUES_AT_ONCE
        if self._variant.model.movement:
            pieces = len(seasons)
        if min(pieces, len(seasons)) < 2:
            return self._growth_rate(rates)
        each = (
            self._growth_rate({name: rate.isel(season=some) for name, rate in rates.items()})
            for some in np.array_split(seasons, min(pieces, len(seasons)))
        )
        return xr.concat(each, "season").transpose("chain", "draw", "season", ...)

    def _growth_rate(self, rates: Rates) -> xr.DataArray:
        cycle, shape = self.of(rates)
        return shape.copy(data=growth_of(cycle, self._max_age))

    def is_identified(self, rates: Rates) -> xr.DataArray:
        """Whether the growth rate that these give rests mostly on rates that the data identify."""
        centre = self._posterior.mean(SAMPLE, keepdims=True, keep_attrs=True)
        cycles = LifeCycles(self._variant, centre, self._female_share, self._max_age)
        rates = {
            name: rate.mean(SAMPLE, keepdims=True, skipna=False, dtype=float)
            for name, rate in rates.items()
        }
        mark = BY_SEASON if "season" in rates["survival"].dims else OF_MEANS
        lowered = {
            name: rate * np.exp(-NUDGE * ~identified(self._posterior, mark, name))
            for name, rate in rates.items()
        }
        elasticity = (cycles.growth_rate(rates) / cycles.growth_rate(lowered) - 1) / NUDGE
        return elasticity.isel(chain=0, draw=0, drop=True) < _MOST_UNIDENTIFIED

    @property
    def _has_unfollowed_ages(self) -> bool:
        return bool(self._max_age and self._max_age > self._variant.growth_ages)

    def _variants(self, rates: Rates, ageing: bool = True) -> dict[str, xr.DataArray]:
        """The growth rate, by the prefix of its name: as it stands; `lower_`, if the old die
        faster; and each of those `mixed_`, if a pup's group does not depend on her mother's."""
        if not self._max_age:
            return {"": self.growth_rate(rates)}
        cycle, shape = self.of(rates)
        births = {"": cycle.births(self._max_age)}
        if ageing and self._has_unfollowed_ages:
            births["lower_"] = with_old_age(births[""], cycle.oldest)
        growth = {prefix: shape.copy(data=root_over_sites(one)) for prefix, one in births.items()}
        if self._share is not None:
            for prefix, one in births.items():
                growth[f"mixed_{prefix}"] = overall.growth_if_mixed(one, shape, self._share)
        return growth

    def _unfollowed_births(self, rates: Rates, growth: xr.DataArray) -> xr.DataArray:
        """In a stable population, the share of births to mothers who have lived through an age at
        which no marked animal was followed."""
        cycle, shape = self.of(rates)
        births = cycle.births(self._max_age or LONGEST_LIFE).sum(axis=(-2, -1))
        ages = np.arange(1.0, len(births) + 1).reshape((-1,) + (1,) * shape.ndim)
        discounted = births * growth.data.clip(min=1e-3) ** -ages
        later = discounted[cycle.oldest + 1 :].sum(axis=0)
        return shape.copy(data=later / discounted.sum(axis=0).clip(min=1e-300))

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
                        yield f"{who}, age {label}", rates | {name: rate * np.exp(-NUDGE * cells)}


def of_females(rates: xr.DataArray) -> xr.DataArray:
    """Without the males, if the rates are by sex."""
    return rates.isel(sex=rates["sex"].data != "M") if "sex" in rates.dims else rates
