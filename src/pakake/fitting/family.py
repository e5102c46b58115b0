"""What a model family must provide to be fitted, summarised and checked by the shared rules."""

from importlib import import_module
from typing import Any, Protocol

import xarray as xr

from pakake.config.models import Checks
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.pipeline.jobs import FitJob


class Analysis(Protocol):
    def stan_input(self) -> StanInput: ...

    def posterior(self, draws: Draws) -> xr.Dataset:
        """The draws, with named dimensions."""

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        """What the summary table lists."""

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int
    ) -> tuple[dict[str, Any], xr.Dataset]:
        """Headline figures of fit, and the draws behind them."""


def analysis_for(job: FitJob) -> Analysis:
    return import_module(job.module).Analysis(job)
