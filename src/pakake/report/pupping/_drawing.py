"""All that the draw job draws for the pupping report."""

from pakake.report._common.drawings import Drawings
from pakake.report._common.naming import names_of
from pakake.report.pupping.figures import figures
from pakake.report.results import Results


def drawings(results: Results) -> Drawings:
    """The first page shows the pupping rate by age."""
    numbered = list(figures(results))
    summary = next((figure for figure in numbered if figure.key == "pupping-rate"), None)
    return Drawings(numbered, summary, names_of(results))
