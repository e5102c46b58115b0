"""Which model gives the first page's answers, and what the tests of assumptions add to it."""

from collections.abc import Iterator

import pandas as pd
import yaml

from pakake._declaring import Fit
from pakake._words.macros import paragraph, say
from pakake.config._declarations.assumptions import ASSUMPTIONS, OF_CHANGE, Assumption
from pakake.config._declarations.terms import GROUPING
from pakake.config._relaxing import assumption_of, keys_of, model_named, relaxed, split
from pakake.report._common.conclusion import Caution, Trust
from pakake.report._common.naming import WithRejections, names_of
from pakake.report.main._assumptions import rivals
from pakake.report.main._assumptions.claims import RECORDED, findings_table
from pakake.report.main._assumptions.screen import findings, passes_checks, screen_fit, screened
from pakake.report.main._assumptions.tested import Tested, TestedAssumption, pups_are_missed, tested
from pakake.report.results import Results
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import factors_of
from pakake.report.tag_resight.view import View
from pakake.tag_resight.variant import reduce_model


def answering_for(results: Results) -> Answering:
    """The user's own model, unless she keeps another or one that tests its assumptions has earned
    its place. The `results` of its view name each rejected model as such.

    A model that is kept has this year's choice among its rivals, so keeping it hides no doubt.
    """
    view = View(results)
    tests, screen = every_test(view), results.plan.screen
    chosen = [_chosen(view, tests)] if tests or not results.plan.kept else []
    if screen and screen.rival and chosen == [screen_fit(view, screen.chosen) or view.lead]:
        chosen.append(screen_fit(view, screen.rival) or view.lead)
    fit, *others = dict.fromkeys([*results.plan.kept, *chosen])
    rejected = _rejected(view, tests) - {one.model for one in (fit, *others) if one != view.lead}
    view.results = WithRejections(results, rejected)
    return Answering(view, fit, tuple(others))


def _rejected(view: View, tests: list[Tested]) -> set[str]:
    """The leading model if an assumption of it fails, and every other model that makes that one."""
    failed = [one for test in tests for one in test.assumptions if one.state == "fails"]
    keys = [key for key, claim in ASSUMPTIONS.items() for one in failed if _is_about(one, claim)]
    screen = view.results.plan.screen
    keys += [split(key)[0] for key in screen.chosen] if screen else []

    def lacks(fit: Fit, key: str) -> bool:
        if rates := [rate for rate in OF_CHANGE if OF_CHANGE[rate] == key]:
            factors = factors_of(view.results, fit, rates[0])
            return not any(one.is_of_time and one.function != GROUPING for one in factors)
        model = relaxed(model_named(view.results.config, fit.model), [key])
        return not reduce_model(model, view.study, fit.definition).same_model(view.variant(fit))

    fits = [fit for fit in view.results.plan.fits if fit.definition == view.lead.definition]
    return {
        fit.model
        for fit in fits
        if ((failed or keys) and fit == view.lead) or any(lacks(fit, k) for k in keys)
    }


def _is_about(assumption: TestedAssumption, claim: Assumption) -> bool:
    return assumption.claim == claim.assumed or assumption.remedy == claim.setting


def chosen_model_settings(answering: Answering) -> str:
    """The settings that keep the model that answers, as YAML.

    If a model is kept already, they stay as they are, so that rivals do not pile up.
    """
    model, *others = (fit.model for fit in answering.view.results.plan.kept or answering.fits)
    settings = {"chosen_model": {"model": model, "rivals": others}}
    return yaml.safe_dump(settings, sort_keys=False, width=200)


def every_test(view: View) -> list[Tested]:
    """The screen, and then each model that the user lists."""
    screen, listed = view.results.plan.screen, view.results.config.reports.main.assumption_models
    tests = [screened(view, screen)] if screen and screen.findings else []
    return tests + [tested(view, fit) for fit in view.assumed if fit.model in listed]


def assumptions_file(view: View, tests: list[Tested]) -> pd.DataFrame:
    """The content of assumptions.csv: the screen's rows, and then each listed model's."""
    rows = [
        {
            "assumption": next(
                (k for k in ASSUMPTIONS if ASSUMPTIONS[k].setting == one.remedy), one.claim
            ),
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
    of_screen = findings_table(findings(view), screen.chosen if screen else (), passes_checks(view))
    return pd.DataFrame([*of_screen.to_dict("records"), *rows], columns=of_screen.columns)


def _chosen(view: View, tests: list[Tested]) -> Fit:
    able = (test.fit for test in tests if test.replaces)
    return max(able, key=lambda fit: view.results.checks(fit)["elpd_loo"], default=view.lead)


def cautions(answering: Answering, tests: list[Tested]) -> Iterator[Caution]:
    """What the tests of assumptions add to the first page.

    Once a model has taken over, only its own test is reported, so that no advice conflicts.
    """
    view, names = answering.view, names_of(answering.view.results)
    chosen = _chosen(view, tests)
    for test in (test for test in tests if test.alarm and chosen in (view.lead, test.fit)):
        trust: Trust = "unreliable" if test.grave else "with_care"
        text = test.explanation
        if answering.fit != chosen and test.shown:
            better = names(chosen) if test.replaces else None
            text = say.assumptions.kept_all_the_same(test.shown, names(answering.fit), better)
        yield Caution(text, trust, test.because, "banner", test.headline)
    if answering.fit not in (chosen, view.lead):
        options = [assumption_of(key).words for key in keys_of(answering.fit.model)]
        text = say.assumptions.kept(names(answering.fit), names(view.lead), options)
        yield Caution(text, "with_care", say.assumptions.kept_reason())
    yield from _of_the_screen(view)
    yield from rivals.cautions(answering)
    yield from _of_missed_pups(view, answering.fit, tests)


def _of_the_screen(view: View) -> Iterator[Caution]:
    screen = view.results.plan.screen
    if not screen:
        return
    if not (screen.chosen or passes_checks(view)):
        yield Caution(say.assumptions.no_cause_found())
    if any(one.limit == "like_breeders_easier_to_see" for one in screen.findings):
        because = say.assumptions.false_pups_reason()
        yield Caution(say.assumptions.false_pups_or_easier_breeders(), "with_care", because)


def _of_missed_pups(view: View, fit: Fit, tests: list[Tested]) -> Iterator[Caution]:
    variant = view.variant(fit)
    model = variant.model
    if model.missed_pups:
        if pups_are_missed(view, fit) == "unfounded":
            because = say.assumptions.unfounded_missed_pups_reason()
            yield Caution(say.assumptions.unfounded_missed_pups(), "with_care", because)
        return
    states = {one.state for test in tests for one in test.assumptions if one.claim == RECORDED}
    if variant.breeding and states <= {"unclear"}:
        one_occasion = max(view.study.effort[1:]) == 1
        text = say.assumptions.pups_may_be_missed(
            one_occasion, bool(states), bool(variant.growth_ages)
        )
        has_states = model.hidden_classes or model.presence_memory or model.pre_breeders
        if one_occasion and has_states and not tests:
            # With the screen, such a model would be held against one with missed pups.
            text = paragraph(text, say.assumptions.no_rival_sought())
            yield Caution(text, "with_care", say.assumptions.no_rival_sought_reason())
        else:
            yield Caution(text)
