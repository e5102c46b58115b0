"""The trend in pup counts: a check on the growth rate that owes nothing to the resightings."""

from typing import Any

import numpy as np
from scipy.special import stdtrit

from pakake.report._first_page.conclusion import Caution, Estimate
from pakake.study import Study


def pup_trend(study: Study) -> dict[str, Any] | None:
    """The yearly factor of a least-squares line through the log counts of the study's seasons."""
    given = study.pup_census or study.pup_production
    counts = {season: n for season, n in given.items() if season in study.seasons and n > 0}
    if len(counts) < 3:
        return None
    x, y = np.array(list(counts), float), np.log(list(counts.values()))
    x, y, freedom = x - x.mean(), y - y.mean(), len(x) - 2
    slope = x @ y / (x @ x)
    error = np.sqrt(((y - slope * x) ** 2).sum() / freedom / (x @ x)) * stdtrit(freedom, 0.975)
    factors = np.exp([slope - error, slope, slope + error])
    return {"seasons": list(counts), **dict(zip(("q2.5", "q50", "q97.5"), factors, strict=True))}


def contradiction(study: Study, growth: Estimate) -> list[Caution]:
    """A caution, if the two intervals do not meet."""
    trend = pup_trend(study)
    if not trend or (trend["q2.5"] <= growth.high and growth.low <= trend["q97.5"]):
        return []
    text = (
        "Counts that do better than the rates usually mean animals that arrive from elsewhere, "
        "marked ones that leave or lose their marks, or pups that are missed."
        if trend["q50"] > growth.median
        else "Counts that do worse than the rates usually mean pups that die before marking, "
        "marked animals that are not typical, or a fall in counting effort."
    )
    return [Caution(text, "with_care", "the pup counts contradict the growth rate", "growth")]
