"""The tag-resight family, as the shared rules see it."""

from typing import Any

import xarray as xr

from pakake._declaring import Task
from pakake.config.models import Checks, Model
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.tag_resight import checks, quantities, stan_data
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
        self._female_share = job.female_share

    def stan_input(self) -> StanInput:
        return stan_data.stan_input(self._design)

    def posterior(self, draws: Draws) -> xr.Dataset:
        return label_draws(self._design, draws)

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        return quantities.quantities(self._design.variant, posterior, self._female_share)

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        return checks.check(self._design, posterior, self._histories, settings, seed)
