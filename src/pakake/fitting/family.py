"""What a model family must provide to be fitted, summarised and checked by the shared rules."""

from importlib import import_module
from typing import Any, Protocol

import numpy as np
import xarray as xr

from pakake._declaring import Task
from pakake.config.models import Checks
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput


class Analysis(Protocol):
    """One model with its data. Each family's module `analysis` has a class of this form.

    It may also have `warnings(summary)`: a sentence for each sign that a fit is misleading. And
    `maximise()`, for the fits that a plan lists as `maximised`.
    """

    def stan_input(self) -> StanInput:
        """The Stan program's name and data, and a rough guess at the posterior."""

    def posterior(self, draws: Draws) -> xr.Dataset:
        """The draws, with named dimensions."""

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        """What the summary table lists."""

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        """The log prior density of the demographic parameters, by chain and draw.

        It is on the scale on which they are unbounded, so that a uniform prior on a probability
        counts too.
        """

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        """Headline figures of fit, and the draws behind them. `given` spares building it again."""


def analysis_for(job: Task) -> Analysis:
    """Build the task's model, with its data, as its family's `Analysis`."""
    return import_module(f"pakake.{job.family}.analysis").Analysis(job)
