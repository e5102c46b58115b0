"""Signs in the data themselves that an assumption fails, whatever a larger model makes of them."""

import numpy as np
from scipy.special import ndtr

from pakake._declaring import Fit
from pakake.report.tag_resight.view import View

_CHANCE_TREND, _CHANCE_GAPS = 0.005, 0.05  # p-values below these are evidence


def record_grows_with_days(view: View, fit: Fit) -> bool:
    """Whether an adult female is likelier to be recorded with a pup if she is seen on more days.

    It is Mantel's (1963) test of trend in log days, within each season and kind of mark.
    """
    rows, animals = view.results.tables.histories(fit.definition), view.results.cleaned("animals")
    adult = ~(rows["age"] < view.variant(fit).model.age_classes[0]).fillna(False)
    male = rows["animal_id"].isin(animals["animal_id"][animals["sex"] == "M"])
    rows = rows[adult & ~male & (rows["days_seen"] > 0) & ~rows["released"]]
    pairs = rows[["bred"]].astype(float).assign(days=np.log(rows["days_seen"].astype(float)))
    keys = [rows["season"], rows["mark"]]
    centred = pairs - pairs.groupby(keys).transform("mean")
    squares, sizes = (centred**2).groupby(keys).sum(), centred.groupby(keys).size()
    variance = (squares["bred"] * squares["days"] / (sizes - 1).clip(lower=1)).sum()
    covariance = (centred["bred"] * centred["days"]).sum()
    return bool(variance > 1e-9 and ndtr(-covariance / np.sqrt(variance)) < _CHANCE_TREND)


def absences_cluster(view: View, fit: Fit) -> bool:
    """Whether a model without memory replicates the returns or the gaps poorly."""
    checks = view.results.checks(fit)
    return any(checks.get(f"{name}_p_value", 1) < _CHANCE_GAPS for name in ("returns", "gaps"))
