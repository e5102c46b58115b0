"""The tag-resight family, as the shared rules see it."""

import json
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake._declaring import Task
from pakake.config._declarations.options import columns_read
from pakake.config.models import Checks, Model
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.errors import PakakeError, listing
from pakake.fitting._maxima import Maximised, Maximum
from pakake.fitting._priors import only_informed
from pakake.tag_resight import checks, quantities, stan_data
from pakake.tag_resight._effects.matrices import refuse_names
from pakake.tag_resight._maximum.obstacles import random_parts
from pakake.tag_resight._parameters.vector import Vector
from pakake.tag_resight._posterior.doubts import warnings
from pakake.tag_resight._posterior.identification import marks_of_identification
from pakake.tag_resight._posterior.keys import LIFE_CYCLE
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.variant import reduce_model

if TYPE_CHECKING:  # Numba is slow to import, and a model's data are built without it
    from pakake.tag_resight._process.study import StudyArrays


class Analysis:
    """One fit. `fitting.family.Analysis` describes its methods."""

    def __init__(self, job: Task) -> None:
        tables = job.tables
        study = tables.study
        variant = reduce_model(Model.model_validate(job.model), study, job.fit.definition)
        self._histories, self._name = tables.histories(job.fit.definition), job.fit.model
        self._design = Design.build(variant, study, self._histories, tables, job.fit.model)
        self._vector = Vector(self._design)
        refuse_names(self._design.effects, self._vector.names(), job.fit.model)
        self._life_cycle = job.female_share, job.max_age or study.max_age
        self._without_status = study.seasons_without_status
        self._marks: dict[bytes, dict[str, xr.Variable]] = {}  # by the point that they are for
        if any(one.value in (0, 1) for _, values in variant.model.fixed for one in values):
            self._require_possible()

    def _require_possible(self) -> None:
        """A rate of 0 or 1 can rule out what was recorded."""
        from pakake.tag_resight._process.study import AtDraw

        with np.errstate(all="ignore"):
            of_distinct = AtDraw(self._arrays, np.zeros(self._vector.size)).log_likelihood
        impossible = ~np.isfinite(of_distinct[self._arrays.which])
        if impossible.any():
            ids = self._histories["animal_id"][self._histories["released"]][impossible].unique()
            rates = (
                r for r, own in self._design.variant.model.fixed for v in own if v.value in (0, 1)
            )
            keys = " or ".join(f"models.{self._name}.fixed.{rate}" for rate in dict.fromkeys(rates))
            raise PakakeError(
                f"{keys}: a value of 0 or 1 makes the records of {len(ids):,} animals impossible, "
                f"such as {listing(ids, 3)}. Change the value or its condition, or correct those."
            )

    def stan_input(self) -> StanInput:
        return stan_data.stan_input(self._design)

    def posterior(self, draws: Draws) -> xr.Dataset:
        from pakake.tag_resight._posterior.curvature import Curvature

        point = draws.values.sum(axis=(0, 1)).tobytes()
        if point not in self._marks:
            curvature = Curvature(self._arrays, draws)
            self._marks[point] = marks_of_identification(curvature, self._without_status)
        labelled, variant = label_draws(self._design, draws), self._design.variant
        if variant.growth_ages:
            stored: dict[str, Any] = dict(
                zip(("female_share", "max_age"), self._life_cycle, strict=True)
            )
            stored |= {"growth_ages": variant.growth_ages, "model": variant.model.model_dump()}
            labelled.attrs[LIFE_CYCLE] = json.dumps(stored)
        return labelled.assign_coords(self._marks[point])

    @cached_property
    def _arrays(self) -> "StudyArrays":
        from pakake.tag_resight._process.study import StudyArrays

        return StudyArrays.of(self._design, self._histories)

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        every = quantities.quantities(self._design.variant, posterior, *self._life_cycle)
        return only_informed(every, self._vector.informed())

    def maximise(self) -> Maximised:
        """Raises PakakeError if the model has random effects, or the search fails."""
        from pakake.tag_resight._maximum.estimates import estimates
        from pakake.tag_resight._maximum.search import Search

        variant, encounters = self._design.variant, self._design.encounters
        if parts := random_parts(variant):
            raise PakakeError(
                f"models.{self._name} has random effects ({', '.join(parts)}), for which maximum "
                "likelihood has no meaning. Fit it by sampling, or "
                f"{'; and '.join(parts.values())}."
            )
        search, season = Search(self._arrays, self._name), np.arange(len(self._design.seasons))
        at_large = (encounters.days > 0) | (season == encounters.first[:, None])
        maximum = Maximum(
            deviance=search.deviance,
            parameters=search.parameters,
            releases=(at_large & (season < encounters.last[:, None])).sum(),
            reads=sorted(columns_read(variant.model)),
        )
        return Maximised(maximum, partial(estimates, search, self._vector, self.quantities))

    def warnings(self, summary: pd.DataFrame) -> list[str]:
        return warnings(summary)

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        return self._vector.log_prior(posterior)

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        return checks.check(self._design, posterior, self._histories, settings, seed, self._arrays)
