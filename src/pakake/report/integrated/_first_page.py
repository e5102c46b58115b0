"""The integrated report's first page."""

from typing import Any

import numpy as np
import pandas as pd

from pakake.integrated.data import BREEDER, MATURE_AGE, NON_BREEDER, PLUS_AGE
from pakake.report._common import builders
from pakake.report._common.answers import (
    Answer,
    assemble,
    cohorts_standing_out,
    growing,
    in_100,
)
from pakake.report._common.conclusion import Conclusion
from pakake.report._common.deciding import conclude
from pakake.report._common.sample_sizes import KeyRate, SampleSize, known_alive, weak_rates
from pakake.report.integrated.view import View
from pakake.report.parameters import Parameter
from pakake.report.wording import and_list, estimate, plural

_WHO = {
    "mean_pup_survival": "pups",
    "immature_survival": "females aged 1–3",
    "mature_survival": "adults",
}


def first_page(
    view: View, key_rates: list[Parameter], scenarios: pd.DataFrame, covariate: str
) -> dict[str, Any]:
    results, lead = view.results, view.lead
    rates = [KeyRate(one.label.lower(), one.row, _sample_size(view, one.row)) for one in key_rates]
    limits = [
        *weak_rates(rates),
        "Every rate but pup survival is taken to be the same in all seasons.",
    ]
    if view.settings.projection_years:
        limits.append(
            "The projection has no density dependence, and no new threat beyond any scenario's."
        )
    basis = (
        f"One model joins the histories of {plural(len(view.found.cohorts), 'pup')} with pup"
        " counts."
    )
    pups = scenarios.query("quantity == 'pup_production' and scenario == 'baseline'")
    decline = [float(pups["chance_of_decline"].iloc[-1])] if view.settings.projection_years else []
    conclusion = conclude(results, lead, (rate.estimate for rate in rates), [], decline)
    caption = (
        "Key rates. Age 8 includes all older ages. Animal-seasons are those of animals known to be "
        "alive; for breeding, those whose status was recorded."
    )
    return assemble(
        results,
        conclusion,
        builders.key_parameters(caption, key_rates, rates),
        growing=_growing(conclusion, pups),
        rates=_rates(key_rates),
        seasons=_seasons(view, covariate),
        basis=[basis],
        limits=limits,
    )


def _sample_size(view: View, row: pd.Series) -> SampleSize:
    found, age = view.found, view.found.cohorts.age
    if row["quantity"] == "breeding":
        status = np.isin(found.seen_as, (NON_BREEDER, BREEDER))
        return SampleSize.of_grid(status & (age.clip(max=PLUS_AGE) == row["age"]))
    ages = {
        "mean_pup_survival": age == 0,
        "immature_survival": (age > 0) & (age < MATURE_AGE),
        "mature_survival": age >= MATURE_AGE,
    }
    alive = known_alive((found.seen_as > 0) | (age == 0))
    return SampleSize.of_grid((alive & ages[row["quantity"]])[:, :-1])


def _growing(conclusion: Conclusion, pups: pd.DataFrame) -> Answer:
    """By pup production, which is what is counted."""
    now, then = pups.iloc[0], pups.iloc[-1]
    more = f"Female pups number {estimate(now, 0)} in {now['season']}"
    if not conclusion.trend:
        return Answer("No projection was asked for.", f"{more}.")
    more += f", and are projected at {estimate(then, 0)} in {then['season']}."
    return growing(conclusion, more)


def _rates(key_rates: list[Parameter]) -> Answer:
    rows = [one.row for one in key_rates]
    survival = [f"{in_100(r)} {_WHO[r['quantity']]}" for r in rows if r["quantity"] in _WHO]
    said = [f"Each year {and_list(survival)} survive."] * bool(survival)
    for row in [row for row in rows if row["quantity"] == "breeding"][-1:]:
        said.append(
            f"At age {row['age']}{' and over' * (row['age'] == PLUS_AGE)}, {in_100(row)} breed."
        )
    return Answer("", " ".join(said))


def _seasons(view: View, covariate: str) -> Answer:
    posterior = view.results.posterior(view.lead)
    found = cohorts_standing_out(posterior["pup_survival"], posterior["mean_pup_survival"])
    return Answer("Yes." if found else "None clearly.", f"{found} {covariate}".strip())
