"""The integrated example, simulated from its reference model with invented rates.

The numbers marked are those of Edwards and Roberts (2021, Table 4), and the numbers of tag counts
those of its Table 6.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from pakake._writing import write
from pakake.cohorts import Cohorts
from pakake.integrated._declaration import RETURNERS
from pakake.integrated.data import BREEDER, MATURE_AGE, PLUS_AGE, UNKNOWN, Observations
from pakake.integrated.process import Draw, Process
from pakake.reading.values import MARKS
from pakake.resources import ROOT
from pakake.simulation import truth
from pakake.simulation.writing import histories_table, truth_table
from pakake.tables import write_csv

PUBLISHED = ROOT / "config" / "published"
SEASONS = range(1990, 2020)
SURVEYED = [season for season in SEASONS if not 1994 <= season <= 1997]
RATES: Draw = {
    "mean_pup_survival": 0.45,
    "immature_survival": 0.85,
    "mature_survival": 0.88,
    "breeding": np.array([0.1, 0.4, 0.6, 0.68, 0.72]),
    "returning": np.array([0.15, 0.55, 0.92]),
    "status_recorded": np.array([0.75, 0.9]),
    "chip_read": 0.85,
    "first_year_tag_loss": 0.082,
    "tag_loss": 0.059,
}
_FURTHER: Draw = {
    "mean_found_dead": 0.11,
    "found_dead_sd": 0.4,
    "census_cv": 0.06,
    "initial_females": np.r_[1250, 550, 480, 400, 300, 40, 180, 120, 110, 160, 80, 160, 700, 2020],
}
_TAGS = ["double", "single", "missing"]
_TAU, _FIRST_CENSUS = 0.6, 1995


def marked(scale: float) -> tuple[Cohorts, np.ndarray, np.ndarray]:
    """Every pup of the table, her mark, and the number of each cohort to be found dead."""
    seasons = [season for season in SEASONS[:-1] if sum(truth.cohort(season))]
    sizes = np.round(scale * np.array([truth.cohort(season) for season in seasons])).astype(int)
    cohorts = Cohorts.of_sizes(
        dict(zip(seasons, sizes.sum(axis=1), strict=True)), SEASONS[-1], SURVEYED
    )
    kind = np.tile(np.arange(4), len(seasons)).repeat(sizes.ravel())
    return cohorts, kind % 3, kind == 3


def _simulate(
    rng: np.random.Generator, scale: float, index: np.ndarray | None = None, slope: float = 1
) -> tuple[Observations, Draw]:
    """The data and their truth. Pup survival follows `index`, if that is given. With a `slope`
    of 0 the covariate is noise."""
    cohorts, mark, dead = marked(scale)
    noise = rng.standard_normal((3, len(SEASONS)))
    pups = np.sqrt(_TAU) * noise[0] if index is None else 0.6 * index + 0.2 * noise[0]
    true = RATES | _FURTHER | {"pup_survival": expit(logit(RATES["mean_pup_survival"]) + pups)}
    true["found_dead"] = expit(logit(true["mean_found_dead"]) + true["found_dead_sd"] * noise[1])
    totals = pd.read_csv(PUBLISHED / "tag_counts.csv")[_TAGS].to_numpy()
    blank = Observations(
        cohorts,
        mark,
        cohorts.watched,
        dead_pups=np.zeros(len(SEASONS), int),
        census=np.where(np.array(SEASONS) < _FIRST_CENSUS, np.nan, 1),
        covariate=(11 + 0.8 * (slope * pups + np.sqrt(1 - _TAU) * noise[2])).round(2),
        tag_counts=np.array([totals, 0 * totals]),
    )
    searched = np.bincount(cohorts.birth, dead, len(SEASONS))[:, None] * np.ones(3) > 0
    return Process(true, "text", searched).simulate_everything(blank, 0.5, rng), true


def write_integrated(folder: Path, seed: int, scale: float, published: bool = False) -> None:
    """Write the integrated example's tables, and its truth, as CSV files in this folder.

    With `published`, the real series stand in for the simulated ones.
    """
    mass = pd.read_csv(PUBLISHED / "covariate.csv", index_col="season")["value"].reindex(SEASONS)
    index = ((mass - mass.mean()) / mass.std()).fillna(0).to_numpy() if published else None
    observed, true = _simulate(np.random.default_rng([seed, 2021]), scale, index)
    counts = pd.DataFrame(observed.tag_counts[0], columns=_TAGS)
    tables = {
        "pup_census": pd.DataFrame({"season": SEASONS, "pups": observed.census}).dropna(),
        "covariate": pd.DataFrame({"season": SEASONS, "value": observed.covariate}),
        "tag_counts": counts.set_axis(counts.index + 1).reset_index(names="age"),
    }
    if published:
        for name in tables:
            write(folder / f"{name}.csv", (PUBLISHED / f"{name}.csv").read_bytes())
        tables, true = {}, {"pup_survival": true["pup_survival"]}
    true.pop("initial_females", None)
    keys = {"season": SEASONS, "age": range(MATURE_AGE, PLUS_AGE + 1), "bred": [0, 1]}
    tables["truth"] = truth_table(true, **keys).reset_index(drop=True)
    returning = tables["truth"].index[tables["truth"]["quantity"] == "returning"]
    tables["truth"]["returner"] = pd.Series(RETURNERS[: len(returning)], returning, "str")
    tables["histories"] = _histories(observed)
    tables["effort"] = pd.DataFrame({"season": SEASONS, "days": 1 * observed.cohorts.surveyed})
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv", simulated=True)


def _histories(observed: Observations) -> pd.DataFrame:
    ids = [f"S{number:05d}" for number in range(1, len(observed.mark) + 1)]
    cohorts = replace(observed.cohorts, animals=observed.cohorts.animals.assign(animal_id=ids))
    status = np.select([observed.seen_as == BREEDER, observed.seen_as == UNKNOWN], ["3", "15"], "")
    marks = np.take(MARKS, observed.mark)[:, None]
    living = histories_table(cohorts, observed.seen_as > 0, status=status, mark=marks)
    cells = np.arange(observed.found_dead.size).repeat(observed.found_dead.ravel())
    born = cohorts.seasons[cells // 3]
    dead: dict[str, Any] = {"animal_id": [f"D{number:05d}" for number in range(1, len(born) + 1)]}
    dead |= {"birth_season": born, "season": born, "mark": np.take(MARKS, cells % 3)}
    return pd.concat([living, pd.DataFrame(dead).assign(dead="yes")])
