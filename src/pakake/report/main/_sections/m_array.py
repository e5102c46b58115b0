"""The m-array of all animals together, as a table that fits a page."""

from pakake._classical import m_array_of
from pakake._m_array import NEVER, RELEASED
from pakake._words.filters import number
from pakake._words.macros import say
from pakake.report._common.grid import Grid
from pakake.report.results import Results

_MOST_OCCASIONS, _LONGEST_WAIT = 10, 6


def m_array_grid(results: Results) -> Grid | None:
    """A long study's columns go by the wait until the next sighting, and not by its season."""
    table = m_array_of(results.layout, results.tables)
    if table.empty:
        return None
    has_groups = table["group"].nunique() > 1
    whole = table[table["group"] == table["group"].iloc[-1]]
    later = [name for name in whole if str(name).lstrip("-").isdigit()]
    by_wait, rows = len(later) >= _MOST_OCCASIONS, []
    for _, row in whole.iterrows():
        counts = [row[season] for season in later if int(season) > row["season"]]
        if by_wait and counts[_LONGEST_WAIT:]:
            counts = [*counts[:_LONGEST_WAIT], sum(counts[_LONGEST_WAIT:])]
        cells = list(map(number, counts))
        blanks = [""] * ((_LONGEST_WAIT + 1 if by_wait else len(later)) - len(cells))
        cells = cells + blanks if by_wait else blanks + cells
        rows.append([str(row["season"]), number(row[RELEASED]), *cells, number(row[NEVER])])
    waits = [*map(str, range(1, _LONGEST_WAIT + 1)), f"{_LONGEST_WAIT + 1}+"]
    header = ["Season", "Released", *(waits if by_wait else later), "Never"]
    return Grid("m_array", say.classical.m_array(by_wait, has_groups), header, rows)
