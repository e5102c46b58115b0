"""The section on the growth rate, with the same figures as the first page."""

import numpy as np

from pakake.report._common.builders import figures_in_brief
from pakake.report._common.conclusion import RECENT_GROWTH
from pakake.report._common.grid import Grid
from pakake.report._common.words import say
from pakake.report.tag_resight._first_page.change import direction
from pakake.report.tag_resight._first_page.growth import chances_in_words
from pakake.report.tag_resight._first_page.pup_counts import PupTrend
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import rate_strata, summary_rows
from pakake.report.tag_resight._shared.types import Growth
from pakake.report.wording import dashes, estimate, spans


def growth_of(answering: Answering) -> Growth | None:
    """None if the model has no growth rate that the data identify."""
    if not answering.has_growth:
        return None
    view, fit, seasons = answering.view, answering.fit, answering.growth_by_season
    terms = summary_rows(view.results, fit, "elasticity")
    varies = answering.varies_by_season and answering.recent_seasons
    return {
        "mean": answering.growth(),
        "recent": answering.growth(RECENT_GROWTH) if varies else None,
        "recent_seasons": answering.recent_seasons,
        "below_1": next(iter(answering.chances_of_decline().values())),
        "whom": view.named(fit) if rate_strata(view.results, fit) else "",
        "seasons_below": seasons["season"][seasons["chance_below_1"] > 0.975].tolist(),
        "seasons_above": seasons["season"][seasons["chance_below_1"] < 0.025].tolist(),
        "elasticities": {_label(t): answering.row("elasticity", term=t) for t in terms["term"]},
        "largest": int(np.argmax(terms["q50"])),
    }


def _label(term: str) -> str:
    rate, state, ages = term.split(", ")
    return dashes(f"{rate} of {state}s {ages.replace('age', 'aged')}")


def growth_grid(answering: Answering, growth: Growth, counts: PupTrend | None = None) -> Grid:
    """The figures behind the growth rate, with the trend of any pup counts."""
    view, fit, has_changed = answering.view, answering.fit, bool(direction(answering))
    figures = {"growth rate at the mean rates": estimate(growth["mean"], 3)}
    if growth["recent"] is not None:
        seasons = answering.recent_seasons
        figures[f"growth rate in {seasons[0]}–{seasons[-1] + 1}"] = estimate(growth["recent"], 3)
    decline = "chance of decline at recent rates" if has_changed else "chance of decline"
    figures[decline] = chances_in_words(answering, has_changed)
    if answering.varies_by_season:
        figures["seasons clearly below 1"] = spans(growth["seasons_below"]) or "none"
        figures["seasons clearly above 1"] = spans(growth["seasons_above"]) or "none"
    if counts:
        label = f"yearly factor of the pup counts, {spans(counts['seasons'])}"
        figures[label] = estimate(counts, 3)
    caption = say.tag_resight.growth_table(view.named(fit) + answering.spanned, bool(counts))
    return figures_in_brief(caption, figures)
