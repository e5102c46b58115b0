"""Summaries of draws that span several variants. The first is that of the model that answers."""

from collections.abc import Iterable, Sequence

import numpy as np

from pakake.fitting.summary import QUANTILES
from pakake.report.outlook._types import Row, Span


def summary(variants: Sequence[np.ndarray]) -> Row:
    """The first one's statistics, with a 95% interval that spans every one's."""
    each = [np.quantile(draws, list(QUANTILES.values()), method="nearest") for draws in variants]
    levels = dict(zip(QUANTILES, map(float, each[0]), strict=True))
    levels["q2.5"], levels["q97.5"] = (
        float(min(q[0] for q in each)),
        float(max(q[-1] for q in each)),
    )
    with np.errstate(invalid="ignore"):
        return {"mean": float(variants[0].mean()), "sd": float(variants[0].std()), **levels}


def span(values: Iterable[float]) -> Span:
    """The first, the least and the greatest."""
    every = list(map(float, values))
    return every[0], min(every), max(every)
