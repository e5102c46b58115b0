"""The main report's first page."""

from collections.abc import Iterator
from typing import Any

from pakake.report._common.answers import assemble
from pakake.report._common.sample_sizes import weak_rates
from pakake.report.main._assumptions.leading import cautions
from pakake.report.main._assumptions.tested import Tested
from pakake.report.main._sections.key_rates import first_page_table
from pakake.report.tag_resight._first_page.change import change_answer
from pakake.report.tag_resight._first_page.growth import growth_answer
from pakake.report.tag_resight._first_page.rates import (
    basis,
    conclusion_of,
    model_limits,
    rates_answer,
)
from pakake.report.tag_resight._first_page.seasons import seasons_answer
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list


def first_page(
    answering: Answering, tests: list[Tested], ranking: dict[str, Any]
) -> dict[str, Any]:
    """`ranking` is of the models under the first definition."""
    view, fit = answering.view, answering.fit
    conclusion = conclusion_of(answering, *cautions(answering, tests))
    grid, rates = first_page_table(answering)
    said = []
    if fit == view.lead and conclusion.trust != "unreliable":
        said = [_against_the_others(view, ranking)]
        said += [] if any(test.alarm for test in tests) else [*{t.headline: 0 for t in tests}]
    return assemble(
        view.results,
        conclusion,
        grid,
        growing=growth_answer(answering, conclusion),
        change=change_answer(answering, conclusion),
        rates=rates_answer(answering),
        seasons=seasons_answer(answering),
        basis=[basis(view), *said],
        limits=[*_untested(view, tests), *weak_rates(rates), *model_limits(view, fit)],
        judged=[view.lead, fit],
    )


def _against_the_others(view: View, ranking: dict[str, Any]) -> str:
    lead = next(one for one in ranking["models"] if one.fit == view.lead)
    if len(ranking["models"]) == 1 or not lead.rank:
        return ""
    if lead.rank == 1:
        return "It also predicts best of the models compared."
    if lead.behind.clear:
        return f"The {view.results._names(ranking['best'].fit)} predicts clearly better."
    return "No other model predicts clearly better."


def _untested(view: View, tests: list[Tested]) -> Iterator[str]:
    if not tests and not view.variant(view.lead).model.presence_memory:
        yield "No model was fitted to test for missed pups or lasting absence."
    for test in tests:
        if failed := [one.claim for one in test.assumptions if one.state == "fails"]:
            name = view.results._names(view.lead)
            yield f"The {name} wrongly assumes that {and_list(failed, 'and that')}."
        if unclear := [one.claim for one in test.assumptions if one.state == "unclear"]:
            yield f"It is not known whether {and_list(unclear, 'or whether')}."
