"""Log prior densities for power-scaling, by chain and draw; and hiding what is only a prior."""

from typing import Any

import numpy as np
import xarray as xr


def normal(values: Any, mean: Any = 0, sd: Any = 1) -> np.ndarray:
    """The normal log density of the values, up to a constant, summed within each draw."""
    return _total(-0.5 * ((np.asarray(values) - mean) / sd) ** 2)


def beta(chances: Any, a: float = 1, b: float = 1) -> np.ndarray:
    """The log density of the logits of beta-distributed chances, summed within each draw."""
    chances = np.asarray(chances).clip(1e-15, 1 - 1e-15)
    return _total(a * np.log(chances) + b * np.log1p(-chances))


def _total(terms: np.ndarray) -> np.ndarray:
    return terms.sum(axis=tuple(range(2, terms.ndim)))


def only_informed(
    quantities: dict[str, xr.DataArray], known: dict[str, Any]
) -> dict[str, xr.DataArray]:
    """The quantities, with NaN wherever `known` is false because there is only the prior.

    A summary leaves NaN out. They are replaced in the dict itself, so that a large one is not held
    twice.
    """
    for name in quantities:
        if (mask := known.get(name.partition(" ")[0])) is not None:
            quantities[name] = quantities[name].where(mask)
    return quantities
