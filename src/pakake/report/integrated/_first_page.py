"""The integrated report's first page."""

from typing import Any

import numpy as np
import pandas as pd

from pakake.integrated.data import BREEDER, MATURE_AGE, NON_BREEDER, PLUS_AGE
from pakake.report._common import builders
from pakake.report._common.answers import Answer, assemble, cohorts_standing_out, growing
from pakake.report._common.conclusion import Conclusion
from pakake.report._common.deciding import conclude
from pakake.report._common.sample_sizes import KeyRate, SampleSize, known_alive, weak_rates
from pakake.report._common.words import paragraph, say
from pakake.report.integrated.view import View
from pakake.report.parameters import Parameter

_WHO = {
    "mean_pup_survival": "pups",
    "immature_survival": "females aged 1–3",
    "mature_survival": "adults",
}


def first_page(
    view: View, key_rates: list[Parameter], scenarios: pd.DataFrame, covariate: str
) -> dict[str, Any]:
    """The first page's template variables. `covariate` is the verdict on it, in sentences."""
    results, lead = view.results, view.lead
    rates = [KeyRate(one.label.lower(), one.row, _sample_size(view, one.row)) for one in key_rates]
    limits = [*weak_rates(rates), say.integrated.constant_rates_limit()]
    if view.settings.projection_years:
        limits.append(say.integrated.projection_limit())
    basis = say.integrated.basis(len(view.found.cohorts))
    pups = scenarios.query("quantity == 'pup_production' and scenario == 'baseline'")
    decline = [float(pups["chance_of_decline"].iloc[-1])] if view.settings.projection_years else []
    conclusion = conclude(results, lead, (rate.estimate for rate in rates), [], decline)
    caption = say.integrated.key_rates_table()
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
    data, age = view.found, view.found.cohorts.age
    if row["quantity"] == "breeding":
        status = np.isin(data.seen_as, (NON_BREEDER, BREEDER))
        return SampleSize.of_grid(status & (age.clip(max=PLUS_AGE) == row["age"]))
    ages = {
        "mean_pup_survival": age == 0,
        "immature_survival": (age > 0) & (age < MATURE_AGE),
        "mature_survival": age >= MATURE_AGE,
    }
    alive = known_alive((data.seen_as > 0) | (age == 0))
    return SampleSize.of_grid((alive & ages[row["quantity"]])[:, :-1])


def _growing(conclusion: Conclusion, pups: pd.DataFrame) -> Answer:
    """By pup production, which is what is counted."""
    now, then = pups.iloc[0], pups.iloc[-1]
    if not conclusion.trend:
        return Answer(say.integrated.no_projection(), say.integrated.pups(now, projected=None))
    return growing(conclusion, say.integrated.pups(now, then))


def _rates(key_rates: list[Parameter]) -> Answer:
    rows = [one.row for one in key_rates]
    survival = [(_WHO[row["quantity"]], row) for row in rows if row["quantity"] in _WHO]
    said = [say.answers.survive(survival)] if survival else []
    if breeding := [row for row in rows if row["quantity"] == "breeding"]:
        said.append(say.integrated.breeding(breeding[-1], breeding[-1]["age"] == PLUS_AGE))
    return Answer("", paragraph(*said))


def _seasons(view: View, covariate: str) -> Answer:
    posterior = view.results.posterior(view.lead)
    cohorts = cohorts_standing_out(posterior["pup_survival"], posterior["mean_pup_survival"])
    short = say.answers.yes() if cohorts else say.answers.none_clearly()
    return Answer(short, paragraph(cohorts, covariate))
