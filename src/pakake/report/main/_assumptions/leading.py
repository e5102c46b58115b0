"""Which model gives the first page's answers, and what the tests of assumptions add to it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
import yaml

from pakake._declaring import Fit
from pakake.config._relaxing import OF_CHANGE, keys_of, relaxed
from pakake.report._common.conclusion import Caution, Trust
from pakake.report.main._assumptions import rivals
from pakake.report.main._assumptions.claims import CLAIMS, RECORDED, Claim, claim_of, findings_table
from pakake.report.main._assumptions.screen import findings
from pakake.report.main._assumptions.screened import screened
from pakake.report.main._assumptions.tested import Assumption, Tested, pups_are_missed, tested
from pakake.report.results import Results
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list
from pakake.tag_resight.variant import reduce_model


def answering_for(results: Results) -> Answering:
    """The user's own model, unless she keeps another or one that tests its assumptions has earned
    its place. From here on, `results` names each rejected model as such.

    A model that is kept has this year's choice among its rivals, so keeping it hides no doubt.
    """
    view = View(results)
    tests, screen = every_test(view), results.plan.screen
    chosen = [_chosen(view, tests)] if tests or not results.plan.kept else []
    if screen and screen.rival and chosen == [view._built(screen.chosen) or view.lead]:
        chosen.append(view._built(screen.rival) or view.lead)
    fit, *others = dict.fromkeys([*results.plan.kept, *chosen])
    rejected = _rejected(view, tests) - {one.model for one in (fit, *others) if one != view.lead}
    results._names = replace(results._names, rejected=frozenset(rejected))
    return Answering(view, fit, tuple(others))


def _rejected(view: View, tests: list[Tested]) -> set[str]:
    """The leading model if an assumption of it fails, and every other model that makes that one."""
    failed = [one for test in tests for one in test.assumptions if one.state == "fails"]
    keys = [key for key, claim in CLAIMS.items() for one in failed if _is_about(one, claim)]

    def lacks(fit: Fit, key: str) -> bool:
        if rates := [rate for rate in OF_CHANGE if OF_CHANGE[rate] == key]:
            return not any(factor.is_of_time for factor in view._factors(fit, rates[0]))
        model = relaxed(view.results.config._model(fit.model), [key])
        return not reduce_model(model, view.study, fit.definition).same_model(view.variant(fit))

    fits = [fit for fit in view.results.plan.fits if fit.definition == view.lead.definition]
    return {
        fit.model
        for fit in fits
        if (failed and fit == view.lead) or any(lacks(fit, k) for k in keys)
    }


def _is_about(assumption: Assumption, claim: Claim) -> bool:
    return assumption.claim == claim.assumed or assumption.remedy == claim.setting


def chosen_model_settings(answering: Answering) -> str:
    """As YAML. If a model is kept already, they stay as they are, so that rivals do not pile up."""
    model, *others = (fit.model for fit in answering.view.results.plan.kept or answering.fits)
    settings = {"chosen_model": {"model": model, "rivals": others}}
    return yaml.safe_dump(settings, sort_keys=False, width=200)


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
    screen = view.results.plan.screen
    found = findings_table(findings(view), screen.chosen if screen else ())
    return pd.DataFrame([*found.to_dict("records"), *rows], columns=found.columns)


def _chosen(view: View, tests: list[Tested]) -> Fit:
    able = (test.fit for test in tests if test.replaces)
    return max(able, key=lambda fit: view.results.checks(fit)["elpd_loo"], default=view.lead)


def cautions(answering: Answering, tests: list[Tested]) -> Iterator[Caution]:
    """Once a model has taken over, only its own test is reported, so that no advice conflicts."""
    view, names = answering.view, answering.view.results._names
    chosen = _chosen(view, tests)
    for test in (test for test in tests if test.alarm and chosen in (view.lead, test.fit)):
        trust: Trust = "unreliable" if test.grave else "with_care"
        text = test.explanation
        if answering.fit != chosen and test.shown:
            text = (
                f"{test.shown} This page answers from the {names(answering.fit)}, which you keep."
            )
            if test.replaces:
                text += (
                    f" Its intervals span those of the {names(chosen)}, which allows for that. "
                    "Remove the setting chosen_model to let that one answer."
                )
        yield Caution(text, trust, test.because, "banner", test.headline)
    if answering.fit not in (chosen, view.lead):
        allows = and_list(claim_of(key).option for key in keys_of(answering.fit.model))
        text = (
            f"The {names(answering.fit)} is kept from an earlier report, which found that the "
            f"{names(view.lead)} would not do."
        )
        text += f" It allows for {allows}." if allows else ""
        yield Caution(text, "with_care", "an assumption failed in an earlier report")
    yield from rivals.cautions(answering)
    yield from _of_missed_pups(view, answering.fit, tests)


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
        text = f"{why} whether pups are missed. If they are, {rates} higher than shown."
        model = variant.model
        if (
            max(view.study.effort[1:]) == 1
            and not tests
            and (model.hidden_classes or model.presence_memory or model.pre_breeders)
        ):
            # With the screen, such a model would be held against one with missed pups.
            text += " The screen of assumptions, which is off, would show by how much."
            yield Caution(text, "with_care", "no rival model was sought")
        else:
            yield Caution(text)
