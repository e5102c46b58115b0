"""Simulation-based calibration, and coverage and bias at the example's truth."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks import at_truth, from_prior, states
from benchmarks.at_truth import FULL, PAPERS, PLAIN
from benchmarks.common import OUTPUT, show
from pakake.jsonfiles import write_json

FALSE_ALARM = 0.01  # over all the quantities tested together
_BINS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100, help="small ones, from the prior")
    parser.add_argument("--wrong-studies", type=int, default=30)
    parser.add_argument("--option-studies", type=int, default=100, help="the same, with options")
    parser.add_argument("--examples", type=int, default=100, help="full-size ones, at the truth")
    parser.add_argument("--each-kind", type=int, default=40, help="with faults, or classes_full")
    parser.add_argument("--each-state", type=int, default=4, help="with each further state")
    parser.add_argument(
        "--sighting-prior", type=float, nargs=2, default=[1, 1], help="Beta, for those"
    )
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    failures = []
    with ProcessPoolExecutor(options.processes) as pool:
        if options.studies:
            right = pd.concat(pool.map(from_prior.study, range(options.studies)))
            failures += ["the right model's ranks are not uniform"] * _rejected("sbc", right)
        if options.wrong_studies:
            wrong = partial(from_prior.study, zero_inflation=False)
            caught = _rejected(
                "sbc_wrong_model", pd.concat(pool.map(wrong, range(options.wrong_studies)))
            )
            failures += ["the wrong model was not caught"] * (not caught)
        if options.option_studies:
            full = partial(from_prior.study, options=True)
            ranks = pd.concat(pool.map(full, range(options.option_studies)))
            failures += ["the options' ranks are not uniform"] * _rejected("sbc_options", ranks)
        if options.examples:
            fits = [
                (kind, model, seed, options.sighting_prior)
                for kind, (_, models) in at_truth.KINDS.items()
                for model in models
                for seed in range(1, options.examples + 1)
                if seed <= options.each_kind or (kind, model) == (PLAIN, PAPERS)
            ]
            estimates, checks = zip(
                *pool.map(at_truth.study, *zip(*fits, strict=True)), strict=True
            )
            show("coverage", at_truth.coverage(pd.concat(estimates)))
            _p_values(pd.DataFrame(checks))
            _rejections(pd.DataFrame(checks))
            if options.each_kind:
                _agreement(pd.concat(estimates))
                _alarms(pd.DataFrame(checks))
        if options.each_state:
            runs = [(name, n + 1) for n in range(options.each_state) for name in states.KINDS]
            found, failed = zip(*pool.map(states.study, *zip(*runs, strict=True)), strict=True)
            show("coverage_of_states", at_truth.coverage(pd.concat(found)))
            _rejections(pd.concat(failed, ignore_index=True), "rejections_of_states")
    if failures:
        sys.exit("; ".join(failures))


def _rejected(title: str, ranks: pd.DataFrame) -> bool:
    """Chi-square tests of each quantity's ranks, with Bonferroni's correction."""
    bins = ranks["rank"] * _BINS // (from_prior.RANKED_AMONG + 1)
    counts = pd.crosstab(ranks["quantity"], bins).reindex(columns=range(_BINS), fill_value=0)
    counts["p_value"] = stats.chisquare(counts.to_numpy(), axis=1).pvalue
    show(f"{title}_ranks", counts.sort_values("p_value").reset_index())
    limit, by_study = FALSE_ALARM / len(counts), ranks.groupby("study")
    row = {
        "studies": by_study.ngroups,
        "quantities": len(counts),
        "least_p": counts["p_value"].min(),
    }
    row |= {"limit": limit, "p_below_limit": (counts["p_value"] < limit).sum()}
    row |= {"p_below_0.05": (counts["p_value"] < 0.05).sum()}
    row |= {"coverage_95": ranks["covered"].mean(), "mcse": by_study["covered"].mean().sem()}
    show(title, pd.DataFrame([row | {"with_divergences": by_study["divergences"].any().sum()}]))
    return bool(row["least_p"] < limit)


def _agreement(estimates: pd.DataFrame) -> None:
    """Where the paper's assumptions hold, how far the model without them is from its estimates."""
    plain = estimates[(estimates["kind"] == PLAIN) & ~estimates["quantity"].str.endswith("season")]
    papers, full = (
        plain[plain["model"] == model].set_index(["quantity", "study"]) for model in (PAPERS, FULL)
    )
    gaps = pd.DataFrame(
        {"shift": full["median"] - papers["median"], "sd_ratio": full["sd"] / papers["sd"]}
    )
    gaps["shift_in_sds"] = gaps["shift"] / papers["sd"]
    show("agreement", gaps.dropna().groupby("quantity").mean().reset_index())


def _rejections(checks: pd.DataFrame, title: str = "rejections") -> None:
    """How many studies of each kind the verdict rejects, and by which checks."""
    failed = checks["failed"].str.get_dummies(", ").drop(columns="", errors="ignore")
    counts = checks[["kind", "model"]].assign(studies=1, rejected=failed.any(axis=1)).join(failed)
    show(title, counts.groupby(["kind", "model"], sort=False).sum().reset_index())


def _alarms(checks: pd.DataFrame) -> None:
    """How often the summary page says that an assumption fails."""
    full = checks[checks["model"] == FULL].set_index("kind")[list(at_truth.OPTIONS)]
    fails = (full == "fails").assign(any=lambda found: found.any(axis=1), studies=1)
    holds = (full == "holds").add_suffix("_holds")
    show("alarms", pd.concat([fails, holds], axis=1).groupby("kind").sum().reset_index())


def _p_values(checks: pd.DataFrame) -> None:
    checks = checks[(checks["kind"] == PLAIN) & (checks["model"] == PAPERS)]
    ranges = checks.filter(like="p_value").quantile([0.025, 0.5, 0.975]).T
    ranges["below_0.05"] = (checks.filter(like="p_value") < 0.05).mean()
    show("p_values", ranges.reset_index())
    reference = {
        "studies": len(checks),
        "p_value": np.quantile(checks["p_value"], [0.025, 0.975]).round(3).tolist(),
    }
    write_json(reference, OUTPUT / "true_model_p_values.json")
    print(f"Copy {OUTPUT / 'true_model_p_values.json'} to reports/ for the report to quote it.")


if __name__ == "__main__":
    main()
