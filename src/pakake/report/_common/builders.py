"""The tables that several reports make from their findings."""

from collections.abc import Mapping, Sequence
from typing import Any

from pakake.report._common.grid import Grid
from pakake.report._common.sample_sizes import HEADING, KeyRate, legend
from pakake.report._common.verdict import Verdict
from pakake.report.parameters import Parameter
from pakake.report.wording import BLANK, and_list, estimate, number, p_value, sentence

_NO_SHIFT = 0.005


def shift(change: Mapping[str, Any], first: str) -> str:
    """Ends a sentence on how a rate differs between two fits. `first` names the first estimate."""
    group, before, after, moved = change["largest"]
    if abs(moved) < _NO_SHIFT:
        return f"differs by less than {_NO_SHIFT} in every group."
    each = change["each"]
    where = f"lower in {sum(one[3] < 0 for one in each)} of the {len(each)} groups"
    where = f"{change['direction']} in every group" if change["direction"] else where
    beyond = [
        f"{who.who} ({number(one['q50'], 3)} to {number(other['q50'], 3)})"
        for who, one, other, _ in each
        if not one["q2.5"] <= other["q50"] <= one["q97.5"]
    ]
    interval = f"{first} estimate's 95% interval"
    if beyond:
        return f"is {where}. It moves outside {interval} for {and_list(beyond)}."
    return (
        f"is {where}. It stays within {interval}. The largest change is for {group.who}, from "
        f"{number(before['q50'], 3)} to {number(after['q50'], 3)}."
    )


def figures_in_brief(caption: str, figures: Mapping[str, str | None]) -> Grid:
    """The figures behind a finding. Those that are None or empty are left out."""
    rows = [[sentence(what), value] for what, value in figures.items() if value]
    return Grid(None, caption, ["Quantity", "Value"], rows)


def elasticities(growth: Mapping[str, Any], model: str, spanned: str = "") -> Grid:
    rows = [[sentence(term), estimate(row, 3)] for term, row in growth["elasticities"].items()]
    caption = (
        f"Elasticities in {model}: the percentage change in the growth rate for a 1% change in "
        f"each rate.{spanned}"
    )
    return Grid("elasticities", caption, ["Rate", "Elasticity"], rows)


def parameters(key: str | None, caption: str, listed: Sequence[Parameter]) -> Grid:
    """The mode and the true value show where there are any."""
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
    """For the first page. `rates` are the same, with the data behind each."""
    true = any(one.truth is not None for one in listed)
    rows = [
        [
            one.label,
            rate.cell,
            estimate(one.row, one.places) + one.mark,
            *[number(one.truth, one.places)] * true,
        ]
        for one, rate in zip(listed, rates, strict=True)
    ]
    header = ["Rate", HEADING, "Median (95% interval)", *["True value"] * true]
    return Grid(None, caption + legend(rows), header, rows)


def p_values_grid(p_values: Mapping[str, float], replicates: int) -> Grid:
    verdict = Verdict(p_values, replicates)
    rows = [
        [
            sentence(name),
            p_value(value, replicates),
            "fails" if name in verdict.failed else "passes",
        ]
        for name, value in p_values.items()
    ]
    return Grid(None, "Checks against replicate data.", ["Check", "p-value", "Outcome"], rows, 1, 2)


def convergence_grids(fits: list[dict[str, Any]]) -> list[Grid]:
    diagnostics = Grid(
        "convergence",
        "The worst diagnostics of each fit. Divergences are counted in every transition, kept or "
        "not. Tail ESS below 400 makes the ends of intervals imprecise, and E-BFMI below 0.3 means "
        "that the tails are explored slowly. “Depth” is that of the deepest tree, with the share "
        "of transitions that reached the limit.",
        ["Fit", "R-hat", "Bulk ESS", "Tail ESS", "Divergent", "Depth", "E-BFMI", "Converged"],
        [_diagnostics(fit) for fit in fits],
        until=7,
    )
    settings = Grid(
        "sampler",
        "Sampler settings of each fit's last run, and why any earlier run fell short. Warm-up "
        "iterations and kept draws are per chain; “Target” is the target acceptance rate.",
        ["Fit", "Chains", "Warm-up", "Draws", "Thin", "Target", "Earlier runs"],
        [_settings(fit) for fit in fits],
        until=6,
    )
    return [diagnostics, settings]


def _diagnostics(fit: dict[str, Any]) -> list[str]:
    found = fit["convergence"]
    cut_short = f" ({found.share_at_max_depth:.1%})" if found.share_at_max_depth else ""
    return [
        fit["label"],
        number(found.max_rhat, 4),
        number(int(found.min_ess_bulk)),
        number(found.min_ess_tail),
        number(found.divergences),
        number(found.max_tree_depth) + cut_short,
        number(found.min_ebfmi, 2),
        "NO" if found.problems else "yes",
    ]


def _settings(fit: dict[str, Any]) -> list[str]:
    sampler = fit["run"]["sampler"]
    counts = [number(sampler[key]) for key in ("chains", "warmup", "draws", "thin")]
    reasons = " ".join(f"{sentence(reason)}." for reason in fit["run"].get("retries", ()))
    return [fit["label"], *counts, f"{sampler['target_accept']:g}", reasons or BLANK]
