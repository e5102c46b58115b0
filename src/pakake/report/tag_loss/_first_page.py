"""The tag-loss report's first page."""

from typing import Any

from pakake._declaring import Fit
from pakake.report._common import builders
from pakake.report._common.answers import Answer, assemble, misfit_limits
from pakake.report._common.conclusion import Caution
from pakake.report._common.grid import Grid, prior_mark
from pakake.report._common.naming import model_name
from pakake.report._common.sample_sizes import HEADING, KeyRate, legend, weak_rates
from pakake.report._common.words import say
from pakake.report.tag_loss._types import NumbersAlive, PairFindings
from pakake.report.tag_loss.pairs import HANDLING
from pakake.report.tag_resight._first_page import growth, rates, seasons
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.report.wording import estimate, number, sentence


def first_page(view: View, lead: PairFindings, counted: NumbersAlive | None) -> dict[str, Any]:
    """The first page's template variables, from the leading pair and the numbers alive."""
    results, fit, bias = view.results, lead["pair"].first, lead["bias"]["survival"]
    answering = Answering(view, fit)
    sizes, of_rates = answering.sizes, rates.answer(answering)
    compared = [
        (KeyRate(f"survival of {group.who}", before, sizes.rate(group, {})), after)
        for group, before, after, _ in (bias["each"] if bias else [])
    ]
    if len(lead["growth"]) == 2:
        before, after = (one["mean"] for one in lead["growth"].values())
        compared.append((KeyRate("growth rate", before, sizes.growth({})), after))
    rows = [
        [
            sentence(rate.name),
            rate.cell,
            *(estimate(row, 3) + prior_mark(row) for row in (rate.row, after)),
            number(after["q50"] - rate.row["q50"], 3),
        ]
        for rate, after in compared
    ]
    caption = say.tag_loss.key_rates_table(model_name(results, fit)) + legend(rows)
    if bias:
        ignored = say.tag_loss.when_ignored(builders.shift(bias, say.tag_loss.first_estimate()))
        of_rates = Answer(of_rates.short, f"{of_rates.more} {ignored}")
    limits = [*weak_rates([rate for rate, _ in compared]), *rates.model_limits(view, fit)]
    if not view.variant(fit).model.effects.tag_loss:
        limits.append(say.tag_loss.steady_loss_limit())
    if counted:
        limits.append(say.tag_loss.cohorts_limit())
    conclusion = rates.conclusion_of(answering, *_of_numbers_alive(view, fit, counted))
    return assemble(
        results,
        conclusion,
        Grid(None, caption, ["Rate", HEADING, *HANDLING, "Bias"], rows),
        growing=growth.answer(answering, conclusion),
        rates=of_rates,
        seasons=seasons.answer(answering),
        basis=[rates.basis(view), say.tag_loss.see_main_report()],
        limits=limits,
        judged=[fit, *([counted["fit"]] if counted else [])],
    )


def _of_numbers_alive(view: View, fit: Fit, counted: NumbersAlive | None) -> list[Caution]:
    """They may come from another model than the rates do."""
    if not counted or counted["fit"] == fit:
        return []
    return [
        Caution(
            say.tag_loss.numbers_misfit(text), "with_care", say.tag_loss.numbers_misfit_reason()
        )
        for text in misfit_limits(view.results, counted["fit"])
    ]
