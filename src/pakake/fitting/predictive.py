"""Posterior predictive p-values."""

import numpy as np


def p_value(replicated: np.ndarray, observed: np.ndarray) -> float:
    """The share of draws whose replicate has the larger discrepancy. Ties count half."""
    return float(np.mean((replicated > observed) + 0.5 * (replicated == observed)))


def counts_p_value(replicated: np.ndarray, observed: np.ndarray) -> float:
    """For a vector of counts, by Freeman-Tukey distance from the mean of the replicates."""
    expected = np.sqrt(replicated.mean(axis=0))
    distances = [((np.sqrt(counts) - expected) ** 2).sum(axis=-1) for counts in (replicated, observed)]
    return p_value(*distances)
