"""Name the sampler's draws, and derive the quantities that are reported."""

import numpy as np
import xarray as xr

from pakake.engines.draws import Draws
from pakake.fitting._netcdf import with_labels_attached
from pakake.tag_resight._parameters.vector import Vector
from pakake.tag_resight._posterior.by_state import (
    LIVING,
    among_the_living,
    rate_by_state,
    states_of,
)
from pakake.tag_resight._posterior.living import shares_of_the_living
from pakake.tag_resight.design import Design

Variables = dict[str, tuple[tuple[str, ...], np.ndarray]]


def label_draws(design: Design, draws: Draws) -> xr.Dataset:
    """The posterior. `season` and `age` are those at the start of an interval."""
    posterior = Vector(design).label(draws)
    if states_of(posterior, posterior.sizes):
        posterior[LIVING] = shares_of_the_living(posterior, design)
    return posterior


def seasonal_rate(posterior: xr.Dataset, rate: str) -> xr.DataArray:
    """Draws of `survival` or `breeding` by season, age and breeding state, from a stored fit.

    Breeders below the first breeding age are NaN, and so are males who would breed. A categorical
    covariate of animals adds a dimension; a numeric one is at its mean. With hidden classes or
    movement, it is the mean over the living animals of all classes and sites.
    """
    posterior = with_labels_attached(posterior)  # if ArviZ or xarray has opened it
    return among_the_living(posterior, rate, rate_by_state(posterior, rate))
