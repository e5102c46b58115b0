"""A manager's questions, and the parts that every report's answers share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import xarray as xr

from pakake._declaring import Fit
from pakake.report._common.brief import trend_in_words, trust_in_words
from pakake.report._common.conclusion import Conclusion
from pakake.report._common.deciding import SURE, verdict_of
from pakake.report._common.grid import Grid
from pakake.report._common.naming import model_name, names_of
from pakake.report._common.words import say
from pakake.report.results import Results
from pakake.report.wording import chance
from pakake.study import Study


class Answer(NamedTuple):
    """A short answer, which the page sets in bold, and the sentences that follow it."""

    short: str
    more: str = ""


@dataclass(frozen=True)
class Answers:
    """The answer to each question of the first page, and the report's limits."""

    growing: Answer
    rates: Answer
    seasons: Answer
    trust: Answer
    misfits: list[str]  # a sentence for each leading model that fails a check
    limits: list[str]  # the report's own, for its closing section
    change: Answer | None = None  # whether things are getting better or worse


def assemble(
    results: Results,
    conclusion: Conclusion,
    table: Grid,
    *,
    growing: Answer | None = None,
    rates: Answer,
    seasons: Answer,
    basis: Sequence[str],
    limits: list[str],
    judged: Sequence[Fit] = (),
    change: Answer | None = None,
) -> dict[str, Any]:
    """The template variables of any report's first page.

    `basis` is sentences on what the estimates rest on. `judged` are the fits whose failed checks
    are listed, by default the one that answers.
    """
    fit = Fit(*conclusion.models[0].split("/"))
    misfits = misfit_limits(results, *dict.fromkeys(judged or [fit]))
    trust = _trust(results, conclusion, fit, *basis)
    growing = growing or Answer(say.answers.analysis_cannot_say(), say.answers.see_main_report())
    answers = Answers(growing, rates, seasons, trust, misfits, limits, change)
    return {"conclusion": conclusion, "answers": answers, "key_rates_table": table}


def growing(conclusion: Conclusion, estimates: str, chances: str = "") -> Answer:
    """The answer to 'Is the population growing?', for a report that has a trend.

    `estimates` are the sentences that give the figures, and `chances` the chances of decline if
    there are several. A hedge always says why it is one.
    """
    saved = conclusion.as_json()
    assert conclusion.chance_of_decline is not None
    more = say.answers.growing(
        chances=chances or chance(conclusion.chance_of_decline),
        groups_differ=conclusion.trend == "mixed",
        at_recent_rates=bool(conclusion.change),
        estimates=estimates,
        cautions=[one.text for one in conclusion.at("growth")],
        grave_reasons=[one.because for one in conclusion.cautions if one.trust == "unreliable"],
        doubts=saved["reasons_for_care"] if _hedges(conclusion) else [],
    )
    return Answer(trend_in_words(saved), more)


def _hedges(conclusion: Conclusion) -> bool:
    """Whether the answer on growth is only 'probably', and so gives the reasons for care."""
    called = conclusion.trend in ("growing", "declining")
    return called and any(caution.because for caution in conclusion.cautions)


def cohorts_standing_out(survival: xr.DataArray, usual: xr.DataArray) -> str:
    """A sentence on the cohorts whose survival as pups was clearly low or high, if there are any.

    It takes draws of that survival by cohort, and of the rate to compare it with.
    """
    above = (survival > usual).mean(["chain", "draw"]).to_series()
    low, high = list(above.index[above < 1 - SURE]), list(above.index[above > SURE])
    return say.answers.cohorts_standing_out(low, high) if low or high else ""


def _trust(results: Results, conclusion: Conclusion, fit: Fit, basis: str, *more: str) -> Answer:
    """`basis` says what the estimates rest on, and `fit` gave them."""
    passes = conclusion.trust != "unreliable" and not verdict_of(results, fit).failed
    above = [one for one in conclusion.cautions if one.place != "trust" and one.trust != "checked"]
    reasons = [] if _hedges(conclusion) else list(dict.fromkeys(one.because for one in above))
    remarks = [*more, *(one.text for one in conclusion.at("trust"))]
    said = say.answers.trust(reasons, basis, model_name(results, fit), passes, remarks)
    return Answer(trust_in_words(conclusion.as_json()), said)


def idle_seasons(study: Study) -> list[int]:
    """The seasons after the first that had no resighting effort."""
    return [season for season, n in zip(study.seasons[1:], study.effort[1:], strict=True) if not n]


def common_limits(results: Results) -> list[str]:
    """Sentences on the limits that any report can have, for its closing section."""
    fits, names, study = results.plan.fits, names_of(results), results.study
    limits = [say.answers.simulated_limit()] if study.simulated else []
    limits += map(say.answers.misread_limit, dict.fromkeys(study.warnings))
    if unconverged := [names.in_full(fit) for fit in fits if results.convergence(fit).problems]:
        limits.append(say.answers.unconverged_limit(unconverged))
    if idle := idle_seasons(study):
        limits.append(say.answers.no_effort_limit(idle))
    return [*limits, *results.plan.notes, *study.notes]


def misfit_limits(results: Results, *fits: Fit) -> list[str]:
    """A sentence for each of these fits that fails a check."""
    return [
        say.answers.misfit_limit(model_name(results, fit), verdict.headline)
        for fit in fits
        if (verdict := verdict_of(results, fit)).failed
    ]
