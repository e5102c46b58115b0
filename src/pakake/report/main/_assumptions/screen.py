"""The screen of assumptions in the report: its section, and what it means for the first page."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from pakake._declaring import CLEAR_GAIN, Finding, Fit, Screen
from pakake._words.filters import number, sentence
from pakake._words.macros import paragraph, say
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.config._relaxing import assumption_of, name_of
from pakake.figures.spec import Figure
from pakake.report._common.conclusion import RECENT_GROWTH
from pakake.report._common.deciding import verdict_of
from pakake.report._common.grid import Grid
from pakake.report._common.naming import model_name, names_of
from pakake.report.main._assumptions.claims import difference, evidence, limit_of
from pakake.report.main._assumptions.tested import (
    State,
    Tested,
    TestedAssumption,
    flaw_of,
    headline_for,
)
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View

KEY = "screen"
_VERDICTS = {"fails": "Fails", "holds": "Holds", "cannot_tell": "Cannot tell"}
_ANSWERS = {
    "growth_rate": "Growth rate",
    "adult_survival": "Adults survive",
    "non_breeder_survival": "Non-breeders survive",
    "breeder_survival": "Breeders survive",
    "non_breeder_breeds": "Non-breeders breed",
    "breeder_breeds": "Breeders breed again",
}


@dataclass(frozen=True)
class ScreenSection:
    """What parts/screen.html shows."""

    finding: str
    grid: Grid
    settings: str  # YAML that keeps the model that answers; empty if the leading one does alone
    clear_gain: int = CLEAR_GAIN


def screen_fit(view: View, relaxing: list[str]) -> Fit | None:
    """The fit of the screen's model that relaxes these assumptions, if it relaxes any."""
    return Fit(view.lead.definition, name_of(relaxing)) if relaxing else None


def passes_checks(view: View) -> bool:
    """Whether the model that the screen chose does. If not, a fault that it knows nothing of may
    be passing for those that it found."""
    screen = view.results.plan.screen
    fit = screen_fit(view, screen.chosen if screen else []) or view.lead
    return not verdict_of(view.results, fit).failed


def _verdict_in_words(view: View, finding: Finding) -> str:
    is_in_doubt = finding.verdict == "fails" and not passes_checks(view)
    return "Suspected" if is_in_doubt else _VERDICTS[finding.verdict]


def findings(view: View) -> list[Finding]:
    """The screen's finding on each assumption, if there is a screen.

    Where the chosen model and its rival differ in one assumption, their draws give its moves.
    """
    screen = view.results.plan.screen
    if not (screen and screen.rival):
        return screen.findings if screen else []
    pair = sorted([screen.chosen, screen.rival], key=len)
    smaller, larger = (
        {
            e.quantity: e.median
            for e in Answering(view, screen_fit(view, keys) or view.lead).estimates
            if not e.group and e.quantity != RECENT_GROWTH
        }
        for keys in pair
    )
    moves = {name: round(larger[name] - smaller[name], 4) for name in smaller if name in larger}
    differing = set(screen.chosen) ^ set(screen.rival)
    return [
        one.model_copy(update={"moves": moves}) if differing == {one.assumption} else one
        for one in screen.findings
    ]


def section(view: View, settings: str) -> ScreenSection | None:
    """The screen's outcome and its table. `settings` keep the model that answers."""
    screen, names = view.results.plan.screen, names_of(view.results)
    if not (screen and screen.findings):
        return None
    said = [say.assumptions.screen_keeps(names(view.lead))]
    if chosen := screen_fit(view, screen.chosen):
        said = [say.assumptions.screen_chose(names(chosen), difference(screen.chosen, []))]
    if rival := screen_fit(view, screen.rival):
        differs, gain = difference(screen.rival, screen.chosen), screen.rival_aic_gain or 0
        said.append(say.assumptions.screen_rival(names(rival), differs, gain))
    said += [
        say.assumptions.screen_limit(
            ASSUMPTIONS[one.assumption], one.verdict == "fails", limit_of(one)
        )
        for one in screen.findings
        if one.limit
    ]
    return ScreenSection(paragraph(*said), verdicts_grid(view), settings)


def verdicts_grid(view: View) -> Grid:
    """Each assumption's verdict, and how far the key answers move without it."""
    every = findings(view)
    answers = [name for name in _ANSWERS if any(name in one.moves for one in every)]
    rows = [
        [
            sentence(ASSUMPTIONS[one.assumption].assumed),
            _verdict_in_words(view, one),
            number(one.aic_gain, 1),
            *(_signed(one.moves.get(name)) for name in answers),
        ]
        for one in every
    ]
    has_pre_breeders = any(one.assumption == "pre_breeders" for one in every)
    caption = say.assumptions.screen_table(model_name(view.results, view.lead), has_pre_breeders)
    header = ["Assumption", "Verdict", "AIC gain", *map(_ANSWERS.__getitem__, answers)]
    return Grid(KEY, caption, header, rows, 2)


def _signed(change: float | None) -> str:
    sign = "+" if change is not None and change >= 0.0005 else ""
    return sign + number(change, 3)


def figures(view: View) -> Iterator[Figure]:
    """A figure of the moves in `verdicts_grid`, if there are any."""
    every = findings(view)
    rows = [
        {
            "answer": label,
            "relaxed_by": sentence(ASSUMPTIONS[one.assumption].words),
            "verdict": _verdict_in_words(view, one),
            "change": one.moves[name],
        }
        for name, label in _ANSWERS.items()
        for one in every
        if name in one.moves
    ]
    if rows:
        yield Figure(
            KEY,
            say.assumptions.screen_figure(),
            "shifts",
            pd.DataFrame(rows),
            x="change",
            y="relaxed_by",
            xlabel="Change in the estimate",
            ylabel="Allowing for",
            series="verdict",
            styles=("Holds", "Fails", "Cannot tell", "Suspected"),
            panel="answer",
            columns=3,
            bounds=(0,),
            height=max(1.15, len({row["relaxed_by"] for row in rows}) / 9),  # a line for each
        )


def screened(view: View, screen: Screen) -> Tested:
    """The screen as a test. Its fit is the model that it chose, or else the leading one."""
    passes = passes_checks(view)
    states: dict[str, State] = {"holds": "holds", "fails": "fails" if passes else "unclear"}
    assumptions = [
        TestedAssumption(
            ASSUMPTIONS[one.assumption].assumed,
            states.get(one.verdict, "unclear"),
            evidence(one, passes),
        )
        for one in screen.findings
    ]
    fit, names = screen_fit(view, screen.chosen) or view.lead, names_of(view.results)
    test = Tested(
        fit=fit,
        label=view.variant(fit).label,
        assumptions=assumptions,
        alarm=False,
        headline=headline_for(view, assumptions, some_fail=bool(screen.chosen)),
        explanation="",
        grid=verdicts_grid(view),
        because="",
        replaces=False,
        by_screen=True,
    )
    if not screen.chosen:
        return test
    shown, outcome = _faults_shown(screen), say.assumptions.replaced(names(fit))
    if not passes:
        options, verdict = (
            [assumption_of(k).words for k in screen.chosen],
            verdict_of(view.results, fit),
        )
        shown = say.assumptions.cause_unknown(names(view.lead), options, verdict.headline)
        outcome = say.assumptions.answers_for_want_of_better(names(fit))
    if flaw := flaw_of(view, fit):
        outcome = say.assumptions.replacement_is_flawed(names(view.lead), names(fit), flaw)
    unmended = [
        say.assumptions.also_fails(ASSUMPTIONS[one.assumption].failure)
        for one in screen.findings
        if one.verdict == "fails" and one.limit and passes
    ]
    return replace(
        test,
        alarm=True,
        explanation=paragraph(shown, outcome, *unmended),
        shown=shown,
        because=say.assumptions.failed_reason(),
        replaces=not flaw,
        grave=bool(flaw) and _contradicts(view, fit, view.lead),
    )


def _faults_shown(screen: Screen) -> str:
    """Those that beat every other explanation, and then each that does not, with its equals."""
    alike = {one.assumption: one.alike for one in screen.findings if one.alike}
    established = [assumption_of(key).failure for key in screen.chosen if key not in alike]
    in_doubt = (
        say.assumptions.one_of([ASSUMPTIONS[one].failure for one in (key, *alike[key])])
        for key in screen.chosen
        if key in alike
    )
    return paragraph(say.assumptions.records_show(established) if established else "", *in_doubt)


def _contradicts(view: View, fit: Fit, other: Fit) -> bool:
    """Whether any of its medians for the whole study is outside the other's 95% interval."""
    theirs = {one.quantity: one for one in Answering(view, other).estimates if not one.group}
    own = (e for e in Answering(view, fit).estimates if not e.group and e.quantity in theirs)
    return any(not theirs[e.quantity].low <= e.median <= theirs[e.quantity].high for e in own)
