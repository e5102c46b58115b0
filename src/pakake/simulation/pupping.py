"""The pupping example: an export with behaviour comments, simulated from the mixture model.

Cohort sizes and true values are Gilbert and Chilvers's (2008, Tables 1 to 3).
"""

from pathlib import Path

import numpy as np
import pandas as pd

from pakake.cohorts import Cohorts
from pakake.pupping.data import Observations
from pakake.pupping.process import Draw, Process
from pakake.simulation.writing import truth_table
from pakake.tables import write_csv

COHORTS = {1987: 99, 1990: 154, 1991: 192, 1992: 233, 1993: 195, 1998: 261, 1999: 218}
COHORTS |= {2000: 248, 2001: 285, 2002: 174, 2003: 215}
SURVEYED = range(2000, 2008)
ESTIMATES: Draw = {
    "peak_rate": 0.78,
    "plateau_age": 8.24,
    "rising_half_age": 5.39,
    "falling_half_age": 17.29,
    "plateau_width": 2.12,
    "non_breeder_factor": 0.33,
    "least_mortality": 0.03,
    "safest_age": 2.0,
    "mortality_at_0": 0.20,
    "mortality_at_20": 0.34,
    "mortality_curvature": 0.88,
    "first_year_survival": np.array(
        [0.20, 0.40, 0.52, 0.65, 0.66, 0.24, 0.48, 0.37, 0.51, 0.47, 0.82]
    ),
    "seen_if_breeder": 14.19,
    "seen_at_1_and_2": 0.38,
    "seen_at_3": 2.36,
    "seen_at_20": 1.36,
    "brand_multiplier": 1.99,
    "zero_factor": 0.86,
    "season_multiplier": np.array([0.50, 0.68, 0.90, 1.16, 1.13, 0.82, 0.78, 1]),
    "variance_ratio": np.array([14.65, 5.09]),
    "breeder_observation_share": np.array([0.003, 0.37]),
    "share_shape": 10.24,
    "birth_observed": np.array([0.44, 0.10, 0.17, 0.09, 0.25, 0.28, 0.27, 0.45]),
}
_BRANDED_COHORT, _BRANDED_SHARE = 2000, 0.56
_FIELD_DAYS = 90
_COMMENTS = {
    "birth": ["giving birth", "Gave birth 14:20", "with dead pup", "stillborn", "just pupped"],
    "nursing": ["nursing", "Nursing pup", "NURSING", "suckling her pup", "nsg"],
    "accompanied": ["with pup", "w/ pup", "cow + pup", "calling", "with her pup, asleep"],
    "other": [
        "",
        "",
        "",
        "resting",
        "no pup",
        "not nursing",
        "nursing yearling",
        "pregnant",
        "w/o pup",
    ],
}


def simulate(seed: int, scale: float) -> tuple[Observations, np.ndarray]:
    """Observations of simulated females, and each one's true state in each season."""
    rng = np.random.default_rng([seed, 2008])
    sizes = {year: max(round(scale * size), 1) for year, size in COHORTS.items()}
    cohorts = Cohorts.of_sizes(sizes, SURVEYED[-1], SURVEYED)
    branded = rng.random(len(cohorts)) < _BRANDED_SHARE
    branded &= (cohorts.animals["birth_season"] == _BRANDED_COHORT).to_numpy()
    nothing = np.zeros(cohorts.age.shape, dtype=int)
    blank = Observations(
        cohorts, branded[:, None] & (cohorts.age > 0), nothing, nothing, nothing > 0
    )
    return Process(ESTIMATES, blank).simulate(blank, rng)


def write_pupping(folder: Path, seed: int, scale: float) -> None:
    """Write the pupping example's taggings, sightings and truth as CSV files in this folder."""
    observed, _ = simulate(seed, scale)
    cohorts, rng, rows = observed.cohorts, np.random.default_rng([seed, 2008, 1]), []
    ids = cohorts.animals["animal_id"].to_numpy()
    for animal, season in np.argwhere(observed.total):
        n_days = min(observed.total[animal, season], _FIELD_DAYS)
        n_births, n_signs = int(observed.birth[animal, season]), observed.breeder[animal, season]
        signs = rng.choice(["nursing", "accompanied"], n_signs, p=[0.35, 0.65])
        kinds = [*["birth"] * n_births, *signs, *["other"] * n_days][:n_days]
        first_day = np.datetime64(f"{cohorts.seasons[season] - 1}-12-01")
        days = first_day + np.sort(rng.choice(_FIELD_DAYS, n_days, replace=False))
        for kind, day in zip(kinds, days, strict=True):
            status = "15" if kind == "accompanied" and n_days >= 3 else ""
            status = "3" if kind in ("birth", "nursing") else status
            comment = _COMMENTS[kind][rng.integers(len(_COMMENTS[kind]))]
            rows.append((ids[animal], day, status, comment))
    sightings = pd.DataFrame(rows, columns=["animal_id", "date", "status", "comment"])
    taggings = cohorts.animals.assign(
        date=cohorts.animals["birth_season"].astype(str) + "-01-15",
        brand=np.where(observed.branded[:, -1], "B" + ids, ""),
    )
    truth = truth_table(ESTIMATES, season=SURVEYED, cohort=COHORTS, bred=[0, 1])
    sightings = sightings.sort_values(["date", "animal_id"])
    for name, table in {"taggings": taggings, "sightings": sightings, "truth": truth}.items():
        write_csv(table, folder / f"{name}.csv", simulated=True)
