"""A stored fit's growth rate and projection matrix, for a user's own work."""

import json

import numpy as np
import xarray as xr

from pakake._projection.engine import a_year_on
from pakake.config.models import Model
from pakake.errors import PakakeError, listing
from pakake.fitting.files import evenly_spaced
from pakake.tag_resight._outlook.population import Population
from pakake.tag_resight._posterior import by_state
from pakake.tag_resight._posterior.identified import mean_over_seasons
from pakake.tag_resight._posterior.keys import LIFE_CYCLE
from pakake.tag_resight._posterior.life_cycles import LifeCycles, Rates
from pakake.tag_resight.variant import Variant

_FACTORS = ("bred", "pre_breeder", "hidden_class", "site")


class StoredLifeCycle:
    """At one season's rates, or by default at their means over the seasons that identify them."""

    def __init__(self, posterior: xr.Dataset, season: int | None) -> None:
        if LIFE_CYCLE not in posterior.attrs:
            raise PakakeError(
                "This fit has no growth rate. It takes a tag-resight model of females who are "
                "followed from birth to breeding. If an earlier pakake wrote it, run the "
                "workflow again."
            )
        if season is not None and season not in posterior["season"]:
            known = listing(posterior["season"].data.tolist(), 60)
            raise PakakeError(f"No interval starts in season {season}. These do: {known}.")
        stored = json.loads(posterior.attrs[LIFE_CYCLE])
        self._variant = Variant(Model(**stored["model"]), True, True, stored["growth_ages"])
        self._population, self._posterior = (stored["female_share"], stored["max_age"]), posterior
        self._season = season

    def growth_rate(self) -> xr.DataArray:
        """By chain, draw and any groups."""
        cycles = LifeCycles(self._variant, self._posterior, *self._population)
        return cycles.growth_rate(self._rates(self._posterior)).rename("growth_rate")

    def projection_matrix(self, draws: int | None) -> xr.DataArray:
        """By chain, draw, any groups, `stage` and `from_stage`."""
        length = self._posterior.sizes["draw"]
        posterior = self._posterior.isel(draw=evenly_spaced(length, draws or length))
        rates = {n: r.expand_dims(season=[0], axis=2) for n, r in self._rates(posterior).items()}
        population = Population(self._variant, posterior, *self._population, rates=rates)
        year, stages = population.year(population.seasonal[:, 0]), population.stages
        n_groups, size = len(population.group_share), len(stages.age)
        apart, start = stages.apart(), np.zeros((len(population.seasonal), n_groups, size))
        matrix = np.empty((*start.shape, size))
        for stage in range(size):
            matrix[..., stage] = a_year_on(apart, year, start + (np.arange(size) == stage))
        shape = population.shape.isel(season=0, drop=True)
        keys = {"age": stages.age.tolist()}
        for factor in _FACTORS:
            if any(values := [getattr(state, factor) for _, state in population.states]):
                keys[factor] = values
        coordinates = {f"stage_{name}": ("stage", values) for name, values in keys.items()}
        coordinates |= {f"from_{name}": ("from_stage", values) for name, values in keys.items()}
        return xr.DataArray(
            matrix.reshape(*shape.shape, size, size),
            {**shape.coords, **coordinates},
            (*shape.dims, "stage", "from_stage"),
            "projection_matrix",
        )

    def _rates(self, posterior: xr.Dataset) -> Rates:
        names = (name for name in by_state.RATES if f"typical_{name}" in posterior)
        seasonal = ((name, by_state.rate_by_state(posterior, name)) for name in names)
        if self._season is None:
            return {name: mean_over_seasons(posterior, name, rate) for name, rate in seasonal}
        return {name: rate.sel(season=self._season, drop=True) for name, rate in seasonal}
