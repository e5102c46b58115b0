"""The tables of each fit's diagnostics, sampler settings and retries."""

from typing import Any

from pakake.report._parts import Grid
from pakake.report.wording import BLANK, number, sentence


def grids(fits: list[dict[str, Any]]) -> list[Grid]:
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
