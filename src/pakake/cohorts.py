"""Animals marked as pups, followed from birth: the data of the models that need a whole life.

Seasons before the study, back to the first cohort, are seasons without effort. Retagging does not
split a history here.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from pakake._declaring import HasTables, Tables
from pakake.kernel.distinct import distinct_rows
from pakake.study import Study


@dataclass(frozen=True)
class Cohorts:
    """The animals that were marked as pups, and the seasons in which each could be seen."""

    seasons: np.ndarray
    surveyed: np.ndarray  # by season
    animals: pd.DataFrame  # their rows of the register, in order of birth
    birth: np.ndarray  # her place in `seasons`
    last: np.ndarray  # the last season in which she is followed

    @classmethod
    def read(
        cls, layout: HasTables, study: Study, born: Collection[int] | None = None
    ) -> tuple[Self, pd.DataFrame]:
        """The same as `of`, from the tables of a results folder."""
        return cls.of(replace(layout.tables, study=study), born)

    @classmethod
    def of(cls, tables: Tables, born: Collection[int] | None = None) -> tuple[Self, pd.DataFrame]:
        """The cohorts, and the records of seasons in which any animal was seen."""
        study, register, records = tables.study, *map(tables.cleaned, ("animals", "records"))
        chosen = register["marked_as_pup"] & ~register["dead_pup"]
        chosen &= register["birth_season"].isin(born or study.tagged_pups)
        animals = register[chosen].sort_values(["birth_season", "animal_id"], ignore_index=True)
        seasons = np.arange(int(animals["birth_season"].min()), study.seasons[-1] + 1)
        effort = pd.Series(study.effort, study.seasons).reindex(seasons, fill_value=0)
        last = animals["animal_id"].map(records.groupby("animal_id")["season"].max())
        last = last.fillna(seasons[-1]).to_numpy(int) - seasons[0]
        birth = animals["birth_season"].to_numpy(int) - seasons[0]
        seen = records[(records["days_seen"] > 0) & (records["age"] > 0)]
        cohorts = cls(seasons, effort.to_numpy() > 0, animals, birth, last)
        return cohorts, seen.drop_duplicates(["animal_id", "season"])

    @classmethod
    def of_sizes(cls, sizes: dict[int, int], last_season: int, surveyed: Collection[int]) -> Self:
        """Invented cohorts for a simulation, from the number born in each season."""
        seasons = np.arange(min(sizes), last_season + 1)
        born = np.repeat(list(sizes), list(sizes.values()))
        ids = [f"S{number:05d}" for number in range(1, len(born) + 1)]
        animals = pd.DataFrame({"animal_id": ids, "birth_season": born})
        last = np.full(len(born), len(seasons) - 1)
        return cls(seasons, np.isin(seasons, list(surveyed)), animals, born - seasons[0], last)

    def __len__(self) -> int:
        return len(self.birth)

    @property
    def age(self) -> np.ndarray:
        """By animal and season; negative before her birth."""
        return np.arange(len(self.seasons)) - self.birth[:, None]

    @property
    def watched(self) -> np.ndarray:
        """By animal and season: whether she would be recorded if she were seen."""
        followed = np.arange(len(self.seasons)) <= self.last[:, None]
        return self.surveyed & followed & (self.age > 0)

    @property
    def known_dead(self) -> np.ndarray:
        """By animal and season: after the season in which she was found dead.

        No likelihood uses deaths, since few are found. Statements about single animals do.
        """
        return self.seasons > self.animals["season_found_dead"].to_numpy()[:, None]

    def grid(self, rows: pd.DataFrame, values: pd.Series | int) -> np.ndarray:
        """Values summed by animal and season, from rows with `animal_id` and `season`."""
        animal = pd.Index(self.animals["animal_id"]).get_indexer(rows["animal_id"])
        ours = animal >= 0
        totals = np.zeros((len(self), len(self.seasons)), dtype=int)
        season = rows["season"].to_numpy() - self.seasons[0]
        np.add.at(totals, (animal[ours], season[ours]), np.broadcast_to(values, len(rows))[ours])
        return totals * self.watched

    def distinct(self, *observations: np.ndarray) -> tuple[Self, np.ndarray, np.ndarray]:
        """One animal for each distinct history, their rows, and which of them each animal is."""
        rows, which = distinct_rows(self.birth, self.last, *observations)
        return self.take(rows), rows, which

    def take(self, rows: np.ndarray) -> Self:
        """The cohorts with only the animals in these rows, which may repeat."""
        return replace(
            self, animals=self.animals.iloc[rows], birth=self.birth[rows], last=self.last[rows]
        )
