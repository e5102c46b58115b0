"""Log prior densities by chain and draw, up to a constant, for power-scaling."""

from typing import Any

import numpy as np


def normal(values: Any, mean: Any = 0, sd: Any = 1) -> np.ndarray:
    return _total(-0.5 * ((np.asarray(values) - mean) / sd) ** 2)


def beta(chances: Any, a: float = 1, b: float = 1) -> np.ndarray:
    """As a density of their logits."""
    chances = np.asarray(chances).clip(1e-15, 1 - 1e-15)
    return _total(a * np.log(chances) + b * np.log1p(-chances))


def _total(terms: np.ndarray) -> np.ndarray:
    return terms.sum(axis=tuple(range(2, terms.ndim)))
