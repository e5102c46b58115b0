"""What the data say: which rates they bear on, and whether the covariate tracks pup survival."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import logit, stdtr

from pakake.fitting.files import SAMPLE
from pakake.integrated._declaration import IntegratedModel
from pakake.integrated.data import MATURE_AGE, PLUS_AGE, Observations

CLEAR_LINK = 0.01  # a `link_p_value` below this shows a link


def informed_rates(observed: Observations, model: IntegratedModel) -> dict[str, Any]:
    """Which rates any data bear on. The others are only their priors, and are not reported."""
    cohorts, counted = observed.cohorts, observed.tag_counts.any(axis=(0, 2))
    watched = np.zeros((3, PLUS_AGE + 1), bool)  # by mark and age
    row, season = np.nonzero(cohorts.watched)
    watched[observed.mark[row], (season - cohorts.birth[row]).clip(max=PLUS_AGE)] = True
    ages, tagged = np.asarray(watched.any(axis=0)), watched[0, 1:] | counted
    adults = ages[MATURE_AGE:].any()
    return {
        "chip_read": watched[1].any(),
        "first_year_tag_loss": tagged.any(),
        "tag_loss": tagged[1:].any(),
        "tag_share": tagged.any(),
        "breeding": xr.DataArray(ages[MATURE_AGE:], dims="age"),
        "returning": xr.DataArray([ages[:MATURE_AGE].any(), adults, adults], dims="returner"),
        "status_recorded": adults,
        "found_dead": xr.DataArray(observed.searched(model.conventions).any(axis=1), dims="season"),
    }


def link_p_value(covariate: np.ndarray, without: xr.Dataset) -> float:
    """The p-value of the covariate's correlation with logit pup survival, in a fit `without` it.

    The reference model cannot say whether there is a link: it fixes the covariate's total variance,
    which pushes the slope away from zero even for noise.
    """
    known = ~np.isnan(covariate)
    estimates = logit(without["pup_survival"]).mean(SAMPLE).data[known]
    r, freedom = np.corrcoef(covariate[known], estimates)[0, 1], known.sum() - 2
    return float(2 * stdtr(freedom, -abs(r) * np.sqrt(freedom / max(1 - r**2, 1e-12))))
