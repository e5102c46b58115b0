"""A manager's four questions, and the wording that every report's answers share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from pakake._declaring import Fit
from pakake.report._common.brief import trend_in_words, trust_in_words
from pakake.report._common.conclusion import Conclusion
from pakake.report._common.deciding import SURE, verdict_of
from pakake.report._common.grid import Grid
from pakake.report.results import Results
from pakake.report.wording import and_list, chance, number, spans
from pakake.study import Study


class Answer(NamedTuple):
    short: str
    more: str = ""


@dataclass(frozen=True)
class Answers:
    growing: Answer
    rates: Answer
    seasons: Answer
    trust: Answer
    misfits: list[str]  # a sentence for each leading model that fails a check
    limits: list[str]  # the report's own, for its closing section
    change: Answer | None = None  # whether things are getting better or worse


SILENT_ON_GROWTH = Answer("This analysis cannot say.", "The main report gives a growth rate.")


def assemble(
    results: Results,
    conclusion: Conclusion,
    table: Grid,
    *,
    growing: Answer = SILENT_ON_GROWTH,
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
    answers = Answers(growing, rates, seasons, trust, misfits, limits, change)
    return {"conclusion": conclusion, "answers": answers, "key_rates_table": table}


def growing(conclusion: Conclusion, estimates: str, chances: str = "") -> Answer:
    """`estimates` are the sentences that give the figures, and `chances` the chances of decline if
    there are several. A hedge always says why it is one."""
    saved = conclusion.as_json()
    assert conclusion.chance_of_decline is not None
    whole = "For the study as a whole, the" if conclusion.trend == "mixed" else "The"
    when = " at recent rates" if conclusion.change else ""
    chances = chances or chance(conclusion.chance_of_decline)
    said = [f"{whole} chance of decline{when} is {chances}.", estimates]
    if conclusion.trust == "unreliable":
        grave = (one.because for one in conclusion.cautions if one.trust == "unreliable")
        said[0] = f"No estimate can be relied on, because {and_list(grave)}."
    elif _hedges(conclusion):
        said[0] = f"{said[0][:-1]}, if the model is right."
    said += [one.text for one in conclusion.at("growth")]
    if conclusion.trust != "unreliable" and _hedges(conclusion):
        said.append(f"There is doubt because {and_list(saved['reasons_for_care'])}.")
    return Answer(trend_in_words(saved), " ".join(said))


def _hedges(conclusion: Conclusion) -> bool:
    """Whether the answer on growth is only 'probably', and so gives the reasons for care."""
    called = conclusion.trend in ("growing", "declining")
    return called and any(caution.because for caution in conclusion.cautions)


def yearly_change(factor: Mapping[str, Any] | pd.Series) -> str:
    """A yearly factor of 0.95 as '-5.0% a year', with its interval."""
    median, low, high = (
        "+" * bool(factor[key] >= 1.0005) + number(100 * (factor[key] - 1), 1) + "%"
        for key in ("q50", "q2.5", "q97.5")
    )
    return f"{median} a year ({low} to {high})"


def in_100(row: pd.Series) -> str:
    return f"{number(100 * row['q50'])} in 100"


def standing_out(subject: str, word: str, low: list[int], high: list[int]) -> str:
    """Such as 'Breeding was low in 2003 and high in 2005.' Empty if no season stands out."""
    parts = [f"{kind} {word} {spans(s)}" for kind, s in (("low", low), ("high", high)) if s]
    return f"{subject} was {', and '.join(parts)}." if parts else ""


def cohorts_standing_out(survival: xr.DataArray, usual: xr.DataArray) -> str:
    """From draws of pups' survival by cohort, and of the rate to compare it with."""
    above = (survival > usual).mean(["chain", "draw"]).to_series()
    low, high = above.index[above < 1 - SURE], above.index[above > SURE]
    return standing_out("Survival", "for pups born in", list(low), list(high))


def _trust(results: Results, conclusion: Conclusion, fit: Fit, basis: str, *more: str) -> Answer:
    """`basis` says what the estimates rest on, and `fit` gave them."""
    said = [basis]
    if conclusion.trust != "unreliable" and not verdict_of(results, fit).failed:
        said.append(f"None of the checks of fit rejects the {results._names(fit)}.")
    said += [*more, *(one.text for one in conclusion.at("trust"))]
    above = [one for one in conclusion.cautions if one.place != "trust" and one.trust != "checked"]
    if above and not _hedges(conclusion):
        reasons = and_list(dict.fromkeys(one.because for one in above))
        said.insert(0, f"As said above, {reasons}.")
    return Answer(trust_in_words(conclusion.as_json()), " ".join(filter(None, said)))


def idle_seasons(study: Study) -> list[int]:
    return [season for season, n in zip(study.seasons[1:], study.effort[1:], strict=True) if not n]


def common_limits(results: Results) -> list[str]:
    fits, names, study = results.plan.fits, results._names, results.study
    unconverged = [names.in_full(fit) for fit in fits if results.convergence(fit).problems]
    idle = idle_seasons(study)
    limits = {
        "The data are simulated, so nothing here is a finding about real animals.": study.simulated,
        **{f"The data may have been misread. {warning}": True for warning in study.warnings},
        f"These fits have not converged: {'; '.join(unconverged)}.": unconverged,
        f"There was no resighting effort in {spans(idle)}, so rates around then rest on the"
        " model.": idle,
    }
    return [*filter(limits.get, limits), *results.plan.notes, *study.notes]


def misfit_limits(results: Results, *fits: Fit) -> list[str]:
    verdicts = {fit: verdict_of(results, fit) for fit in fits}
    return [f"The {results._names(f)} {v.headline}." for f, v in verdicts.items() if v.failed]
