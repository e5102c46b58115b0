"""The main report's first page."""

from collections.abc import Iterator
from typing import Any

from pakake._words.macros import paragraph, say
from pakake.report._common.answers import assemble
from pakake.report._common.naming import model_name
from pakake.report._common.sample_sizes import weak_rates
from pakake.report.main._assumptions.leading import cautions
from pakake.report.main._assumptions.tested import Tested
from pakake.report.main._sections.effects import with_effects
from pakake.report.main._sections.key_rates import first_page_table
from pakake.report.main._types import Comparison
from pakake.report.tag_resight._first_page import change, growth, rates, seasons
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View


def first_page(answering: Answering, tests: list[Tested], ranking: Comparison) -> dict[str, Any]:
    """The first page's template variables. `ranking` is of the first definition's models."""
    view, fit = answering.view, answering.fit
    conclusion = rates.conclusion_of(answering, *cautions(answering, tests))
    grid, key_rates = first_page_table(answering)
    key_answer, said = rates.answer(answering), []
    effects = list(_effects_elsewhere(answering)) if conclusion.trust != "unreliable" else []
    if fit == view.lead and conclusion.trust != "unreliable":
        said = [_against_the_others(view, ranking)]
        if not any(test.alarm for test in tests):
            said += dict.fromkeys(test.headline for test in tests)
            said += [say.assumptions.could_not_check(claims) for claims in _unclear(tests)]
    return assemble(
        view.results,
        conclusion,
        grid,
        growing=growth.answer(answering, conclusion),
        change=change.answer(answering, conclusion),
        rates=key_answer._replace(more=paragraph(key_answer.more, *effects)),
        seasons=seasons.answer(answering),
        basis=[rates.basis(view), *said],
        limits=[*_untested(view, tests), *weak_rates(key_rates), *rates.model_limits(view, fit)],
        judged=[view.lead, fit],
    )


def _effects_elsewhere(answering: Answering) -> Iterator[str]:
    """The clear effects on survival or breeding in the user's other models."""
    view, results = answering.view, answering.view.results
    for fit in with_effects(view):
        if fit in (view.lead, *view.assumed, *answering.fits) or results.convergence(fit).problems:
            continue
        rows = results.rows(fit, "effect")[~view.design(fit).effects.is_random]
        clear = rows[rows["rate"].isin(view.rates(fit)) & (rows["q2.5"] * rows["q97.5"] > 0)]
        for rate, own in clear.groupby("rate", sort=False):
            terms = [term.removeprefix("'") for term in own["term"]]
            yield say.main.effect_in_another_model(model_name(results, fit), rate, terms)


def _against_the_others(view: View, ranking: Comparison) -> str:
    lead = next(one for one in ranking["models"] if one.fit == view.lead)
    if len(ranking["models"]) == 1 or not lead.rank:
        return ""
    best = model_name(view.results, ranking["best"].fit)
    is_behind = bool(lead.behind and lead.behind.clear)
    return say.main.against_other_models(lead.rank == 1, is_behind, best)


def _untested(view: View, tests: list[Tested]) -> Iterator[str]:
    if not tests and not view.variant(view.lead).model.presence_memory:
        yield say.assumptions.untested_limit()
    for test in tests:
        if failed := [one.claim for one in test.assumptions if one.state == "fails"]:
            yield say.assumptions.failed_limit(model_name(view.results, view.lead), failed)
    yield from map(say.assumptions.unclear_limit, _unclear(tests))


def _unclear(tests: list[Tested]) -> Iterator[list[str]]:
    """For each test that has any: the assumptions that it could neither confirm nor contradict."""
    each = ([one.claim for one in test.assumptions if one.state == "unclear"] for test in tests)
    return filter(None, each)
