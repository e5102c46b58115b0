"""Analyse one simulated study, and compare its answers.json with the truth."""

import time
from pathlib import Path
from typing import Any

from benchmarks.first_page.simulator import Kind, simulate
from benchmarks.steps import fit_all
from pakake.config.load import merge
from pakake.jsonfiles import read_json, write_json
from pakake.report.main.findings import findings


def answers_for(kind: Kind, seed: int, folder: Path, **settings: Any) -> dict[str, Any]:
    """What the first page would say. Its figures and text are not made."""
    results = fit_all(folder, merge(simulate(kind, seed, folder), settings))
    path = results.layout.answers(results.name)
    write_json(findings(results)["conclusion"].as_json(), path)
    return read_json(path)


def score(kind: Kind, saved: dict[str, Any]) -> dict[str, Any]:
    truths = {None: kind.truth()} | {str(group.label): group.truth() for group in kind.groups}
    covered = {
        (one["quantity"], group): one["low"] <= truths[group][one["quantity"]] <= one["high"]
        for one in saved["answers"]
        for group in [one["group"] and str(one["group"])]
    }
    growth = [group.growth_rate() for group in kind.groups if not group.is_male]
    true_trends = {"unclear", "growing" if kind.truth()["growth_rate"] > 1 else "declining"}
    true_trends |= {"mixed"} if min(growth) < 1 < max(growth) else set()
    return {
        "alarm": saved["trust"] != "checked",
        "unreliable": saved["trust"] == "unreliable",
        "replaced": saved["models"] == ["strict/classes_full"],
        "growth_covered": covered["growth_rate", None],
        "rates_covered": sum(covered.values()) / len(covered),
        "wrong_trend": saved["trend"] not in true_trends,
        "reasons": "; ".join(saved["reasons_for_care"]),
    }


def scored(kind: Kind, seed: int, folder: Path) -> dict[str, Any]:
    start = time.process_time()
    found = score(kind, answers_for(kind, seed, folder))
    return found | {"cpu_seconds": time.process_time() - start}
