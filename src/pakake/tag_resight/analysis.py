"""The tag-resight family, as the shared rules see it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake._declaring import Task
from pakake.config.models import Checks, Model
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting._priors import only_informed
from pakake.tag_resight import checks, quantities, stan_data
from pakake.tag_resight._effects.matrices import refuse_names
from pakake.tag_resight._parameters.vector import Vector
from pakake.tag_resight._posterior.doubts import warnings
from pakake.tag_resight._posterior.identification import marks_of_identification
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
        self._histories = tables.histories(job.fit.definition)
        self._design = Design.build(variant, study, self._histories, tables, job.fit.model)
        self._vector = Vector(self._design)
        refuse_names(self._design.effects, self._vector.names(), job.fit.model)
        self._life_cycle = job.female_share, job.max_age or study.max_age
        self._without_status = study.seasons_without_status
        self._marks: dict[bytes, dict[str, xr.Variable]] = {}  # by the point that they are for

    def stan_input(self) -> StanInput:
        return stan_data.stan_input(self._design)

    def posterior(self, draws: Draws) -> xr.Dataset:
        from pakake.tag_resight._posterior.curvature import Curvature

        point = draws.values.sum(axis=(0, 1)).tobytes()
        if point not in self._marks:
            curvature = Curvature(self._arrays, draws)
            self._marks[point] = marks_of_identification(curvature, self._without_status)
        return label_draws(self._design, draws).assign_coords(self._marks[point])

    @cached_property
    def _arrays(self) -> "StudyArrays":
        from pakake.tag_resight._process.study import StudyArrays

        return StudyArrays.of(self._design, self._histories)

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        every = quantities.quantities(self._design.variant, posterior, *self._life_cycle)
        return only_informed(every, self._vector.informed())

    def warnings(self, summary: pd.DataFrame) -> list[str]:
        return warnings(summary)

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        return self._vector.log_prior(posterior)

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        return checks.check(self._design, posterior, self._histories, settings, seed, self._arrays)
