"""The lifetime example: a cohort the size of San Miguel's of 1991, with invented rates."""

from pathlib import Path

import numpy as np

from pakake.cohorts import Cohorts
from pakake.lifetime.process import Observations, simulate
from pakake.simulation.writing import histories_table, truth_table
from pakake.tables import write_csv

RATES = {
    "sighting": 0.48,
    "seen_with_pup": 0.25,
    "recruitment_log_mean": 1.7,
    "recruitment_log_sd": 0.4,
}


def simulate_cohort(seed: int, scale: float) -> Observations:
    """The sightings of one simulated cohort, of `scale` times the published size."""
    cohorts = Cohorts.of_sizes({1991: round(259 * scale)}, 2008, range(1992, 2009))
    blank = Observations(cohorts, cohorts.watched, cohorts.watched, pupping_recorded=True)
    return simulate(blank, RATES, False, np.random.default_rng([seed, 1991]))


def write_lifetime(folder: Path, seed: int, scale: float) -> None:
    """Write the lifetime example's histories and truth as CSV files in this folder."""
    observed = simulate_cohort(seed, scale)
    status = np.where(observed.with_pup, "3", "")
    table = histories_table(observed.cohorts, observed.seen, mark=np.array("brand"), status=status)
    median = {"median_recruitment_age": float(np.exp(RATES["recruitment_log_mean"]))}
    write_csv(table, folder / "histories.csv", simulated=True)
    write_csv(truth_table(RATES | median), folder / "truth.csv", simulated=True)
