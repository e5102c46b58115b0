"""Summarise labelled draws as a tidy table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from pakake.fitting._batched import prior_sensitivity_by_column
from pakake.fitting._columns import IDENTIFIED, IS_KEY
from pakake.fitting.diagnostics import ess_bulk, rhat
from pakake.fitting.files import SAMPLE

QUANTILES = {"q2.5": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q97.5": 0.975}
STATISTICS = ["mean", "sd", *QUANTILES, "rhat", "ess_bulk", "prior_sensitivity"]
POOLED = (
    "pooled"  # a dimension of this name is summarised over, like the draws, with no diagnostics
)
_FIRST_KEYS = ["quantity", "season", "age", "bred"]


def summarise(
    quantities: Mapping[str, xr.DataArray], log_prior: np.ndarray | None = None
) -> pd.DataFrame:
    """A row for each element that is not NaN. Coordinates become key columns.

    Several tables with different keys can be of one quantity: what follows a space in a name is
    dropped. With each draw's `log_prior`, quantities that are not by season get their sensitivity
    to it.
    """
    parts = [
        _rows(name.partition(" ")[0], draws, log_prior)
        for name, draws in quantities.items()
        if draws.notnull().any()
    ]
    table = pd.concat(parts, ignore_index=True)
    last = [IDENTIFIED] if IDENTIFIED in table else []
    further = [key for key in table.columns if key not in (*_FIRST_KEYS, *STATISTICS, *last)]
    table = table.reindex(columns=[*_FIRST_KEYS, *further, *STATISTICS, *last])
    return table.astype(dict.fromkeys(_FIRST_KEYS[1:], "Int64") | dict.fromkeys(last, float))


def _rows(name: str, draws: xr.DataArray, log_prior: np.ndarray | None) -> pd.DataFrame:
    pooled = [POOLED] if POOLED in draws.dims else []
    draws = draws.transpose(*SAMPLE, *pooled, ...)
    first = draws.isel(dict.fromkeys([*SAMPLE, *pooled], 0), drop=True)
    keys = {
        str(key): coordinate.broadcast_like(first).transpose(*first.dims).to_numpy().ravel()
        for key, coordinate in first.coords.items()
        if coordinate.attrs.get(IS_KEY, True)
    }
    defined = first.notnull().to_numpy().ravel()
    values = draws.to_numpy().reshape(draws.sizes["chain"], -1, first.size)[:, :, defined]
    flat = np.sort(values.reshape(-1, values.shape[2]).T, axis=1)
    rows = pd.DataFrame({"quantity": name, **keys}, index=range(first.size))[defined]
    rows["mean"], rows["sd"] = flat.mean(axis=1), flat.std(axis=1, ddof=1)
    rows[list(QUANTILES)] = np.quantile(flat, list(QUANTILES.values()), axis=1).T
    if not pooled:
        rows["rhat"], rows["ess_bulk"] = rhat(values), ess_bulk(values)
        if log_prior is not None and "season" not in keys:
            rows["prior_sensitivity"] = prior_sensitivity_by_column(values, log_prior)
    return rows
