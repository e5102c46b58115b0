"""The section on the growth rate, with the same figures as the first page."""

from typing import Any

from pakake.report._common.builders import figures_in_brief
from pakake.report._common.grid import Grid
from pakake.report.tag_resight._first_page.change import direction
from pakake.report.tag_resight._first_page.growth import chances_in_words
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.wording import estimate, spans


def growth_grid(answering: Answering, growth: dict[str, Any], counts: Any = None) -> Grid:
    """`growth` is from `tag_resight.findings`, and `counts` is any trend of the pup counts."""
    view, fit, change = answering.view, answering.fit, direction(answering)
    figures = {"growth rate at the mean rates": estimate(growth["mean"], 3)}
    if growth["recent"] is not None:
        seasons = answering.recent_seasons
        figures[f"growth rate in {seasons[0]}–{seasons[-1] + 1}"] = estimate(growth["recent"], 3)
    decline = "chance of decline at recent rates" if change else "chance of decline"
    figures[decline] = chances_in_words(answering, change)
    for way in ("below", "above") if view._varies_by_season(fit) else ():
        figures[f"seasons clearly {way} 1"] = spans(growth[f"seasons_{way}"]) or "none"
    caption = f"The growth rate. {view.named(fit)}{answering.spanned}"
    if counts:
        figures[f"yearly factor of the pup counts, {spans(counts['seasons'])}"] = estimate(
            counts, 3
        )
        caption += " The model does not use the pup counts."
    return figures_in_brief(caption, figures)
