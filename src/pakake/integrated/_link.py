"""Whether the covariate has anything to do with pup survival.

The reference model cannot say: it fixes the covariate's total variance, which pushes the slope
away from zero even for noise. A fit that has never seen the covariate can.
"""

import numpy as np
import xarray as xr
from scipy.special import logit, stdtr

from pakake.fitting.files import SAMPLE

CLEAR = 0.01


def link_p_value(covariate: np.ndarray, without: xr.Dataset) -> float:
    """Of its correlation with that fit's logit pup survival, over the seasons that have a value."""
    known = ~np.isnan(covariate)
    estimates = logit(without["pup_survival"]).mean(SAMPLE).data[known]
    r, freedom = np.corrcoef(covariate[known], estimates)[0, 1], known.sum() - 2
    return float(2 * stdtr(freedom, -abs(r) * np.sqrt(freedom / max(1 - r**2, 1e-12))))
