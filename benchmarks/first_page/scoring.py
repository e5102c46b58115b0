"""Analyse one simulated study, and compare its answers.json with the truth."""

import time
from pathlib import Path
from typing import Any

from benchmarks.first_page.simulator import Kind, simulate
from benchmarks.steps import fit_all, summarised, write_answers
from pakake._declaring import Fit
from pakake.config._relaxing import keys_of, name_of
from pakake.config.load import merge
from pakake.fitting._columns import IDENTIFIED
from pakake.jsonfiles import read_json
from pakake.report.main._assumptions.leading import answering_for
from pakake.report.main._assumptions.screen import passes_checks
from pakake.report.results import Results
from pakake.report.tag_resight._shared.answering import Answering, prime_aged
from pakake.report.tag_resight.view import View
from pakake.tag_resight._screen.answers import NAMES

_ONE_OF_SEVERAL = ("explained_otherwise", "like_breeders_easier_to_see")


def answers_for(kind: Kind, seed: int, folder: Path, **settings: Any) -> dict[str, Any]:
    """What the first page would say. Its figures and text are not made."""
    return write_answers(fit_all(folder, merge(simulate(kind, seed, folder), settings)))


def score(kind: Kind, saved: dict[str, Any]) -> dict[str, Any]:
    """`kind` is as it was `drawn` for this study.

    A page is right if it covers its headline, which is the growth rate that its trend speaks of or
    else survival; says of change what is true; and calls no false trend. It is disowned if it
    gives no headline or calls itself unreliable.
    """
    truth = kind.truth()
    truths = {None: truth} | {str(group.label): group.truth() for group in kind.groups}
    covered = {
        (one["quantity"], group): one["low"] <= truths[group][one["quantity"]] <= one["high"]
        for one in saved["answers"]
        for group in [one["group"] and str(one["group"])]
    }
    spoken_of = "recent_growth_rate" if saved["change"] else "growth_rate"
    headline = covered.get((spoken_of, None), covered.get(("adult_survival", None)))
    growth = [group.growth_rate() for group in kind.groups if group.label and not group.is_male]
    true_trends = {None, "unclear", "growing" if truth["recent_growth_rate"] > 1 else "declining"}
    true_trends |= {"mixed"} if growth and min(growth) < 1 < max(growth) else set()
    disowned = saved["trust"] == "unreliable" or headline is None
    right = bool(headline) and saved["change"] == kind.change and saved["trend"] in true_trends
    return {
        "alarm": saved["trust"] != "checked",
        "disowned": disowned,
        "right": right and not disowned,
        "change_claimed": bool(saved["change"]),
        "extended": any(keys_of(name.partition("/")[2]) for name in saved["models"]),
        "rival": len(saved["models"]) > 1,
        "headline_covered": bool(headline),
        "rates_covered": sum(covered.values()) / len(covered) if covered else float("nan"),
        "wrong_trend": saved["trend"] not in true_trends,
        "reasons": "; ".join(saved["reasons_for_care"]),
    }


def _covered_in_their_seasons(kind: Kind, answering: Answering) -> float:
    """The share of adults' rates that cover the true mean of the seasons that they average."""
    view, fit, truth, covered = answering.view, answering.fit, kind.truth_by_season(), []
    for group in (group for rate in view.rates(fit) for group in prime_aged(view, fit, rate)):
        rows, mean = view.by_season(fit, group), answering.mean(group)
        seasons = rows["season"][rows[IDENTIFIED] != 0]
        if mean is not None and len(seasons):
            true = truth.loc[seasons, NAMES[group.rate][group.bred]].mean()
            covered.append(mean["q2.5"] <= true <= mean["q97.5"])
    return sum(covered) / len(covered) if covered else float("nan")


def named(results: Results, established: bool = False) -> set[str]:
    """The faults that the first page gives as the cause, or unless `established` as one of several
    causes that the data cannot tell apart. It gives none if the chosen model fails a check."""
    screen = results.plan.screen
    assert screen
    in_doubt = {one.assumption for one in screen.findings if one.limit in _ONE_OF_SEVERAL}
    if not passes_checks(View(results)):
        return set()
    return set(screen.chosen) - in_doubt if established else set(screen.chosen) | in_doubt


def scored(kind: Kind, seed: int, folder: Path) -> dict[str, Any]:
    start, kind = time.process_time(), kind.drawn(seed)
    results = fit_all(folder, simulate(kind, seed, folder))
    saved, screen = write_answers(results), results.plan.screen
    assert screen
    attempts = [len(read_json(results.layout.provenance(f))["keys"]) for f in results.plan.fits]
    found = score(kind, saved) | {
        "right_choice": set(screen.chosen) == set(kind.relaxes),
        "named": set(kind.relaxes) <= named(results),
        "blames_another": bool(named(results, established=True) - set(kind.relaxes)),
        "chosen": " ".join(screen.chosen),
        "unconverged": len(saved["unconverged"]),
        "fits": len(attempts),
        "retried": sum(count > 1 for count in attempts),
        "cpu_seconds": time.process_time() - start,
    }
    if kind.shifts:
        found["covered_in_their_seasons"] = _covered_in_their_seasons(kind, answering_for(results))
    true_model = Fit("strict", name_of(kind.relaxes)) if kind.relaxes else results.plan.fits[0]
    summarised(results, true_model)
    own = next((one for one in saved["answers"] if one["quantity"] == "growth_rate"), None)
    true = Answering(View(results), true_model).growth()
    if own is None or true is None:
        return found
    return found | {
        "error": own["median"] - kind.truth()["growth_rate"],
        "width_ratio": (own["high"] - own["low"]) / (true["q97.5"] - true["q2.5"]),
    }
