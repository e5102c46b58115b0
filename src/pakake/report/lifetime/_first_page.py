"""The lifetime report's first page."""

from typing import Any

from pakake.lifetime._declaration import lifetime_models
from pakake.lifetime.process import Observations
from pakake.report._common import builders
from pakake.report._common.answers import Answer, assemble
from pakake.report._common.conclusion import Caution
from pakake.report._common.deciding import conclude
from pakake.report._common.labels import within_a_sentence
from pakake.report._common.sample_sizes import KeyRate, SampleSize, known_alive, weak_rates
from pakake.report._common.words import say
from pakake.report.parameters import Parameter
from pakake.report.results import Results


def first_page(results: Results, variables: dict[str, Any]) -> dict[str, Any]:
    """The first page's template variables, from the report's others."""
    lead, parameters = variables["lead"], variables["parameters"]
    data = Observations.of(results.tables, lifetime_models(results.config)[lead.model])
    rates = [KeyRate(within_a_sentence(p.label), p.row, _sample_size(data, p)) for p in parameters]
    lifetime, alive = variables["mean_lifetime"], variables["alive_interval"]
    recruitment_age, last_season = variables["medians"].get(lead.model), results.study.seasons[-1]
    prior = say.lifetime.fixed_prior()
    return assemble(
        results,
        conclude(results, lead, (rate.estimate for rate in rates), [Caution(prior)]),
        builders.key_parameters(say.lifetime.key_rates_table(), parameters, rates),
        rates=Answer("", say.lifetime.rates(lifetime, alive, last_season, recruitment_age)),
        seasons=Answer(say.answers.model_cannot_say(), say.lifetime.same_in_every_season()),
        basis=[say.lifetime.basis(variables["animals"], variables["never_seen"])],
        limits=[*weak_rates(rates), prior, say.lifetime.leaving_limit()],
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
