"""The integrated model's five kinds of data, as arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pakake._declaring import HasTables, Tables
from pakake.cleaning.breeders import has_status
from pakake.cohorts import Cohorts
from pakake.config.reports import Statuses
from pakake.study import Study

MATURE_AGE, PLUS_AGE = 4, 8
UNSEEN, IMMATURE, NON_BREEDER, BREEDER, UNKNOWN = range(5)
CLASSES = ("immature", "non-breeder", "breeder", "status unknown")


@dataclass(frozen=True)
class Observations:
    """Resightings, dead pups, the census, the covariate and tag counts, as arrays."""

    cohorts: Cohorts
    mark: np.ndarray  # the best that she was given as a pup
    seen_as: np.ndarray  # by animal and season
    dead_pups: np.ndarray  # by season
    census: np.ndarray  # by season; NaN for a gap
    covariate: np.ndarray
    # By age from 1, and two, one or no tags. The first holds animals that can be seen with none;
    # the second those that cannot, whose counts are conditional on having a tag.
    tag_counts: np.ndarray
    dead_by_mark: np.ndarray | None = None  # by season and mark, where their marks are known

    @classmethod
    def read(cls, layout: HasTables, statuses: Statuses, female_share: float) -> Self:
        """The same as `of`, from the tables of a results folder."""
        return cls.of(layout.tables, statuses, female_share)

    @classmethod
    def of(cls, tables: Tables, statuses: Statuses, female_share: float) -> Self:
        """Build them from a cleaned study. `statuses` say which records are of breeders."""
        study, (cohorts, seen) = tables.study, Cohorts.of(tables)
        listed = {
            BREEDER: statuses.breeder,
            NON_BREEDER: statuses.non_breeder,
            UNKNOWN: statuses.unknown,
        }
        tests = [(seen["age"] < MATURE_AGE).to_numpy(bool)]
        tests += [has_status(seen["statuses"], codes) for codes in listed.values()]
        otherwise = NON_BREEDER if statuses.otherwise == "non_breeder" else UNKNOWN
        seen_as = pd.Series(np.select(tests, [IMMATURE, *listed], otherwise))
        register = tables.cleaned("animals")
        dead = register[register["dead_pup"] & register["marked_as_pup"]]
        # The last cohort's living pups are not yet followed, so its dead must not count either.
        dead = dead[dead["birth_season"].isin(cohorts.seasons[:-1])]
        birth = dead["birth_season"].to_numpy(int) - cohorts.seasons[0]
        dead_pups = _by_season_and_mark(cohorts, birth, dead["mark"].to_numpy(int))

        def series(values: dict[int, float]) -> np.ndarray:
            return pd.Series(values, dtype=float).reindex(cohorts.seasons).to_numpy()

        return cls(
            cohorts=cohorts,
            mark=cohorts.animals["mark"].to_numpy(int),
            seen_as=cohorts.grid(seen, seen_as),
            dead_pups=dead_pups.sum(axis=1),
            census=series(study.census(female_share)),
            covariate=series(study.covariate),
            tag_counts=_tag_counts(study, seen, cohorts.animals),
            dead_by_mark=dead_pups,
        )

    @property
    def living_pups(self) -> np.ndarray:
        """By season and mark: those not found dead."""
        return _by_season_and_mark(self.cohorts, self.cohorts.birth, self.mark)

    @property
    def found_dead(self) -> np.ndarray:
        """By season and mark. A dead pup whose mark no living one of her cohort has stands with the
        commonest. Without any living ones, the dead say nothing of survival, and are left out."""
        living = self.living_pups
        dead = 0 * living if self.dead_by_mark is None else self.dead_by_mark * (living > 0)
        strays = (self.dead_pups - dead.sum(axis=1)) * living.any(axis=1)
        return dead + strays[:, None] * np.eye(3, dtype=int)[living.argmax(axis=1)]

    def searched(self, conventions: str) -> np.ndarray:
        """By season and mark: whether a dead pup could be found. The paper has no such term."""
        dead = self.found_dead * (conventions == "text")
        return dead.any(axis=1, keepdims=True) & dead.any(axis=0)

    @property
    def census_start(self) -> int:
        """The place among the seasons of the first that has a pup count."""
        return int(np.flatnonzero(~np.isnan(self.census))[0])

    def covariate_scale(self, conventions: str) -> tuple[float, float]:
        """What is subtracted from the covariate, and what it is then divided by."""
        values = self.covariate[~np.isnan(self.covariate)]
        if not len(values):
            return 0, 1
        scale = values.var(ddof=1) if conventions == "appendix" else values.std(ddof=1)
        return values.mean(), scale


def _by_season_and_mark(cohorts: Cohorts, birth: np.ndarray, mark: np.ndarray) -> np.ndarray:
    return np.bincount(3 * birth + mark, minlength=3 * len(cohorts.seasons)).reshape(-1, 3)


def _tag_counts(study: Study, seen: pd.DataFrame, animals: pd.DataFrame) -> np.ndarray:
    counts = np.zeros((2, PLUS_AGE, 3), dtype=int)
    for age, row in study.tag_counts.items():
        counts[0, min(age, PLUS_AGE) - 1] += row
    if not study.tag_counts:  # from animals given two tags as pups, until they are retagged
        given = animals["first_tags"]
        assumed = given.isna() & ((animals["mark"] == 0) | given.isna().all())
        paired = animals.loc[(given == 2) | assumed, ["animal_id", "retagged_season"]]
        rows = seen.merge(paired).dropna(subset="tags")
        rows = rows[~(rows["season"] >= rows["retagged_season"])]
        age, tags = rows["age"].to_numpy(int).clip(max=PLUS_AGE), rows["tags"].to_numpy(int)
        np.add.at(counts, ((rows["mark"] == "tag").to_numpy(int), age - 1, 2 - tags), 1)
    return counts
