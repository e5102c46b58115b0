"""The integrated example: published census, pup mass and tag counts, with simulated histories.

The numbers marked are those of Edwards and Roberts (2021, Table 4). The rates are invented, with
pup survival following the published pup mass.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from pakake._writing import write
from pakake.cohorts import Cohorts
from pakake.integrated.data import BREEDER, UNKNOWN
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


def marked(scale: float) -> tuple[Cohorts, np.ndarray, np.ndarray]:
    """Every pup of the table, her mark, and the number of each cohort to be found dead."""
    seasons = [season for season in SEASONS[:-1] if sum(truth.cohort(season))]
    sizes = np.round(scale * np.array([truth.cohort(season) for season in seasons])).astype(int)
    cohorts = Cohorts.of_sizes(
        dict(zip(seasons, sizes.sum(axis=1), strict=True)), SEASONS[-1], SURVEYED
    )
    kind = np.tile(np.arange(4), len(seasons)).repeat(sizes.ravel())
    return cohorts, kind % 3, kind == 3


def write_integrated(folder: Path, seed: int, scale: float) -> None:
    rng = np.random.default_rng([seed, 2021])
    for table in PUBLISHED.glob("*.csv"):
        write(folder / table.name, table.read_bytes())
    mass = pd.read_csv(PUBLISHED / "covariate.csv", index_col="season")["value"].reindex(SEASONS)
    standard = ((mass - mass.mean()) / mass.std()).fillna(0).to_numpy()
    noise = 0.6 * standard + 0.2 * rng.standard_normal(len(SEASONS))
    pup_survival = expit(
        np.log(RATES["mean_pup_survival"] / (1 - RATES["mean_pup_survival"])) + noise
    )

    # Pups found dead are part of first-year mortality, so the others survive a little better.
    cohorts, mark, dead = marked(scale)
    share_dead = (
        pd.Series(dead).groupby(cohorts.birth).mean().reindex(range(len(SEASONS)), fill_value=0)
    )
    of_the_rest = (pup_survival / (1 - share_dead.to_numpy())).clip(max=1)
    seen_as = (
        Process(RATES | {"pup_survival": of_the_rest}, "text").simulate(cohorts, mark, rng)
        * ~dead[:, None]
    )

    status = np.select([seen_as == BREEDER, seen_as == UNKNOWN], ["3", "15"], "")
    table = histories_table(
        cohorts,
        seen_as > 0,
        status=status,
        mark=np.take(MARKS, mark)[:, None],
        dead=np.where(dead, "yes", "")[:, None],
    )
    write_csv(table, folder / "histories.csv", simulated=True)
    effort = pd.DataFrame({"season": SEASONS, "days": cohorts.surveyed.astype(int)})
    write_csv(effort, folder / "effort.csv", simulated=True)
    write_csv(
        truth_table({"pup_survival": pup_survival}, season=SEASONS),
        folder / "truth.csv",
        simulated=True,
    )
