"""Rank and judge the models fitted under one definition."""

from dataclasses import dataclass
from typing import Any

from pakake._declaring import Fit
from pakake.config._declarations.options import columns_read
from pakake.report._common import verdict as _verdict
from pakake.report._common.ranking import Difference, elpd_difference
from pakake.report.tag_resight._shared.types import Ranking
from pakake.report.tag_resight.view import View

MISFIT = _verdict.MISFIT
CHECKS = {key: check.name for key, check in _verdict.TAG_RESIGHT.items()}


@dataclass(frozen=True)
class Judged:
    """One fit, with its checks and its place among the others."""

    fit: Fit
    label: str
    checks: dict[str, Any]
    rank: int | None  # None for a model of other data than the leading one's
    behind: Difference | None  # the best model

    @property
    def failed(self) -> list[str]:
        """The checks that reject the model."""
        return self.verdict.failed

    @property
    def verdict(self) -> _verdict.Verdict:
        """The outcome of its checks."""
        return _verdict.Verdict(_verdict.p_values_of(self.checks), self.checks["replicates"])


def difference(view: View, better: Fit, worse: Fit) -> Difference:
    """How much better one fit predicts than the other, in elpd."""
    return elpd_difference(view.results, better, worse)


def judge(view: View, fits: list[Fit]) -> list[Judged]:
    """Rank the fits that are of the same data as the first.

    Models that use tag counts, deaths or sites predict other data than those that do not.
    """
    models = [view.variant(fit).model for fit in fits]
    data = [columns_read(model) for model in models]
    alike = [fit for fit, own in zip(fits, data, strict=True) if own == data[0]]
    ranked = sorted(alike, key=lambda fit: -view.results.checks(fit)["elpd_loo"])
    return [
        Judged(
            fit,
            view.variant(fit).label,
            view.results.checks(fit),
            ranked.index(fit) + 1 if fit in ranked else None,
            difference(view, ranked[0], fit) if fit in ranked else None,
        )
        for fit in fits
    ]


def verdict(view: View, fits: list[Fit]) -> Ranking[Judged]:
    """Sort the fits by how well they predict, and by whether a check rejects them."""
    judged = judge(view, fits)
    best, *rest = sorted((j for j in judged if j.rank), key=lambda j: j.rank or 0)
    twins = {fit: twin for fit in fits if (twin := view.zero_inflated_twin(fit)) in fits}
    return {
        "models": judged,
        "best": best,
        "close": [j for j in rest if j.behind and not j.behind.clear],
        "worse": [j for j in rest if j.behind and j.behind.clear],
        "rejected": [j for j in judged if j.failed],
        "accepted": [j for j in judged if not j.failed],
        "inflation": {
            fit.model: difference(view, twin, fit) for fit, twin in twins.items() if twin
        },
    }
