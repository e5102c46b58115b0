"""The tag-resight family, as the shared rules see it."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake._declaring import Task
from pakake.config.models import Checks, Model
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting._priors import only_informed
from pakake.tag_resight import checks, quantities, stan_data
from pakake.tag_resight._posterior.doubts import informed, warnings
from pakake.tag_resight._posterior.priors import log_prior
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.variant import reduce_model


class Analysis:
    def __init__(self, job: Task) -> None:
        tables = job.tables
        study = tables.study
        variant = reduce_model(Model.model_validate(job.model), study, job.fit.definition)
        self._histories = tables.histories(job.fit.definition)
        self._design = Design.build(variant, study, self._histories, tables, job.fit.model)
        self._life_cycle = job.female_share, job.max_age or study.max_age

    def stan_input(self) -> StanInput:
        return stan_data.stan_input(self._design)

    def posterior(self, draws: Draws) -> xr.Dataset:
        return label_draws(self._design, draws)

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        found = quantities.quantities(self._design.variant, posterior, *self._life_cycle)
        return only_informed(found, informed(self._design))

    def warnings(self, summary: pd.DataFrame) -> list[str]:
        return warnings(summary)

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        return log_prior(self._design, posterior)

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        return checks.check(self._design, posterior, self._histories, settings, seed)
