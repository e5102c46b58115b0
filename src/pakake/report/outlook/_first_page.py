"""The outlook's answers to a manager's four questions, and its conclusion."""

import math
from dataclasses import dataclass
from typing import Any

from pakake._words.macros import paragraph, say
from pakake.report._common.answers import Answer
from pakake.report._common.brief import trust_in_words
from pakake.report._common.conclusion import Caution, Conclusion, Estimate
from pakake.report._common.deciding import SURE
from pakake.report._common.following import carried_conclusion
from pakake.report.outlook._causes import TOTAL
from pakake.report.outlook._labels import QUANTITIES, RATES
from pakake.report.outlook._types import Forecast, Outlook
from pakake.report.results import Results


@dataclass(frozen=True)
class OutlookAnswers:
    """The answer to each question of the first page, and the report's limits."""

    numbers: Answer
    decline: Answer
    deaths: Answer
    cause: Answer
    trust: Answer
    carried: list[str]  # the main report's cautions
    limits: list[str]
    misfits: list[str]  # none, since the carried cautions have them


def first_page(results: Results, outlook: Outlook) -> dict[str, Any]:
    """The first page's template variables."""
    conclusion, forecast, settings = (
        _conclusion(results, outlook),
        outlook.forecast,
        results.config.reports.outlook,
    )
    cannot = say.answers.data_cannot_say()
    answers = [
        _numbers(results, outlook),
        Answer(cannot, say.outlook.no_life_cycle()),
        Answer(
            cannot,
            paragraph(say.outlook.limit_needs_a_projection(), _removal(outlook, "unclear")),
        ),
        Answer(cannot, say.outlook.cause_needs_a_growth_rate()),
    ]
    if forecast:
        decline = say.outlook.decline(
            forecast.risk, settings, outlook.main_report["change"], forecast.seasons
        )
        answers[1:] = [
            Answer(say.outlook.decline_in_short(forecast.risk.chance_of_decline[30]), decline),
            _deaths(results, outlook, forecast),
            _cause(forecast),
        ]
    if conclusion.trust == "unreliable":
        answers = [Answer(say.outlook.not_known(), one.more) for one in answers]
    trust = Answer(
        trust_in_words(conclusion.as_json()),
        say.outlook.trust(bool(outlook.main_report["cautions"])),
    )
    numbers, decline_answer, deaths, cause = answers
    carried, limits = outlook.main_report["cautions"], _limits(outlook)
    page = OutlookAnswers(numbers, decline_answer, deaths, cause, trust, carried, limits, [])
    return {"conclusion": conclusion, "answers": page}


def _numbers(results: Results, outlook: Outlook) -> Answer:
    numbers, adult = outlook.numbers, results.config.age_classes[0]
    if numbers.source == "none":
        is_pups_alone = results.settings.study.all_caught_are_marked
        return Answer(
            say.answers.data_cannot_say(),
            say.outlook.no_numbers(is_pups_alone, bool(outlook.forecast)),
        )
    latest = {name: row for name in QUANTITIES if (row := numbers.latest(name))}
    return Answer(say.outlook.numbers_in_short(latest), say.outlook.numbers(latest, numbers, adult))


def _deaths(results: Results, outlook: Outlook, forecast: Forecast) -> Answer:
    goal, limit = results.config.reports.outlook.goal, forecast.limit.deaths[1]
    said = say.outlook.limit(goal, limit, outlook.is_relative, forecast.risk.trend)
    return Answer(
        say.outlook.limit_in_short(limit, outlook.is_relative, forecast.risk.trend),
        paragraph(said, _removal(outlook, forecast.risk.trend)),
    )


def _removal(outlook: Outlook, trend: str) -> str:
    numbers = outlook.numbers
    if numbers.pbr is None:
        return ""
    return say.outlook.removal(
        numbers.pbr, "females" if numbers.latest("females") else "animals", trend
    )


def _cause(forecast: Forecast) -> Answer:
    rises = forecast.causes.rises_needed
    possible = [(RATES[r["rate"]], r["now"], r["q50"]) for r in rises if math.isfinite(r["q50"])]
    remedy = say.outlook.rises(possible, forecast.risk.trend) if rises else ""
    if not forecast.causes.contributions:
        return Answer(
            say.answers.model_cannot_say(), paragraph(say.outlook.rates_are_constant(), remedy)
        )
    *parts, whole = forecast.causes.contributions
    assert whole["rate"] == TOTAL
    clear = [one for one in parts if max(one["chance_below_0"], 1 - one["chance_below_0"]) > SURE]
    fell = [
        RATES[one["rate"]] for one in sorted(clear, key=lambda one: one["q50"]) if one["q50"] < 0
    ]
    rose = [RATES[one["rate"]] for one in clear if one["q50"] > 0]
    return Answer(
        say.outlook.cause_in_short(fell), paragraph(say.outlook.cause(whole, fell, rose), remedy)
    )


def _conclusion(results: Results, outlook: Outlook) -> Conclusion:
    main, forecast, cautions = outlook.main_report, outlook.forecast, []
    if forecast and forecast.counts_trend:
        growth = next(one for one in main["answers"] if one["quantity"] == "growth_rate")
        text = say.outlook.disagreement(forecast.counts_trend["q50"], growth["median"])
        cautions.append(
            Caution(text, "with_care", "", "banner", say.outlook.disagreement_headline())
        )
    estimates = [
        Estimate.of(name, row) for name in QUANTITIES if (row := outlook.numbers.latest(name))
    ]
    if outlook.numbers.ever_present:
        estimates.append(Estimate.of("ever_present", outlook.numbers.ever_present))
    estimates += _of_the_forecast(forecast, outlook.is_relative) if forecast else []
    if outlook.numbers.pbr is not None:
        estimates.append(Estimate("pbr", None, *[outlook.numbers.pbr] * 3))
    return carried_conclusion(results, main, estimates, cautions)


def _of_the_forecast(forecast: Forecast, is_relative: bool) -> list[Estimate]:
    risk, (_, least, most) = forecast.risk, forecast.limit.deaths
    estimates = [
        Estimate.of("generation_time", risk.generation_time),
        Estimate.of("stochastic_growth_rate", risk.growth),
        Estimate.of("decline_in_three_generations", risk.decline),
        Estimate(
            "relative_limit_on_deaths" if is_relative else "limit_on_deaths",
            None,
            least,
            least,
            most,
        ),
    ]
    if risk.quasi_extinction:
        own, least, most = risk.quasi_extinction
        estimates.append(Estimate("quasi_extinction", None, least, own, most))
    return estimates


def _limits(outlook: Outlook) -> list[str]:
    applies = {
        say.outlook.density_limit: outlook.forecast,
        say.outlook.future_limit: outlook.forecast,
        say.rates.growth_limit: outlook.forecast,
        say.outlook.listing_limit: outlook.forecast,
        say.outlook.counts_limit: outlook.numbers.source == "pup_counts",
        say.outlook.captures_limit: outlook.numbers.source == "captures",
    }
    return [wording() for wording, is_so in applies.items() if is_so]
