"""The rates of tag loss, and their table."""

from pakake.report._common.builders import figures_in_brief
from pakake.report._common.grid import Grid
from pakake.report._common.words import say
from pakake.report.tag_resight._former import tag_loss_in_words
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.types import TagLossRates
from pakake.report.wording import estimate

TAG_CHANGES = ((1, 0), (1, 1), (2, 0), (2, 1), (2, 2))
_LOSSES = {(1, 0): "a lone tag", (2, 1): "one of two", (2, 0): "both of two"}


def tag_loss_of(answering: Answering) -> TagLossRates | None:
    """None if the model has no tag loss, or the data inform none of its rates."""
    if not answering.view.variant(answering.fit).model.tag_loss:
        return None
    rates = {(a, b): answering.row(f"tags_{a}_to_{b}") for a, b in TAG_CHANGES}
    both, one = (answering.row(f"excess_loss_of_{tags}") for tags in ("both_tags", "one_tag"))
    by_loss = {what: rates[change] for change, what in _LOSSES.items() if rates[change] is not None}
    if not by_loss:
        return None
    excesses = [row for row in (both, one) if row is not None]
    return {
        "in_words": tag_loss_in_words(by_loss),
        "finding": "" if rates[1, 0] is None else say.tag_resight.lone_tags(rates[1, 0]),
        "rates": rates,
        "excess_both": both,
        "excess_one": one,
        "dependent": both is not None and any(r["q2.5"] > 0 or r["q97.5"] < 0 for r in excesses),
    }


def tag_loss_grid(tags: TagLossRates, source: str = "") -> Grid:
    """`source` is any sentence on which model they are from."""
    rows = {f"loss of {what}": (tags["rates"][change], 2) for change, what in _LOSSES.items()}
    if has_excess := tags["excess_both"] is not None:
        rows["excess loss of both"] = (tags["excess_both"], 3)
        rows["excess loss of one"] = (tags["excess_one"], 3)
    figures = {what: estimate(*one) for what, one in rows.items() if one[0] is not None}
    return figures_in_brief(say.tag_resight.tag_loss_table(source, has_excess), figures)
