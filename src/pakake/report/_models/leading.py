"""Which model gives the first page's answers, and what the tests of assumptions add to it."""

from collections.abc import Iterator

import pandas as pd

from pakake._declaring import Fit
from pakake.report._first_page.conclusion import Caution, Trust
from pakake.report._models import rivals
from pakake.report._models.assumptions import Tested, pups_are_missed, tested
from pakake.report._models.claims import CLAIMS, RECORDED, findings_table
from pakake.report._models.screened import screened
from pakake.report._topics.screen import findings
from pakake.report.tag_resight.view import View


def trusted(view: View) -> Fit:
    """The user's own model, unless one that tests its assumptions has earned its place."""
    return _chosen(view, every_test(view))


def every_test(view: View) -> list[Tested]:
    """The screen, and then each model that the user lists."""
    screen, listed = view.results.plan.screen, view.results.config.reports.main.assumption_models
    tests = [screened(view, screen)] if screen and screen.findings else []
    return tests + [tested(view, fit) for fit in view.assumed if fit.model in listed]


def assumptions_file(view: View, tests: list[Tested]) -> pd.DataFrame:
    rows = [
        {
            "assumption": next((k for k in CLAIMS if CLAIMS[k].setting == one.remedy), one.claim),
            "verdict": one.state.replace("unclear", "cannot_tell"),
            "claim": one.claim,
            "evidence": one.evidence,
            "setting": one.remedy,
            "tested_by": test.fit.name,
        }
        for test in tests
        if not test.by_screen
        for one in test.assumptions
    ]
    found = findings_table(findings(view))
    return pd.DataFrame([*found.to_dict("records"), *rows], columns=found.columns)


def _chosen(view: View, tests: list[Tested]) -> Fit:
    able = (test.fit for test in tests if test.replaces)
    return max(able, key=lambda fit: view.results.checks(fit)["elpd_loo"], default=view.lead)


def cautions(view: View, tests: list[Tested]) -> Iterator[Caution]:
    """Once a model has taken over, only its own test is reported, so that no advice conflicts."""
    fit = _chosen(view, tests)
    for test in (test for test in tests if test.alarm and fit in (view.lead, test.fit)):
        trust: Trust = "unreliable" if test.grave else "with_care"
        yield Caution(test.explanation, trust, test.because, "banner", test.headline)
    yield from rivals.cautions(view, fit)
    yield from _of_missed_pups(view, fit, tests)


def _of_missed_pups(view: View, fit: Fit, tests: list[Tested]) -> Iterator[Caution]:
    variant = view.variant(fit)
    if variant.model.missed_pups:
        if pups_are_missed(view, fit) == "unfounded":
            text = (
                "The model infers missed pups, but their record is no likelier with more days seen "
                "or with a covariate. Mothers that differ would look the same, and then breeding "
                "and growth are lower than shown."
            )
            yield Caution(text, "with_care", "there is no direct evidence of missed pups")
        return
    states = {one.state for test in tests for one in test.assumptions if one.claim == RECORDED}
    if variant.breeding and states <= {"unclear"}:
        if max(view.study.effort[1:]) == 1:
            why = "With one occasion a season, the data cannot tell"
        else:
            why = "The data cannot tell" if states else "No model was fitted to test"
        rates = "breeding and growth are" if variant.growth_ages else "breeding is"
        yield Caution(f"{why} whether pups are missed. If they are, {rates} higher than shown.")
