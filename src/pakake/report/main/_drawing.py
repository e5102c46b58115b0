"""All that the draw job draws for the main report."""

from dataclasses import replace

from pakake.report._common.drawings import Drawings
from pakake.report._common.naming import names_of
from pakake.report.main._assumptions.leading import answering_for
from pakake.report.main.figures import figures
from pakake.report.results import Results


def drawings(results: Results) -> Drawings:
    """The first page has growth, or failing that the survival of the youngest adults."""
    numbered, answering = list(figures(results)), answering_for(results)
    view, fit, by_key = answering.view, answering.fit, {one.key: one for one in numbered}
    groups, adult = view.groups(fit, "survival"), view.variant(fit).model.age_classes[0]
    summary = None
    if "growth" in by_key:
        summary = replace(by_key["growth"], height=0.7)  # the key rates need the room
    elif groups:
        group = next((group for group in groups if (group.age or 0) >= adult), groups[0])
        summary = by_key[f"{fit.name}/survival/season/{group.bred}/{group.age}"]
    return Drawings(numbered, summary, names_of(view.results))
