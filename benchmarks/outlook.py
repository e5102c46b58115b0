"""Hold the outlook against what the example's simulator does next.

Each study is simulated for 25 seasons, of which pakake is given the first 14.
"""

import argparse
import gc
import logging
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import show
from benchmarks.steps import fit_all, write_answers
from pakake.config import load_config
from pakake.config._outlook import Goal
from pakake.report.outlook._projecting import outlook_of
from pakake.simulation import truth
from pakake.simulation.example import write_example
from pakake.simulation.truth import Season

TODAY, LATER, LAST = 2011, 2021, 2022
_AGES, _FUTURES, _MATURE = 36, 50, truth.CLASS_BOUNDS[0]
_SETTINGS = {
    "sampler": {"draws": 500},
    "checks": {"draws": 50, "replicates": 20},
    "reports": {
        "main": {"models": ["classes_zi"], "definitions": ["strict"], "assumption_models": []}
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=40)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.processes) as pool:
        studies = pd.DataFrame(pool.map(_study, range(1, options.studies + 1)))
    show("outlook_studies", studies)
    show("outlook", studies.drop(columns="seed").agg(["mean", "sem"]).reset_index())


def _study(seed: int) -> dict[str, Any]:
    logging.disable(logging.WARNING)
    gc.set_threshold(50_000)  # as in a job of the workflow
    with tempfile.TemporaryDirectory() as scratch:
        folder, example = Path(scratch), {"seed": seed, "scale": 0.5, "males": 0}
        for name, last in (("results/example", TODAY), ("whole", LAST)):
            write_example(
                folder / name, load_config({"example": example | {"last_season": last}}).example
            )
        results = fit_all(folder, _SETTINGS | {"example": example})
        write_answers(results)
        outlook, alive = outlook_of(results.config), _true_females(folder / "whole", seed)
    assert outlook.forecast
    projected = pd.DataFrame(outlook.forecast.projections).query(
        "quantity == 'mature_females' and scenario == 'baseline'"
    )
    row: dict[str, Any] = {"seed": seed}
    for name, season in (("today", TODAY), ("ten_years_on", LATER)):
        own, true = projected.set_index("season").loc[season], alive[season][_MATURE:].sum()
        row |= {
            f"covered_{name}": own["q2.5"] <= true <= own["q97.5"],
            f"ratio_{name}": own["q50"] / true,
        }
    limit, goal = outlook.forecast.limit.deaths[1], results.config.reports.outlook.goal
    for name, deaths in (("goal_met", limit), ("goal_met_at_twice_the_limit", 2 * limit)):
        row[name] = np.mean([_meets(goal, alive[TODAY], deaths, seed, n) for n in range(_FUTURES)])
    row["counts_disagree"] = bool(outlook.forecast.counts_trend)
    print(*row.values(), flush=True)
    return row


def _true_females(folder: Path, seed: int) -> dict[int, np.ndarray]:
    """By season and age. The simulator follows only cohorts in which some pups were tagged. The
    others start as its mothers do, in the stable age distribution, and meet the same seasons."""
    rng, seasons = np.random.default_rng(seed), range(truth.FIRST_SURVEY, LAST + 1)
    every = {year: Season.draw(seed, year, "classes_zi") for year in seasons}
    females = np.ones((_AGES, 2))
    usual = np.mean([_rates(every[year]) for year in seasons if year <= truth.LAST_COHORT], axis=0)
    for _ in range(100):
        females = _a_year_later(females, usual)
    pups = pd.read_csv(folder / "pup_production.csv").set_index("season")["pups"][seasons[0]] / 2
    others = rng.poisson(females * pups / females[0].sum())
    followed = pd.read_csv(folder / "truth.csv").query("quantity == 'females_alive'")
    alive = {}
    for year in seasons:
        alive[year], own = others.sum(axis=1), followed[followed["season"] == year]
        alive[year][(year - own["cohort"]).astype(int)] = own["value"]
        others = _a_year_later(others, _rates(every[year]), rng)
    return alive


def _meets(goal: Goal, today: np.ndarray, deaths: float, seed: int, future: int) -> bool:
    """In one future of new seasons. The killed are set apart and live on there, so that both
    populations together are the one that would have been."""
    rng = np.random.default_rng([seed, future])
    breeders = rng.binomial(today, 0.45 * (np.arange(_AGES) > _MATURE))
    living, killed = np.column_stack([today - breeders, breeders]), np.zeros((_AGES, 2), int)
    for year in range(TODAY, TODAY + goal.after):
        rates = _rates(Season.draw(1000 * seed + future, year, "classes_zi"))
        living, killed = (rng.binomial(one, rates[0]) for one in (living, killed))
        number = min(int(deaths + rng.random()), living.sum())
        dead = rng.multivariate_hypergeometric(living.ravel(), number).reshape(living.shape)
        living, killed = (_bred(one, rates[1], rng) for one in (living - dead, killed + dead))
    return bool(living[_MATURE:].sum() >= goal.ratio * (living + killed)[_MATURE:].sum())


def _rates(season: Season) -> np.ndarray:
    return np.array(
        [[rate(age) for age in range(_AGES)] for rate in (season.survival, season.breeding)]
    )


def _a_year_later(females: np.ndarray, rates: np.ndarray, rng: Any = None) -> np.ndarray:
    return _bred(rng.binomial(females, rates[0]) if rng else females * rates[0], rates[1], rng)


def _bred(survivors: np.ndarray, breeding: np.ndarray, rng: Any) -> np.ndarray:
    breeders = (rng.binomial(survivors, breeding) if rng else survivors * breeding).sum(axis=1)[:-1]
    older = np.column_stack([survivors.sum(axis=1)[:-1] - breeders, breeders])
    return np.vstack([[rng.binomial(breeders.sum(), 0.5) if rng else breeders.sum() / 2, 0], older])


if __name__ == "__main__":
    main()
