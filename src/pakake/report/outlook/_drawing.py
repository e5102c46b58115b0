"""All that the draw job draws for the outlook."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from pakake._words.filters import sentence
from pakake._words.macros import say
from pakake.figures.spec import INTERVAL, Figure
from pakake.report._common.drawings import Drawings, figure_by_season
from pakake.report._common.naming import names_of
from pakake.report.outlook._labels import QUANTITIES, RATES
from pakake.report.outlook._types import BASELINE, COUNTS_ALONE, RATES_ALONE, Forecast, Outlook
from pakake.report.results import Results

_WIDEST_ON_A_PLAIN_SCALE = 6  # the top of the projection's interval, over today's median


def drawings(results: Results) -> Drawings:
    """The first page has the projection, or failing that the numbers."""
    outlook = Outlook.read(results.layout.outlook)
    numbered = list(_numbers(outlook))
    summary = replace(numbered[0], height=0.8) if numbered else None
    if outlook.forecast:
        summary = _projection(results, outlook, outlook.forecast)
        numbered += _of_the_forecast(results, outlook, outlook.forecast)
    return Drawings(numbered, summary, names_of(results))


def _numbers(outlook: Outlook) -> Iterator[Figure]:
    if outlook.numbers.rows:
        table = pd.DataFrame(outlook.numbers.rows)
        values = table[["season", *INTERVAL]].assign(of=table["quantity"].map(QUANTITIES))
        caption = say.outlook.numbers_figure(outlook.numbers.source)
        yield figure_by_season(
            "numbers", caption, "intervals", values, ylabel="Number", series="of"
        )


def _mature(forecast: Forecast) -> pd.DataFrame:
    table = pd.DataFrame(forecast.projections)
    return table[table["quantity"].str.endswith("mature_females")][
        ["scenario", "season", *INTERVAL]
    ]


def _scale(outlook: Outlook, values: pd.DataFrame) -> dict[str, Any]:
    """A wide fan needs a log scale, whose foot is cut so that the median stays in sight."""
    today = _mature(outlook.forecast)["q50"].iloc[0] if outlook.forecast else 1
    label = "Share of today's" if outlook.is_relative else "Mature females"
    if values["q97.5"].max() <= _WIDEST_ON_A_PLAIN_SCALE * today:
        return {"ylabel": label}
    foot = max(values["q2.5"].min(), 0.001 if outlook.is_relative else 1)
    return {"ylabel": label, "log_y": True, "ylim": (0.8 * foot, None)}


def _projection(results: Results, outlook: Outlook, forecast: Forecast) -> Figure:
    future, parts = _mature(forecast), []
    past = pd.DataFrame(
        [row for row in outlook.numbers.rows if row["quantity"] == "mature_females"]
    )
    if len(past):
        parts.append(past[["season", *INTERVAL]].assign(of="Estimated"))
    shown = (
        {RATES_ALONE: "By the rates", COUNTS_ALONE: "By the counts"}
        if forecast.counts_trend
        else {BASELINE: "Projected"}
    )
    parts += [future[future["scenario"] == name].assign(of=label) for name, label in shown.items()]
    values = pd.concat(parts)[["of", "season", *INTERVAL]]
    floor = None if outlook.is_relative else results.config.reports.outlook.quasi_extinction
    scale = _scale(outlook, values)
    caption = say.outlook.projection_figure(floor, bool(forecast.counts_trend), "log_y" in scale)
    return figure_by_season(
        "projection",
        caption,
        "band",
        values,
        series="of",
        reference=floor or 1,
        height=0.8,
        **scale,
    )


def _of_the_forecast(results: Results, outlook: Outlook, forecast: Forecast) -> Iterator[Figure]:
    future, goal = _mature(forecast), results.config.reports.outlook.goal
    values = future.assign(scenario=future["scenario"].map(sentence))
    panel = "scenario" if values["scenario"].nunique() > 1 else None
    scale = _scale(outlook, values)
    caption = say.outlook.scenarios_figure(bool(panel), "log_y" in scale)
    yield figure_by_season("scenarios", caption, "band", values, panel=panel, **scale)

    unit = 1000 if outlook.is_relative else 1
    curve = pd.DataFrame(forecast.limit.curve)
    yield Figure(
        "deaths",
        say.outlook.deaths_figure(),
        "curves",
        curve.assign(deaths=unit * curve["deaths"]),
        x="deaths",
        y="chance_missed",
        xlabel="Extra deaths a year, per 1,000 of today's females"
        if unit > 1
        else "Extra deaths of females a year",
        ylabel="Chance of missing the goal",
        ylim=(0, 1.02),
        reference=1 - goal.chance,
        bounds=(unit * forecast.limit.deaths[1],),
    )
    if rows := forecast.causes.contributions:
        table = pd.DataFrame(rows)
        yield Figure(
            "contributions",
            say.outlook.contributions_figure(rows[0]["before"], rows[0]["after"]),
            "intervals",
            (100 * table[INTERVAL]).assign(rate=table["rate"].map(RATES).map(sentence)),
            x="rate",
            xlabel="Rate",
            ylabel="Percentage points",
            reference=0,
        )
