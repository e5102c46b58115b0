"""The pupping report's first page."""

from typing import Any

from pakake.report._common import builders
from pakake.report._common.answers import Answer, assemble, cohorts_standing_out
from pakake.report._common.conclusion import Caution
from pakake.report._common.deciding import conclude
from pakake.report._common.labels import within_a_sentence
from pakake.report._common.sample_sizes import KeyRate, SampleSize, weak_rates
from pakake.report._common.words import paragraph, say
from pakake.report.parameters import Parameter
from pakake.report.pupping.view import FIT, View


def first_page(view: View, variables: dict[str, Any]) -> dict[str, Any]:
    """The first page's template variables, from the report's others."""
    results, curve = view.results, variables["curve"]
    rates = [
        KeyRate(within_a_sentence(one.label), one.row, _sample_size(view, one, curve))
        for one in curve
    ]
    limits = [*weak_rates(rates), say.pupping.codes_limit(), say.pupping.constant_rate_limit()]
    if variables["left_out"]:
        limits.append(say.pupping.left_out_limit(variables["left_out"]))
    doubtful = int(variables["comments"]["doubtful"].sum())
    cautions = [Caution(say.pupping.doubtful_comments(doubtful))] if doubtful else []
    return assemble(
        results,
        conclude(results, FIT, (rate.estimate for rate in rates), cautions),
        builders.key_parameters(say.pupping.key_rates_table(), curve, rates),
        rates=_rates(variables),
        seasons=_seasons(view),
        basis=[say.pupping.basis(variables["observations"], variables["females"])],
        limits=limits,
    )


def _sample_size(view: View, parameter: Parameter, curve: list[Parameter]) -> SampleSize:
    median, adults = {one.row["quantity"]: one.row["q50"] for one in curve}, view.adults
    start, end = median["plateau_age"], median["plateau_age"] + median["plateau_width"]
    ages = {"rising_half_age": (0, start), "falling_half_age": (end, adults["age"].max())}
    low, high = ages.get(parameter.row["quantity"], (0, adults["age"].max()))
    return SampleSize.of_rows(adults[adults["age"].between(low, high)])


def _rates(variables: dict[str, Any]) -> Answer:
    definitions, expected = variables["definitions"], variables["expected_breeders"]
    gaps = {name: counts["counted"] / expected - 1 for name, counts in definitions.items()}
    return Answer("", say.pupping.rates(variables["peak"], variables["above_half"], gaps))


def _seasons(view: View) -> Answer:
    survival = view.results.posterior(FIT)["first_year_survival"]
    informed = view.results.rows(FIT, "first_year_survival")["cohort"].to_numpy(int)
    survival = survival.sel(cohort=informed)
    if len(informed) < 3:
        return Answer(say.answers.model_cannot_say(), say.pupping.one_rate())
    cohorts = cohorts_standing_out(survival, survival.mean("cohort"))
    short = say.answers.yes() if cohorts else say.pupping.no_cohort_stands_out()
    return Answer(short, paragraph(cohorts, say.pupping.one_rate()))
