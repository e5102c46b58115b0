"""The integrated family, as the shared rules see it."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import logit

from pakake._declaring import Task
from pakake.config.models import Checks
from pakake.digests import derived_seed
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting._priors import beta, normal
from pakake.integrated import checks, stan_data
from pakake.integrated._declaration import IntegratedModel
from pakake.integrated.data import Observations
from pakake.integrated.posterior import label_draws, quantities


class Analysis:
    """One integrated model with its data. `fitting.family.Analysis` describes the methods."""

    def __init__(self, job: Task) -> None:
        self._model, self._share = IntegratedModel.model_validate(job.model), job.female_share
        self._observed = Observations.of(job.tables, self._model.statuses, self._share)
        self._seed = derived_seed(job.sampler.seed, job.fit.name, "projection")

    def stan_input(self) -> StanInput:
        return stan_data.stan_input(self._observed, self._model, self._share)

    def posterior(self, draws: Draws) -> xr.Dataset:
        return label_draws(self._observed, draws)

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        return quantities(self._observed, self._model, posterior, self._share, self._seed)

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        chances = ["mean_pup_survival", "immature_survival", "mature_survival", "breeding"]
        chances += ["returning", "status_recorded"]
        uniform = {"chip_read", "first_year_tag_loss", "tag_loss", "tau", "mean_found_dead"}
        line = {"covariate_intercept", "covariate_slope"} & set(posterior)
        parts = [normal(logit(posterior[name].data)) for name in chances]
        parts += [beta(posterior[name]) for name in sorted(uniform & set(posterior))]
        return np.sum(parts + [normal(posterior[name]) for name in sorted(line)], axis=0)

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        return checks.check(
            self._observed, self._model, posterior, self._share, settings, seed, given
        )
