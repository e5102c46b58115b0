"""Findings that only the templates of former releases use."""

from typing import Any

from pakake.report._common.words import say
from pakake.report.main._sections.sighting import sighting_findings
from pakake.report.main._types import Contrast, Slope
from pakake.report.tag_resight._first_page.pup_counts import pup_trend
from pakake.report.tag_resight._first_page.seasons import seasons_in_words
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.growth import growth_grid, growth_of
from pakake.report.tag_resight._shared.tags import tag_loss_grid, tag_loss_of
from pakake.report.tag_resight._shared.types import Standout


def of_the_leading_model(answering: Answering) -> dict[str, Any]:
    """Template variables whose namesakes under `answer` are of the model that answers."""
    view = answering.view
    leading = Answering(view, view.lead)
    tags, growth = tag_loss_of(leading), growth_of(leading)
    return {
        "tags": tags,
        "tag_loss_table": tags and tag_loss_grid(tags, view.named(view.lead)),
        "growth": growth,
        "growth_table": growth and growth_grid(leading, growth, pup_trend(view.study)),
        "sighting": sighting_findings(view, view.lead),
        "trusted": answering.fit,
    }


def details(
    rate: str, finding: str, contrast: Contrast | None, slopes: list[Slope], years: list[Standout]
) -> str:
    """What the table of patterns shows of one rate, as prose."""
    return say.former.details(finding, contrast, slopes, seasons_in_words(rate, years), bool(years))
