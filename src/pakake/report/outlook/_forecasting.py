"""The projections, the risks that they show, and the limit on deaths."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pakake._projection import measures
from pakake.config._outlook import Goal
from pakake.config._scenario import Scenario
from pakake.report.outlook._summaries import span, summary
from pakake.report.outlook._types import BASELINE, Extinction, Limit, Risk, Row
from pakake.tag_resight._outlook.futures import Future

Paths = dict[str, np.ndarray]  # by quantity: numbers by year from 0, and by draw
MATURE = "mature_females"
# IUCN (2012). Criterion A3's declines in per cent. For criterion E: generations, the least years,
# and the chance of extinction. No period passes 100 years.
_DECLINES, _LONGEST = (30, 50, 80), 100
_EXTINCTION = {
    "Critically Endangered": (3, 10, 0.5),
    "Endangered": (5, 20, 0.2),
    "Vulnerable": (0, 100, 0.1),
}
_POINTS_OF_THE_CURVE = 60


class Start(NamedTuple):
    """One variant of the future, with today's females and the numbers of past seasons.

    Females that are not whole numbers are shares of today's.
    """

    future: Future
    females: np.ndarray
    past: dict[int, dict[str, np.ndarray]]

    @property
    def is_relative(self) -> bool:
        return not np.issubdtype(self.females.dtype, np.integer)


def run(start: Start, years: int, scenario: Scenario | None = None) -> Paths:
    """With demographic chance, if the numbers are known."""
    return start.future.paths(start.females, years, scenario)


def projections_of(
    starts: Sequence[Start],
    baseline: list[Paths],
    others: Mapping[str, list[Paths]],
    scenarios: Mapping[str, Scenario],
    years: int,
    last_season: int,
) -> list[Row]:
    """The rows of projections.csv. A scenario's ratio to the baseline is that of expected numbers
    in the same good and bad years, so that chance does not blur it."""
    is_relative, every, ratios = starts[0].is_relative, {BASELINE: baseline, **others}, {}
    expected = [start._replace(females=start.females.astype(float)) for start in starts]
    plain = [run(start, years) for start in expected] if scenarios else []
    for name, scenario in scenarios.items():
        changed = [run(start, years, scenario) for start in expected]
        every[name] = changed if is_relative else [run(start, years, scenario) for start in starts]
        ratios[name] = list(zip(changed, plain, strict=True))
    rows = []
    for quantity in baseline[0]:
        for name, variants in every.items():
            own = [paths[quantity] for paths in variants]
            own = [paths / paths[0].clip(min=1e-300) for paths in own] if is_relative else own
            for year in range(years + 1):
                row: Row = {
                    "quantity": f"relative_{quantity}" if is_relative else quantity,
                    "scenario": name,
                }
                row |= {
                    "season": last_season + year,
                    "year": year,
                    **summary([p[year] for p in own]),
                }
                row["chance_of_decline"] = float((own[0][year] < own[0][0]).mean())
                if name in ratios:
                    shares = [
                        a[quantity][year] / b[quantity][year].clip(min=1e-300)
                        for a, b in ratios[name]
                    ]
                    row |= {
                        f"ratio_{k}": v for k, v in summary(shares).items() if k.startswith("q")
                    }
                rows.append(row)
    return rows


def risk_of(
    starts: Sequence[Start], baseline: list[Paths], years: int, floor: float, last_season: int
) -> Risk:
    """`baseline` must run for 100 years. `floor` is the threshold of quasi-extinction."""
    futures, mature = [start.future for start in starts], [paths[MATURE] for paths in baseline]
    generation = summary(
        [measures.generation_time(f.population.stages, f.usual_year, f.stable) for f in futures]
    )

    def period(generations: int, least: int) -> int:
        return int(np.clip(round(generations * generation["q50"]), least, _LONGEST))

    declines = [1 - paths[period(3, 10)] / paths[0].clip(min=1e-300) for paths in mature]
    extinction = [
        Extinction(
            category=category,
            years=period(generations, least),
            threshold=threshold,
            chance=span(
                (paths["females"][period(generations, least)] == 0).mean() for paths in baseline
            ),
        )
        for category, (generations, least, threshold) in _EXTINCTION.items()
    ]
    most = max(np.median(numbers[MATURE]) for numbers in starts[0].past.values())
    beyond = np.flatnonzero(np.median(mature[0][: years + 1], axis=1)[1:] > most) + 1
    is_relative = starts[0].is_relative
    return Risk(
        generation_time=generation,
        growth=summary([_long_run_growth(future) for future in futures]),
        years=period(3, 10),
        decline=summary(declines),
        declines_apart=None
        if futures[-1].arrivals is None
        else (summary(declines[:-1]), summary(declines[-1:])),
        chance_of_decline={
            least: span((d >= least / 100).mean() for d in declines) for least in _DECLINES
        },
        quasi_extinction=None
        if is_relative
        else span((p[: years + 1].min(axis=0) < floor).mean() for p in mature),
        extinction=[] if is_relative else extinction,
        passes_the_past_in=last_season + int(beyond[0]) if len(beyond) else None,
    )


def _long_run_growth(future: Future) -> np.ndarray:
    """The geometric mean of a century's growth, from the stable structure and with no chance."""
    females = future.paths(future.stable, _LONGEST)["females"]
    return (females[-1] / females[0]) ** (1 / _LONGEST)


def limit_of(starts: Sequence[Start], goal: Goal) -> Limit:
    """The curve is that of whichever variant bears least."""
    bearable = []
    for start in starts:
        future, population = start.future, start.future.population
        dice = None if start.is_relative else np.random.default_rng([future.seed, 5])
        years = list(future.years(goal.after))
        bearable.append(
            measures.bearable_deaths(
                population.stages, years, start.females, population.mature, goal.ratio, dice
            )
        )
    limits = span(np.quantile(draws, 1 - goal.chance, method="lower") for draws in bearable)
    most = max(min(np.quantile(draws, 0.98) for draws in bearable), 1.2 * limits[1])
    curve = [
        {
            "deaths": float(deaths),
            "chance_missed": float(max((d < deaths).mean() for d in bearable)),
        }
        for deaths in np.linspace(0, most, _POINTS_OF_THE_CURVE)
    ]
    return Limit(deaths=limits, curve=curve)
