"""The order in which the pairs of fits are shown."""

from pakake.report.tag_loss.pairs import Pair, pairs
from pakake.report.tag_resight.view import View


def papers_first(view: View) -> tuple[list[Pair], list[Pair]]:
    """The pairs whose figures and tables keep the numbers of MacKenzie (2008), and the others."""
    every = pairs(view)
    later = [pair for pair in every if pair.first.model == "classes_zi" and len(every) > 1]
    return [pair for pair in every if pair not in later], later
