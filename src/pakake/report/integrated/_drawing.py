"""All that the draw job draws for the integrated report."""

from pakake.report._common.drawings import Drawings
from pakake.report._common.naming import names_of
from pakake.report.integrated.figures import figures
from pakake.report.results import Results


def drawings(results: Results) -> Drawings:
    """The first page shows the projection, or failing that the census."""
    numbered = list(figures(results))
    by_key = {figure.key: figure for figure in numbered}
    return Drawings(numbered, by_key.get("projection", by_key["census"]), names_of(results))
