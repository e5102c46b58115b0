"""All that the draw job draws for the lifetime report."""

from dataclasses import replace

from pakake.report._common.drawings import Drawings
from pakake.report._common.naming import names_of
from pakake.report.lifetime._models import POSTERIORS, leading_lifetime_fit
from pakake.report.lifetime.figures import figures
from pakake.report.results import Results


def drawings(results: Results) -> Drawings:
    """The first page shows recruitment in the leading model, or failing that the sightings."""
    numbered, lead = list(figures(results)), leading_lifetime_fit(results)
    by_key = {figure.key: figure for figure in numbered}
    summary = by_key["sightings"]
    if figure := by_key.get("recruitment"):
        others = [label for name, label in POSTERIORS.items() if name != lead.model]
        summary = replace(figure, values=figure.values[~figure.values["of"].isin(others)], height=1)
    return Drawings(numbered, summary, names_of(results))
