"""What the screen of assumptions means for the first page."""

from dataclasses import replace

from pakake._declaring import Fit, Screen
from pakake.report._common.naming import names_of
from pakake.report._common.words import paragraph, say
from pakake.report.main._assumptions.claims import CLAIMS, claim_of, evidence
from pakake.report.main._assumptions.screen import screen_fit, verdicts_grid
from pakake.report.main._assumptions.tested import Assumption, Tested, flaw_of, headline_for
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View


def screened(view: View, screen: Screen) -> Tested:
    """The screen as a test. Its fit is the model that it chose, or else the leading one."""
    assumptions = [
        Assumption(
            CLAIMS[one.assumption].assumed,
            "unclear" if one.verdict == "cannot_tell" else one.verdict,
            evidence(one),
        )
        for one in screen.findings
    ]
    fit, names = screen_fit(view, screen.chosen) or view.lead, names_of(view.results)
    test = Tested(
        fit=fit,
        label=view.variant(fit).label,
        assumptions=assumptions,
        alarm=False,
        headline=headline_for(view, assumptions),
        explanation="",
        grid=verdicts_grid(view),
        because="",
        replaces=False,
        by_screen=True,
    )
    if not screen.chosen:
        return test
    shown = say.assumptions.records_show([claim_of(key).failure for key in screen.chosen])
    outcome = say.assumptions.replaced(names(fit))
    if flaw := flaw_of(view, fit):
        outcome = say.assumptions.replacement_is_flawed(names(view.lead), names(fit), flaw)
    unmended = [
        say.assumptions.also_fails(CLAIMS[one.assumption].failure)
        for one in screen.findings
        if one.verdict == "fails" and one.limit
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


def _contradicts(view: View, fit: Fit, other: Fit) -> bool:
    """Whether any of its medians for the whole study is outside the other's 95% interval."""
    theirs = {one.quantity: one for one in Answering(view, other).estimates if not one.group}
    own = (e for e in Answering(view, fit).estimates if not e.group and e.quantity in theirs)
    return any(not theirs[e.quantity].low <= e.median <= theirs[e.quantity].high for e in own)
