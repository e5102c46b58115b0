"""The integrated model's five kinds of data, as arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pakake._declaring import Tables
from pakake._layout import Layout, stored_tables
from pakake.cleaning.breeders import has_status
from pakake.cohorts import Cohorts
from pakake.config.reports import Statuses
from pakake.study import Study

MATURE_AGE, PLUS_AGE = 4, 8
UNSEEN, IMMATURE, NON_BREEDER, BREEDER, UNKNOWN = range(5)
CLASSES = ("immature", "non-breeder", "breeder", "status unknown")


@dataclass(frozen=True)
class Observations:
    cohorts: Cohorts
    mark: np.ndarray  # the best that she was given as a pup
    seen_as: np.ndarray  # by animal and season
    dead_pups: np.ndarray  # by season
    census: np.ndarray  # by season; NaN for a gap
    covariate: np.ndarray
    # By age from 1, and two, one or no tags. The first holds animals that can be seen with none;
    # the second those that cannot, whose counts are conditional on having a tag.
    tag_counts: np.ndarray

    @classmethod
    def read(cls, layout: Layout, statuses: Statuses, female_share: float) -> Self:
        """`of`, for a results folder."""
        return cls.of(stored_tables(layout), statuses, female_share)

    @classmethod
    def of(cls, tables: Tables, statuses: Statuses, female_share: float) -> Self:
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
        dead = register["birth_season"][register["dead_pup"] & register["marked_as_pup"]]
        dead_pups = dead.value_counts().reindex(cohorts.seasons[:-1], fill_value=0)

        def series(values: dict[int, float]) -> np.ndarray:
            return pd.Series(values, dtype=float).reindex(cohorts.seasons).to_numpy()

        return cls(
            cohorts=cohorts,
            mark=cohorts.animals["mark"].to_numpy(int),
            seen_as=cohorts.grid(seen, seen_as),
            # The last cohort's living pups are not yet followed, so its dead must not count either.
            dead_pups=np.append(dead_pups, 0),
            census=series(study.census(female_share)),
            covariate=series(study.covariate),
            tag_counts=_tag_counts(study, seen, cohorts.animals),
        )

    @property
    def census_start(self) -> int:
        return int(np.flatnonzero(~np.isnan(self.census))[0])

    def covariate_scale(self, conventions: str) -> tuple[float, float]:
        """What is subtracted from the covariate, and what it is then divided by."""
        values = self.covariate[~np.isnan(self.covariate)]
        if not len(values):
            return 0, 1
        return values.mean(), values.var(ddof=1) if conventions == "appendix" else values.std(
            ddof=1
        )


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
