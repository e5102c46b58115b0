"""All that the draw job draws for the tag-loss report."""

from pakake.report._common.drawings import Drawings
from pakake.report._common.naming import names_of
from pakake.report.results import Results
from pakake.report.tag_loss.figures import figures
from pakake.report.tag_loss.pairs import leading
from pakake.report.tag_resight.view import View


def drawings(results: Results) -> Drawings:
    """The first page shows what ignoring tag loss does to survival."""
    numbered, key = list(figures(results)), f"{leading(View(results)).first.model}/survival"
    return Drawings(numbered, {one.key: one for one in numbered}.get(key), names_of(results))
