"""Summarise labelled draws as a tidy table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from pakake.fitting._batched import prior_sensitivity_by_column, rhat_and_ess_by_column
from pakake.fitting._columns import IDENTIFIED
from pakake.fitting._keys import key_rows, keys_first
from pakake.fitting.files import SAMPLE

QUANTILES = {"q2.5": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q97.5": 0.975}
STATISTICS = ["mean", "sd", *QUANTILES, "rhat", "ess_bulk", "prior_sensitivity"]
POOLED = (
    "pooled"  # a dimension of this name is summarised over, like the draws, with no diagnostics
)
_AT_ONCE = 2_000_000  # values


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
        if draws.isel(dict.fromkeys(SAMPLE, 0)).notnull().any()
    ]
    marks = [IDENTIFIED] if any(IDENTIFIED in part for part in parts) else []
    return keys_first(parts, [*STATISTICS, *marks]).astype(dict.fromkeys(marks, float))


def _rows(name: str, draws: xr.DataArray, log_prior: np.ndarray | None) -> pd.DataFrame:
    pooled = [POOLED] if POOLED in draws.dims else []
    draws = draws.transpose(*SAMPLE, *pooled, ...)
    first = draws.isel(dict.fromkeys([*SAMPLE, *pooled], 0), drop=True)
    rows = key_rows(name, first)
    defined = np.flatnonzero(first.notnull())
    columns = draws.to_numpy().reshape(draws.sizes["chain"], -1, first.size)
    sensitive = log_prior if "season" not in rows else None
    # Ages within a class share their draws, so columns that are alike are summarised once.
    known: dict[int, np.ndarray] = {}
    contents = []
    for some in np.array_split(defined, -(-len(defined) * columns[..., 0].size // _AT_ONCE)):
        block = np.ascontiguousarray(np.moveaxis(columns, 2, 0)[some])
        contents += (own := [hash(column.tobytes()) for column in block])
        new = {one: place for place, one in enumerate(own) if one not in known}
        if new:
            statistics = _statistics(
                block[list(new.values())].astype(float), bool(pooled), sensitive
            )
            known |= zip(new, statistics.T, strict=True)
    values = np.array([known[one] for one in contents])
    return rows.iloc[defined].assign(**dict(zip(STATISTICS, values.T, strict=False)))


def _statistics(draws: np.ndarray, is_pooled: bool, log_prior: np.ndarray | None) -> np.ndarray:
    """As many of `STATISTICS` as apply, by column, from draws by column, chain and draw."""
    flat = np.sort(draws.reshape(len(draws), -1), axis=1)
    places = np.array(list(QUANTILES.values())) * (flat.shape[1] - 1)
    below = places.astype(int)
    low, high = flat[:, below], flat[:, np.minimum(below + 1, flat.shape[1] - 1)]
    statistics = [
        flat.mean(axis=1),
        flat.std(axis=1, ddof=1),
        *(low + (high - low) * (places - below)).T,
    ]
    if not is_pooled:
        by_chain = np.moveaxis(draws, 0, 2)
        statistics += rhat_and_ess_by_column(by_chain)
        if log_prior is not None:
            statistics.append(prior_sensitivity_by_column(by_chain, log_prior))
    return np.array(statistics)
