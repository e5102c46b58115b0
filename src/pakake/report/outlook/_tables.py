"""The outlook's tables."""

import math
from collections.abc import Iterator

from pakake._words.filters import BLANK, chance, estimate, number, sentence
from pakake._words.macros import say
from pakake.figures.spec import INTERVAL
from pakake.report._common.grid import Grid
from pakake.report.outlook._labels import QUANTITIES, RATES
from pakake.report.outlook._types import Forecast, Numbers, Outlook, Row
from pakake.report.results import Results

_MOST_SEASONS = 15


def grids(results: Results, outlook: Outlook) -> dict[str, Grid]:
    """Those that apply, by key."""
    every = list(_numbers(outlook.numbers))
    if forecast := outlook.forecast:
        every += [_scenarios(results, outlook, forecast), _criteria(forecast), *_rises(forecast)]
    return {str(grid.key): grid for grid in every}


def _numbers(numbers: Numbers) -> Iterator[Grid]:
    cells = {(row["season"], row["quantity"]): estimate(row, 0) for row in numbers.rows}
    seasons, names = (list(dict.fromkeys(key[place] for key in cells)) for place in (0, 1))
    rows = [
        [str(season), *(cells[season, name] for name in names)]
        for season in seasons[-_MOST_SEASONS:]
    ]
    if rows:
        caption = say.outlook.numbers_table(len(seasons) > _MOST_SEASONS)
        yield Grid("numbers", caption, ["Season", *map(QUANTITIES.__getitem__, names)], rows)


def _scenarios(results: Results, outlook: Outlook, forecast: Forecast) -> Grid:
    settings, places = results.config.reports.outlook, 2 if outlook.is_relative else 0
    last = [
        r
        for r in forecast.projections
        if r["year"] == settings.years and r["quantity"].endswith("mature_females")
    ]
    rows = [
        [
            sentence(row["scenario"]),
            estimate(row, places),
            estimate({key: row[f"ratio_{key}"] for key in INTERVAL})
            if "ratio_q50" in row
            else BLANK,
            chance(row["chance_of_decline"]),
        ]
        for row in last
    ]
    described = [
        say.integrated.scenario(name, scenario.model_dump(exclude_defaults=True))
        for name, scenario in settings.scenarios.items()
        if name not in forecast.scenarios_left_out
    ]
    caption = say.outlook.scenarios_table(last[0]["season"], outlook.is_relative, described)
    header = ["Scenario", "Mature females", "Ratio to baseline", "Chance of fewer than today"]
    if not described:
        header, rows = [*header[:2], header[3]], [[*row[:2], row[3]] for row in rows]
    return Grid("scenarios", caption, header, rows)


def _criteria(forecast: Forecast) -> Grid:
    risk, categories = forecast.risk, ("Vulnerable", "Endangered", "Critically Endangered")
    rows = [
        [
            "A3",
            category,
            say.outlook.decline_threshold(least, risk.years),
            say.outlook.chances(span),
        ]
        for category, (least, span) in zip(categories, risk.chance_of_decline.items(), strict=True)
    ]
    rows += [
        [
            "E",
            one.category,
            say.outlook.extinction_threshold(one.threshold, one.years),
            say.outlook.chances(one.chance),
        ]
        for one in reversed(risk.extinction)
    ]
    header = ["Criterion", "Category", "Threshold", "Chance"]
    return Grid("criteria", say.outlook.criteria_table(bool(risk.extinction)), header, rows, 3)


def _rises(forecast: Forecast) -> Iterator[Grid]:
    rows = [
        [sentence(RATES[row["rate"]]), number(row["now"], 2), _needed(row)]
        for row in forecast.causes.rises_needed
    ]
    if rows:
        yield Grid("rises", say.outlook.rises_table(), ["Rate", "Now", "Needed"], rows)


def _needed(row: Row) -> str:
    if math.isinf(row["q50"]):
        return "not enough even at 100%"
    low, median, high = (number(row[key], 2) for key in ("q2.5", "q50", "q97.5"))
    return f"{median} ({low} or more)" if math.isinf(row["q97.5"]) else f"{median} ({low}–{high})"
