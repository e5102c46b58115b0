"""The lifetime report's first page."""

from typing import Any

from pakake.lifetime._declaration import lifetime_models
from pakake.lifetime.process import Observations
from pakake.report._common import builders
from pakake.report._common.answers import (
    Answer,
    assemble,
)
from pakake.report._common.conclusion import Caution
from pakake.report._common.deciding import conclude
from pakake.report._common.sample_sizes import KeyRate, SampleSize, known_alive, weak_rates
from pakake.report.parameters import Parameter
from pakake.report.results import Results
from pakake.report.wording import _within_a_sentence, estimate, number, plural

_PRIOR = "Lifetimes lean on a fixed prior, which was chosen for California sea lions."


def first_page(results: Results, found: dict[str, Any]) -> dict[str, Any]:
    lead, parameters = found["lead"], found["parameters"]
    data = Observations.of(results.tables, lifetime_models(results.config)[lead.model])
    rates = [KeyRate(_within_a_sentence(p.label), p.row, _sample_size(data, p)) for p in parameters]
    said = [
        f"The animals' expected lifetime averages {number(found['mean_lifetime'], 1)} whole years,"
        f" and {estimate(found['alive_interval'], 0)} were still alive in"
        f" {results.study.seasons[-1]}."
    ]
    if found["medians"]:
        age = estimate(found["medians"][lead.model], 1)
        said.append(f"Half of the females that live long enough can pup by {age} years of age.")
    basis = (
        f"Of {plural(found['animals'], 'animal')}, {number(found['never_seen'])} were never"
        " resighted."
    )
    conclusion = conclude(results, lead, (rate.estimate for rate in rates), [Caution(_PRIOR)])
    caption = (
        "The model's parameters. Animal-seasons are those of animals known to be alive; for "
        "pupping and recruitment, those in which one was seen with a pup."
    )
    limits = [_PRIOR, "Leaving for good, or losing every mark, counts as death."]
    return assemble(
        results,
        conclusion,
        builders.key_parameters(caption, parameters, rates),
        rates=Answer("", " ".join(said)),
        seasons=Answer("This model cannot say.", "Its chances are the same in every season."),
        basis=[basis],
        limits=[*weak_rates(rates), *limits],
    )


def _sample_size(data: Observations, parameter: Parameter) -> SampleSize:
    row, age = parameter.row, data.cohorts.age
    if not row["quantity"].startswith("sighting"):
        return SampleSize.of_grid(data.with_pup)
    counted = known_alive(data.seen) & data.cohorts.watched
    if row["quantity"] == "sighting_by_age":
        first, _, last = str(row["age_class"]).replace("+", f"-{age.max()}").partition("-")
        counted &= (age >= int(first)) & (age <= int(last or first))
    return SampleSize.of_grid(counted)
