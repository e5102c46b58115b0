"""The pupping report's first page."""

from typing import Any

from pakake.report._common import builders
from pakake.report._common.answers import (
    Answer,
    assemble,
    cohorts_standing_out,
    in_100,
)
from pakake.report._common.conclusion import Caution
from pakake.report._common.deciding import conclude
from pakake.report._common.sample_sizes import KeyRate, SampleSize, weak_rates
from pakake.report.parameters import Parameter
from pakake.report.pupping.view import FIT, View
from pakake.report.wording import _within_a_sentence, number, plural, spans


def first_page(view: View, found: dict[str, Any]) -> dict[str, Any]:
    results, curve, left_out = view.results, found["curve"], found["left_out"]
    rates = [
        KeyRate(_within_a_sentence(one.label), one.row, _sample_size(view, one, curve))
        for one in curve
    ]
    limits = [
        *weak_rates(rates),
        "The results are only as good as the codes given to the comments.",
    ]
    limits.append("The chance of pupping is taken to be the same in every season.")
    limits += [f"The comments of {spans(left_out)} were left out."] * bool(left_out)
    basis = (
        f"The estimates rest on {plural(found['observations'], 'observation')} of"
        f" {plural(found['females'], 'female')}."
    )
    doubtful = int(found["comments"]["doubtful"].sum())
    review = Caution(f"{plural(doubtful, 'comment')} had no certain code, and should be reviewed.")
    estimates = (rate.estimate for rate in rates)
    conclusion = conclude(results, FIT, estimates, [review] * bool(doubtful))
    caption = (
        "The pupping curve. Animal-seasons are those of adults known to be alive, at the ages that"
        " bear on it."
    )
    table = builders.key_parameters(caption, curve, rates)
    return assemble(
        results,
        conclusion,
        table,
        rates=_rates(found),
        seasons=_seasons(view),
        basis=[basis],
        limits=limits,
    )


def _sample_size(view: View, parameter: Parameter, curve: list[Parameter]) -> SampleSize:
    median, adults = {one.row["quantity"]: one.row["q50"] for one in curve}, view.adults
    start, end = median["plateau_age"], median["plateau_age"] + median["plateau_width"]
    ages = {"rising_half_age": (0, start), "falling_half_age": (end, adults["age"].max())}
    low, high = ages.get(parameter.row["quantity"], (0, adults["age"].max()))
    return SampleSize.of_rows(adults[adults["age"].between(low, high)])


def _rates(found: dict[str, Any]) -> Answer:
    peak, expected = found["peak"], found["expected_breeders"]
    said = [
        f"Pupping is highest at age {peak['age']}, when {in_100(peak)} living females pup, and is "
        f"above half of that at ages {spans(found['above_half'])}."
    ]
    for name, counts in found["definitions"].items():
        gap = counts["counted"] / expected - 1
        said.append(
            f"The {name} definition counts {number(100 * abs(gap))}% "
            f"{'fewer' if gap < 0 else 'more'} breeders than the model expects."
        )
    return Answer("", " ".join(said))


def _seasons(view: View) -> Answer:
    survival = view.results.posterior(FIT)["first_year_survival"]
    informed = view.results.rows(FIT, "first_year_survival")["cohort"].to_numpy(int)
    survival = survival.sel(cohort=informed)
    constant = "This model has one pupping rate for all seasons."
    if len(informed) < 3:
        return Answer("This model cannot say.", constant)
    found = cohorts_standing_out(survival, survival.mean("cohort"))
    return Answer("Yes." if found else "No cohort's survival does.", f"{found} {constant}".strip())
