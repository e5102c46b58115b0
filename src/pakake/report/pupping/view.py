"""The pupping report's data, and the rates that follow from them by simple counting."""

from functools import cached_property

import numpy as np
import pandas as pd

from pakake._declaring import Fit
from pakake.cleaning.breeders import has_status
from pakake.pupping.data import FIRST_BREEDING_AGE, Observations
from pakake.report._common.sample_sizes import known_alive
from pakake.report.results import Results

FIT = Fit("pupping", "mixture")
FEWEST = 10  # animal-seasons behind a counted rate that is worth plotting


class View:
    """The mixture model's data, as tables. `found` holds its observations."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.found = Observations.of(results.tables, results.config.reports.pupping.coding)

    @cached_property
    def definitions(self) -> dict[str, list[str]]:
        """Those under which anyone breeds, with their statuses."""
        study = self.results.study
        wanted = self.results.settings.definitions or study.definitions
        return {
            name: study.definitions[name].statuses
            for name in wanted
            if study.definitions[name].breeders
        }

    @cached_property
    def seasons(self) -> pd.DataFrame:
        """A row for each animal and season in which she was watched."""
        data, draws = self.found, self.results.check_draws(FIT)
        cohorts, seen, sign = data.cohorts, data.total > 0, (data.breeder > 0) | data.birth
        row, season = np.nonzero(cohorts.watched)
        survey = np.searchsorted(data.surveys, season)
        grids = {"age": cohorts.age, "branded": data.branded, "observations": data.total}
        grids |= {"breeder_observations": data.breeder, "birth_observed": data.birth, "sign": sign}
        grids["known_alive"] = known_alive(seen)
        before = np.select(
            [~cohorts.watched, sign, seen], ["", "Sign of a pup", "Seen, no sign"], "Not seen"
        )
        grids["previous"] = np.roll(before, 1, axis=1)
        records = self.results.cleaned("records")
        records = records[records["season"] >= cohorts.seasons[0]]
        for name, statuses in self.definitions.items():
            grids[f"breeder_{name}"] = (
                cohorts.grid(records, has_status(records["statuses"], statuses)) > 0
            )
        table = cohorts.animals.iloc[row][["animal_id"]].reset_index(drop=True)
        table["cohort"] = cohorts.seasons[cohorts.birth[row]]
        table["season"] = cohorts.seasons[season]
        chances = {
            name: draws[name].data[row, survey] * ~cohorts.known_dead[row, season]
            for name in ("chance_alive", "chance_bred")
        }
        return table.assign(**{name: grid[row, season] for name, grid in grids.items()}, **chances)

    @cached_property
    def adults(self) -> pd.DataFrame:
        """Adult animal-seasons in which she is known to have been alive."""
        return self.seasons[
            self.seasons["known_alive"] & (self.seasons["age"] >= FIRST_BREEDING_AGE)
        ]

    def counted_rate(self, column: str, rows: pd.DataFrame | None = None) -> pd.DataFrame:
        """By age, the share of adults known to be alive for whom the column is true."""
        rows = self.adults if rows is None else rows
        rates = rows.groupby("age", as_index=False).agg(
            rate=(column, "mean"), animals=(column, "size")
        )
        return rates[rates["animals"] >= FEWEST]

    def curve(self, quantity: str) -> pd.DataFrame:
        """Summary rows of a quantity by age, up to the oldest age that was watched."""
        rows = self.results.rows(FIT, quantity)
        return rows[rows["age"] <= self.seasons["age"].max()]
