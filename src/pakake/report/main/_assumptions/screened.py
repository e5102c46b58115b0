"""What the screen of assumptions means for the first page."""

from dataclasses import replace

from pakake._declaring import Fit, Screen
from pakake.report.main._assumptions.claims import CLAIMS, claim_of, evidence
from pakake.report.main._assumptions.screen import verdicts_grid
from pakake.report.main._assumptions.tested import FAILS, Assumption, Tested, flaw_of, headline_for
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list


def screened(view: View, screen: Screen) -> Tested:
    """Its fit is the model that the screen chose, or else the leading one."""
    found = [
        Assumption(
            CLAIMS[one.assumption].assumed,
            "unclear" if one.verdict == "cannot_tell" else one.verdict,
            evidence(one),
        )
        for one in screen.findings
    ]
    fit, names = view._built(screen.chosen) or view.lead, view.results._names
    test = Tested(
        fit=fit,
        label=view.variant(fit).label,
        assumptions=found,
        alarm=False,
        headline=headline_for(view, found),
        explanation="",
        grid=verdicts_grid(view),
        because="",
        replaces=False,
        by_screen=True,
    )
    if not screen.chosen:
        return test
    flaw, failures = flaw_of(view, fit), (f"that {claim_of(key).failure}" for key in screen.chosen)
    shown = f"The records show {and_list(failures)}."
    outcome = f"So this page answers from the {names(fit)}, which allows for that."
    if flaw:
        outcome = (
            f"This page still answers from the {names(view.lead)}, because the {names(fit)}, which "
            f"allows for that, {flaw}."
        )
    for one in (one for one in screen.findings if one.verdict == "fails" and one.limit):
        outcome += (
            f" Apart from that, {CLAIMS[one.assumption].failure}. No model here allows for both, "
            "so the intervals may be too narrow."
        )
    return replace(
        test,
        alarm=True,
        explanation=f"{shown} {outcome}",
        shown=shown,
        because=FAILS,
        replaces=not flaw,
        grave=bool(flaw) and _contradicts(view, fit, view.lead),
    )


def _contradicts(view: View, fit: Fit, other: Fit) -> bool:
    """Whether any of its medians for the whole study is outside the other's 95% interval."""
    theirs = {one.quantity: one for one in Answering(view, other).estimates if not one.group}
    own = (e for e in Answering(view, fit).estimates if not e.group and e.quantity in theirs)
    return any(not theirs[e.quantity].low <= e.median <= theirs[e.quantity].high for e in own)
