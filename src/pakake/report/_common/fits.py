"""What every report says of each of its fits: its name, its convergence and its provenance."""

from typing import Any, TypedDict

from markupsafe import Markup

from pakake.convergence import Convergence
from pakake.report._common.answers import common_limits
from pakake.report._common.grid import Grid
from pakake.report._common.naming import names_of
from pakake.report._common.words import say
from pakake.report.results import Results
from pakake.report.wording import BLANK, number, sentence


class FitAccount(TypedDict):
    """One fit, as the template variable `fits` lists it."""

    name: str  # in files
    label: str
    convergence: Convergence
    run: dict[str, Any]  # the content of its provenance file
    retried: bool


def variables_that_name_fits(results: Results) -> dict[str, Any]:
    """The template variables that depend on which models are named as rejected."""
    fits = [
        FitAccount(
            name=fit.name,
            label=names_of(results).in_full(fit),
            convergence=results.convergence(fit),
            run=results.provenance(fit),
            retried=len(results.provenance(fit)["keys"]) > 1,
        )
        for fit in results.plan.fits
    ]
    return {
        "fits": fits,
        "unconverged": [fit for fit in fits if fit["convergence"].problems],
        "named": names_of(results),
        "common_limits": common_limits(results),
        "provenance_table": _provenance_grid(fits),
        "convergence_tables": [_diagnostics_grid(fits), _sampler_grid(fits)],
    }


def _diagnostics_grid(fits: list[FitAccount]) -> Grid:
    rows = [
        [
            fit["label"],
            number(worst.max_rhat, 4),
            number(int(worst.min_ess_bulk)),
            number(worst.min_ess_tail),
            number(worst.divergences),
            number(worst.max_tree_depth)
            + (f" ({worst.share_at_max_depth:.1%})" if worst.share_at_max_depth else ""),
            number(worst.min_ebfmi, 2),
            "NO" if worst.problems else "yes",
        ]
        for fit in fits
        for worst in [fit["convergence"]]
    ]
    header = ["Fit", "R-hat", "Bulk ESS", "Tail ESS", "Divergent", "Depth", "E-BFMI", "Converged"]
    return Grid("convergence", say.common.convergence_table(), header, rows, until=7)


def _sampler_grid(fits: list[FitAccount]) -> Grid:
    rows = []
    for fit in fits:
        sampler = fit["run"]["sampler"]
        counts = [number(sampler[key]) for key in ("chains", "warmup", "draws", "thin")]
        reasons = " ".join(f"{sentence(reason)}." for reason in fit["run"].get("retries", ()))
        rows.append([fit["label"], *counts, f"{sampler['target_accept']:g}", reasons or BLANK])
    header = ["Fit", "Chains", "Warm-up", "Draws", "Thin", "Target", "Earlier runs"]
    return Grid("sampler", say.common.sampler_table(), header, rows, until=6)


def _provenance_grid(fits: list[FitAccount]) -> Grid:
    rows = []
    for fit in fits:
        run = fit["run"]
        key = Markup("<code>{}</code>").format(run["keys"][-1][:16])
        seeds = map(str, (run["configured_seed"], run["sampler"]["seed"]))
        rows.append([fit["label"], run["engine"], key, *seeds])
    header = ["Fit", "Engine", "Hash", "Configured seed", "Own seed"]
    return Grid("provenance", say.common.provenance_table(), header, rows, 3)
