"""Each further state: its recovery from simulated exports, beside a model that ignores it."""

import logging
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import pakake
from benchmarks.at_truth import PAPERS, SHORT, alive
from benchmarks.common import example_study
from pakake.report._common.verdict import failed_checks
from pakake.simulation._sites import SITES

OWN = "with the state"
_MAX_AGE, _ADULT_AGE = 35, 9


@dataclass(frozen=True)
class Kind:
    example: dict[str, Any]  # what is simulated
    option: dict[str, Any]  # what the model adds to the paper's
    most_cpu: float  # the target, as a multiple of the paper's model on the plain example
    # By quantity: the keys of its row in the summary, and its true value.
    truth: dict[str, tuple[dict[str, Any], float]] = field(default_factory=dict)

    def settings(self, seed: int) -> dict[str, Any]:
        model = {"zero_inflation": True} | self.option
        return {
            "example": self.example | {"seed": seed},
            "study": {"sites": list(SITES[: self.example.get("sites", 1)])},
            "models": {"own": model},
        }


KINDS = {
    "ageing tags": Kind(
        {"tag_ageing": 0.25},
        {"effects": {"tag_loss": "tag_age"}},
        1.5,
        {"effect": ({"term": "tag_age"}, 0.25)},
    ),
    "pre-breeders": Kind({"first_breeding": 0.12}, {"pre_breeders": True}, 2),
    "hidden classes": Kind(
        {"hard_to_see": 0.4},
        {"hidden_classes": ["sighting"]},
        4,
        {"class_share": ({"hidden_class": 1}, 0.4), "class_difference": ({}, np.log(8))},
    ),
    "recoveries": Kind({"recovery": 0.3}, {"recoveries": True}, 1.5, {"recovery": ({}, 0.3)}),
    "emigration": Kind(
        {"recovery": 0.3, "emigration": 0.05},
        {"recoveries": True, "emigration": True},
        1.5,
        {"recovery": ({}, 0.3), "fidelity": ({}, 0.95)},
    ),
    "three sites": Kind(
        {"sites": 3},
        {"movement": True},
        10,
        {"movement": ({"from_site": SITES[0], "to_site": SITES[1]}, 0.1)},
    ),
}


def study(name: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each estimate against its truth, and the checks that fail, for both models."""
    logging.disable(logging.WARNING)  # such short chains are not expected to converge
    kind, estimates, checks = KINDS[name], [], []
    example, truth = example_study(kind.settings(seed) | SHORT)
    targets = _true_rates(truth) | {q: (q, *target) for q, target in kind.truth.items()}
    for label, model in ((OWN, "own"), (PAPERS, PAPERS)):
        with warnings.catch_warnings(action="ignore", category=pakake.ConvergenceWarning):
            fit = example.with_settings({"sampler": {"seed": seed, "retries": 0}}).fit(
                model, threads=1
            )
        keys = {"kind": name, "model": label, "study": seed}
        checks.append(keys | {"failed": ", ".join(failed_checks(fit.checks))})
        last_count = alive(fit.check_draws, truth)[-1].iloc[0].to_dict()
        estimates.append(keys | last_count)
        for what, (quantity, where, true) in targets.items():
            for row in _rows(fit.summary, quantity, where).to_dict("records"):
                found = {"covered": row["q2.5"] <= true <= row["q97.5"], "error": row["q50"] - true}
                estimates.append(keys | {"quantity": what, "truth": true, "sd": row["sd"]} | found)
    return pd.DataFrame(estimates), pd.DataFrame(checks)


def _rows(summary: pd.DataFrame, quantity: str, keys: dict[str, Any]) -> pd.DataFrame:
    """Of the living animals of every class and site, unless the keys name one."""
    rows = summary[summary["quantity"] == quantity]
    if rows.empty:
        return rows
    for key in {"hidden_class", "current_site", "pre_breeder"}.intersection(rows).difference(keys):
        rows = rows[rows[key].isna()]
    return rows.loc[(rows[list(keys)] == pd.Series(keys, dtype=object)).all(axis=1)]


def _true_rates(truth: pd.DataFrame) -> dict[str, tuple[str, dict[str, Any], float]]:
    means = truth.groupby(["quantity", "age", "bred"])["value"].mean()
    cells = {
        "juveniles survive": ("survival", 2, 0),
        "non-breeders survive": ("survival", _ADULT_AGE, 0),
        "breeders survive": ("survival", _ADULT_AGE, 1),
        "non-breeders breed": ("breeding", _ADULT_AGE, 0),
        "breeders breed": ("breeding", _ADULT_AGE, 1),
        "first breeding, at 6": ("first_breeding", 5, 0),
    }
    return {
        what: (f"mean_{rate}", {"age": age, "bred": bred}, means[rate, age, bred])
        for what, (rate, age, bred) in cells.items()
        if rate in means
    } | {"growth rate": ("mean_growth_rate", {}, _growth_rate(means))}


def _growth_rate(means: pd.Series) -> float:
    """The dominant eigenvalue, for pre-breeders, non-breeders and breeders of each age."""
    oldest = means.index.get_level_values("age").max()
    first = "first_breeding" if "first_breeding" in means else "breeding"
    matrix = np.zeros((_MAX_AGE + 1, 3, _MAX_AGE + 1, 3))
    for age in range(_MAX_AGE):
        for state, (rate, bred) in enumerate([(first, 0), ("breeding", 0), ("breeding", 1)]):
            survives, breeds = (
                means.get((r, min(age, oldest), bred), 0) for r in ("survival", rate)
            )
            matrix[age + 1, min(state, 1), age, state] = survives * (1 - breeds)
            matrix[age + 1, 2, age, state] = survives * breeds
            matrix[0, 0, age, state] = survives * breeds / 2
    return float(np.abs(np.linalg.eigvals(matrix.reshape(3 * (_MAX_AGE + 1), -1))).max())
