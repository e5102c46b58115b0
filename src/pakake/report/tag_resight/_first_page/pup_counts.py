"""The trend of the pup counts, which no tag-resight model uses, against the growth rate."""

from typing import TypedDict

import numpy as np
from scipy.special import stdtrit

from pakake.report._common.conclusion import Caution, Estimate
from pakake.report._common.words import say
from pakake.study import Study

PupTrend = TypedDict(
    "PupTrend", {"seasons": list[int], "q2.5": float, "q50": float, "q97.5": float}
)


def pup_trend(study: Study) -> PupTrend | None:
    """The yearly factor of a least-squares line through the log counts of the study's seasons."""
    given = study.pup_census or study.pup_production
    counts = {season: n for season, n in given.items() if season in study.seasons and n > 0}
    if len(counts) < 3:
        return None
    x, y = np.array(list(counts), float), np.log(list(counts.values()))
    x, y, freedom = x - x.mean(), y - y.mean(), len(x) - 2
    slope = x @ y / (x @ x)
    error = np.sqrt(((y - slope * x) ** 2).sum() / freedom / (x @ x)) * stdtrit(freedom, 0.975)
    low, median, high = np.exp([slope - error, slope, slope + error])
    return {"seasons": list(counts), "q2.5": low, "q50": median, "q97.5": high}


def contradiction(study: Study, growth: Estimate) -> list[Caution]:
    """A caution, if the intervals of the counts' trend and of the growth rate do not meet."""
    trend = pup_trend(study)
    if not trend or (trend["q2.5"] <= growth.high and growth.low <= trend["q97.5"]):
        return []
    text = say.cautions.pup_counts(counts_do_better=trend["q50"] > growth.median)
    return [Caution(text, "with_care", say.cautions.pup_counts_reason(), "growth")]
