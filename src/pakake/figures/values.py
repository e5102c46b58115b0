"""Turn draws into the tables that plots take."""

import numpy as np
import pandas as pd

from pakake.fitting.diagnostics import rhat
from pakake.fitting.summary import QUANTILES

_GRID = 120
_RHAT_POINTS = 20


def density(draws: np.ndarray, name: str, **keys: object) -> pd.DataFrame:
    """A Gaussian kernel estimate with Silverman's bandwidth, scaled to a peak of 1."""
    draws = np.ravel(draws)
    bandwidth = max(0.9 * draws.std() * len(draws) ** -0.2, 1e-9)
    grid = np.linspace(draws.min() - 3 * bandwidth, draws.max() + 3 * bandwidth, _GRID)
    height = np.exp(-0.5 * ((grid[:, None] - draws) / bandwidth) ** 2).sum(axis=1)
    return pd.DataFrame({**keys, name: grid, "density": height / height.max()})


def quantiles(draws: np.ndarray, **keys: object) -> pd.DataFrame:
    """A row for each column of a draw x column array."""
    levels = np.quantile(draws, list(QUANTILES.values()), axis=0)
    return pd.DataFrame({**keys, **dict(zip(QUANTILES, levels, strict=True))})


def trace(draws: np.ndarray, **keys: object) -> pd.DataFrame:
    """Every draw of a chain x draw array, and at intervals the R-hat of all draws so far."""
    chain, draw = np.indices(draws.shape) + 1
    table = pd.DataFrame(
        {**keys, "chain": chain.ravel(), "draw": draw.ravel(), "value": draws.ravel()}
    )
    length = draws.shape[1]
    ends = np.unique(np.linspace(0, length, _RHAT_POINTS + 1).astype(int).clip(min=8))[1:]
    running = {end: rhat(draws[:, :end, None])[0] for end in ends}
    return table.assign(running_rhat=table["draw"].map(running).where(table["chain"] == 1))
