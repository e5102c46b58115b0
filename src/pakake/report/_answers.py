"""A manager's four questions, and the wording that every report's answers share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from pakake._declaring import Fit
from pakake.report._verdict import Verdict, p_values_of
from pakake.report.results import Results
from pakake.report.wording import and_list, chance, number, spans
from pakake.study import Study

_SURE, _LIKELY = 0.975, 0.9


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


SILENT_ON_GROWTH = Answer("This analysis cannot say.", "The main report gives a growth rate.")


def growing(results: Results, fit: Fit, decline: float, more: str, doubted: bool) -> Answer:
    """`decline` is its chance. An estimate that is `doubted` gives no flat answer."""
    sure = max(decline, 1 - decline) > _SURE and not doubted
    if results.convergence(fit).problems:
        short = "Not known until the fit converges."
    elif max(decline, 1 - decline) < _LIKELY:
        short = "The data cannot tell."
    elif decline > 0.5:
        short = "No, it is declining." if sure else "It is probably declining."
    else:
        short = "Yes." if sure else "Probably."
    return Answer(short, f"The chance of decline is {chance(decline)}. {more}")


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


def verdict_of(results: Results, fit: Fit) -> Verdict:
    checks = results.checks(fit)
    model = results.provenance(fit)["configuration"]["model"]
    tried = [f"{key}: {str(value).lower()}" for key, value in model.items()]
    return Verdict(p_values_of(checks), checks["replicates"], tried)


def trust(results: Results, fit: Fit, basis: str, *more: str, doubted: bool = False) -> Answer:
    """`basis` says what the estimates rest on. `doubted` is any further reason for care."""
    verdict, name = verdict_of(results, fit), results._names(fit)
    if verdict.failed:
        checked = (
            f"The {name} {verdict.headline}, so its estimates may be biased or too precise. "
            f"{verdict.advice}"
        )
    else:
        checked = f"None of the checks of fit rejects the {name}."
    if results.convergence(fit).problems:
        short = "Not at all, until the fit converges."
    elif verdict.failed or doubted or results.study.warnings:
        short = "Only with care."
    else:
        short = "As far as it could be checked."
    return Answer(short, " ".join(filter(None, [basis, checked, *more])))


def idle_seasons(study: Study) -> list[int]:
    return [season for season, n in zip(study.seasons[1:], study.effort[1:], strict=True) if not n]


def common_limits(results: Results) -> list[str]:
    fits, names, study = results.plan.fits, results._names, results.study
    unconverged = [names.in_full(fit) for fit in fits if results.convergence(fit).problems]
    idle = idle_seasons(study)
    limits = {
        "The data are simulated, so nothing here is a finding about real animals.": study.simulated,
        "The data may have been misread; see the warning on the first page.": study.warnings,
        f"These fits have not converged: {'; '.join(unconverged)}.": unconverged,
        f"There was no resighting effort in {spans(idle)}, so rates around then rest on the"
        " model.": idle,
    }
    return [*filter(limits.get, limits), *results.plan.notes, *study.notes]


def misfit_limits(results: Results, *fits: Fit) -> list[str]:
    verdicts = {fit: verdict_of(results, fit) for fit in fits}
    return [f"The {results._names(f)} {v.headline}." for f, v in verdicts.items() if v.failed]


def for_console(results: Results, answers: Answers, alarms: list[tuple[str, str]]) -> str:
    fits = results.plan.fits
    unconverged = [fit.name for fit in fits if results.convergence(fit).problems]
    lines = [results.settings.title + f" ({results.stamp})" * bool(results.stamp)]
    lines += [f"  NOT CONVERGED: {and_list(unconverged)}."] * bool(unconverged)
    lines += [f"  {headline}" for headline, _ in alarms]
    if answers.growing != SILENT_ON_GROWTH:
        lines.append(f"  Is the population growing? {answers.growing.short}")
    lines.append(f"  How far can this be trusted? {answers.trust.short}")
    lines += [f"  {limit}" for limit in answers.misfits]
    return "\n".join(lines)
