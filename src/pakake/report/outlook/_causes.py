"""Which rates changed the growth rate, and which could stop a decline."""

import numpy as np

from pakake.report.outlook._summaries import summary
from pakake.report.outlook._types import Causes, Row
from pakake.report.tag_resight._shared.answering import Answering
from pakake.tag_resight._outlook import causes
from pakake.tag_resight._outlook.futures import Future
from pakake.tag_resight._posterior.life_cycles import RECENT_INTERVALS

TOTAL = "all_rates"
_DRAWS = 250  # for each search for the rise that is needed


def causes_of(
    answering: Answering, future: Future, seasons: list[int], long_run_growth: float
) -> Causes:
    """`seasons` are all that identify the growth rate."""
    varies = answering.varies_by_season and len(seasons) > 1
    return Causes(
        contributions=_contributions(future, *_periods(answering, seasons)) if varies else [],
        rises_needed=_rises_needed(future, long_run_growth) if long_run_growth < 1 else [],
    )


def _periods(answering: Answering, seasons: list[int]) -> tuple[list[int], list[int]]:
    """Either side of a step that the screen has found; or else the recent seasons, and the rest."""
    screen = answering.view.results.plan.screen
    steps = [one.since for one in screen.changes if one.is_step] if screen else []
    since = seasons[-min(RECENT_INTERVALS, len(seasons) // 2)]
    since = next((step for step in steps if seasons[0] < step <= seasons[-1]), since)
    return [s for s in seasons if s < since], [s for s in seasons if s >= since]


def _contributions(future: Future, before: list[int], after: list[int]) -> list[Row]:
    population = future.population
    tables = population.mean_table(before), population.mean_table(after)
    parts = causes.contributions(population, *tables)
    parts[TOTAL] = population.growth_rate(tables[1]) - population.growth_rate(tables[0])
    periods = {
        name: f"{own[0]}-{own[-1] + 1}" for name, own in (("before", before), ("after", after))
    }
    return [
        {"rate": rate, **periods, **summary([draws]), "chance_below_0": float((draws < 0).mean())}
        for rate, draws in parts.items()
    ]


def _rises_needed(future: Future, long_run_growth: float) -> list[Row]:
    """Good and bad years cost some growth, so the mean rates must give a little over 1."""
    population = future.population
    table = population.mean_table(future.seasons)
    needed = max(float(np.median(population.growth_rate(table))) / long_run_growth, 1)
    some, rows = slice(None, None, max(len(table) // _DRAWS, 1)), []
    for part in causes.parts_of(population):
        raised, is_possible = causes.raised_to_stop_decline(population, table[some], part, needed)
        now, then = (
            causes.mean_rate(population, t, part, future.stable[some])
            for t in (table[some], raised)
        )
        rows.append(
            {
                "rate": part,
                "now": float(np.median(now)),
                **summary([np.where(is_possible, then, np.inf)]),
            }
        )
    return rows
