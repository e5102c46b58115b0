"""Pair the leading model's estimates with a simulation's true values."""

import pandas as pd

from pakake.figures.spec import INTERVAL
from pakake.fitting._columns import IDENTIFIED
from pakake.report.tag_resight.view import View

_KEYS = ["quantity", "season", "age", "bred"]


def truth_against_estimates(view: View) -> pd.DataFrame:
    """Every plotted rate that animals inform, and tag loss. Empty if there is no truth."""
    truth, fit = view.results.truth, view.lead
    if truth is None:
        return pd.DataFrame()
    parts = [
        view.by_season(fit, group)
        .query(f"not extrapolated and {IDENTIFIED} != 0")
        .assign(kind=rate)
        for rate in view.rates(fit)
        for group in view.groups(fit, rate)
    ]
    summary = view.results.summary(fit)
    parts.append(summary[summary["quantity"].str.startswith("tags_")].assign(kind="tag loss"))
    true = truth.astype(dict.fromkeys(_KEYS[1:], "Int64")).rename(columns={"value": "true_value"})
    paired = pd.concat(parts).merge(true[[*_KEYS, "true_value"]], on=_KEYS)
    return paired[["kind", *_KEYS, "true_value", *INTERVAL]]
