"""The tag-loss report's first page."""

from typing import Any

from pakake._declaring import Fit
from pakake.report._common import builders
from pakake.report._common.answers import (
    Answer,
    assemble,
    misfit_limits,
)
from pakake.report._common.conclusion import Caution
from pakake.report._common.grid import Grid, prior_mark
from pakake.report._common.sample_sizes import HEADING, KeyRate, legend, weak_rates
from pakake.report.main._sections.key_rates import SampleSizes
from pakake.report.tag_loss.pairs import HANDLING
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
from pakake.report.wording import estimate, number, sentence


def first_page(view: View, lead: dict[str, Any], counted: dict[str, Any] | None) -> dict[str, Any]:
    """`lead` is the leading pair's section, and `counted` the numbers alive."""
    results, fit, bias = view.results, lead["pair"].first, lead["bias"]["survival"]
    answering = Answering(view, fit)
    sizes, rates = SampleSizes(view, fit), rates_answer(answering)
    compared = [
        (KeyRate(f"survival of {group.who}", before, sizes.rate(group, {})), after)
        for group, before, after, _ in (bias["each"] if bias else [])
    ]
    if len(lead["growth"]) == 2:
        before, after = (growth["mean"] for growth in lead["growth"].values())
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
    caption = (
        f"The effect of ignoring tag loss in the {results._names(fit)}: medians and 95% intervals. "
        f"Animal-seasons are those of animals known to be alive and in that group.{legend(rows)}"
    )
    if bias:
        ignored = f"When tag loss is ignored, survival {builders.shift(bias, 'the tag-loss')}"
        rates = Answer(rates.short, f"{rates.more} {ignored}")
    limits = [*weak_rates([rate for rate, _ in compared]), *model_limits(view, fit)]
    if not view.variant(fit).model.effects.tag_loss:
        limits.append("Tag loss is taken to be the same at every age of tag, and in every season.")
    limits += ["Numbers alive are those of tagged cohorts only."] * bool(counted)
    conclusion = conclusion_of(answering, *_of_numbers_alive(view, fit, counted))
    return assemble(
        results,
        conclusion,
        Grid(None, caption, ["Rate", HEADING, *HANDLING, "Bias"], rows),
        growing=growth_answer(answering, conclusion),
        rates=rates,
        seasons=seasons_answer(answering),
        basis=[basis(view), "The main report tests its assumptions."],
        limits=limits,
        judged=[fit, *([counted["fit"]] if counted else [])],
    )


def _of_numbers_alive(view: View, fit: Fit, counted: dict[str, Any] | None) -> list[Caution]:
    """They may come from another model than the rates do."""
    misfits = (
        misfit_limits(view.results, counted["fit"]) if counted and counted["fit"] != fit else []
    )
    because = "the model for the numbers alive fails a check"
    return [
        Caution(f"{text} It gives the numbers alive.", "with_care", because) for text in misfits
    ]
