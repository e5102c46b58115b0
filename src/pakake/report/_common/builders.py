"""The tables that several reports make from their findings. Templates know it as `phrases`."""

from collections.abc import Mapping, Sequence
from typing import Any

from pakake.report._common.grid import Grid
from pakake.report._common.sample_sizes import HEADING, KeyRate, legend
from pakake.report._common.verdict import Verdict
from pakake.report._common.words import say
from pakake.report.parameters import Parameter
from pakake.report.wording import estimate, number, p_value, sentence

_NO_SHIFT = 0.005


def shift(change: Mapping[str, Any], first: str) -> str:
    """End a sentence on how a rate differs between two fits.

    `change` is from `tag_resight.findings.shifts`, and `first` names the first estimate.
    """
    largest, each = change["largest"], change["each"]
    if abs(largest.moved) < _NO_SHIFT:
        return say.tag_resight.no_shift(_NO_SHIFT)
    lower, beyond = sum(one.moved < 0 for one in each), [one for one in each if one.is_beyond]
    return say.tag_resight.shift(change["direction"], lower, len(each), first, beyond, largest)


def figures_in_brief(caption: str, figures: Mapping[str, str | None]) -> Grid:
    """The figures behind a finding. Those that are None or empty are left out."""
    rows = [[sentence(what), value] for what, value in figures.items() if value]
    return Grid(None, caption, ["Quantity", "Value"], rows)


def elasticities(growth: Mapping[str, Any], model: str, spanned: str = "") -> Grid:
    """The table for `tag_resight.findings.growth`. `spanned` is any sentence on rival models."""
    rows = [[sentence(term), estimate(row, 3)] for term, row in growth["elasticities"].items()]
    caption = say.tag_resight.elasticities_table(model, spanned)
    return Grid("elasticities", caption, ["Rate", "Elasticity"], rows)


def parameters(key: str | None, caption: str, listed: Sequence[Parameter]) -> Grid:
    """A table of parameters. The mode and the true value show where there are any."""
    columns = {
        "Parameter": [one.label for one in listed],
        "Mean": [number(one.row["mean"], one.places) for one in listed],
        "Median (95% interval)": [estimate(one.row, one.places) + one.mark for one in listed],
    }
    for heading, field in (("Mode", "mode"), ("True value", "truth")):
        if any(getattr(one, field) is not None for one in listed):
            columns[heading] = [number(getattr(one, field), one.places) for one in listed]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Grid(key, caption + legend(rows), list(columns), rows)


def key_parameters(caption: str, listed: Sequence[Parameter], rates: Sequence[KeyRate]) -> Grid:
    """The first page's table. `rates` are the same parameters, with the data behind each."""
    columns = {
        "Rate": [one.label for one in listed],
        HEADING: [rate.cell for rate in rates],
        "Median (95% interval)": [estimate(one.row, one.places) + one.mark for one in listed],
    }
    if any(one.truth is not None for one in listed):
        columns["True value"] = [number(one.truth, one.places) for one in listed]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Grid(None, caption + legend(rows), list(columns), rows)


def p_values_grid(p_values: Mapping[str, float], replicates: int) -> Grid:
    """A row for each check, from its name and p-value."""
    verdict = Verdict(p_values, replicates)
    rows = [
        [
            sentence(name),
            p_value(value, replicates),
            "fails" if name in verdict.failed else "passes",
        ]
        for name, value in p_values.items()
    ]
    return Grid(None, say.checks.outcomes_table(), ["Check", "p-value", "Outcome"], rows, 1, 2)
