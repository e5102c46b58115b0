"""Counts of observations for each female tagged as a pup, by season."""

import logging
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pakake._declaring import HasTables, Tables
from pakake.cohorts import Cohorts
from pakake.config.reports import Coding
from pakake.errors import PakakeError
from pakake.pupping._seasons import commented_seasons
from pakake.pupping.comments import Coder

_log = logging.getLogger(__name__)
FIRST_BREEDING_AGE = 4


@dataclass(frozen=True)
class Observations:
    """Counts of each kind of observation of the females, by animal and season."""

    cohorts: Cohorts
    branded: np.ndarray  # since an earlier season
    total: np.ndarray
    breeder: np.ndarray  # observations that suggest a pup
    birth: np.ndarray  # whether any shows a birth

    @classmethod
    def read(cls, layout: HasTables, coding: Coding) -> Self:
        """The same as `of`, from the tables of a results folder."""
        return cls.of(layout.tables, coding)

    @classmethod
    def of(cls, tables: Tables, coding: Coding) -> Self:
        """Code a cleaned study's comments, and count them in the seasons that have enough."""
        (cohorts, _), sightings = Cohorts.of(tables), tables.cleaned("sightings")
        codes = Coder(coding).codes(sightings["comment"])
        seasons = commented_seasons(tables, coding, codes, FIRST_BREEDING_AGE)
        if left_out := seasons.index[~seasons["used"] & ~seasons["overruled"]].tolist():
            _log.warning(
                "next to no behaviour was recorded in %s, left out (see reports.pupping.seasons)",
                ", ".join(map(str, left_out)),
            )
        commented = np.isin(cohorts.seasons, seasons.index[seasons["used"]])
        cohorts = replace(cohorts, surveyed=cohorts.surveyed & commented)
        # An animal that is never watched for would add only priors.
        cohorts = cohorts.take(np.flatnonzero(cohorts.watched.any(axis=1)))
        total, breeder, birth = (
            cohorts.grid(sightings, v) for v in (1, codes == "breeder", codes == "birth")
        )
        # No one so young gives birth, so that is a slip, like any false sign of a pup.
        young = cohorts.age < FIRST_BREEDING_AGE
        if not (breeder + birth)[~young].any():
            raise PakakeError(
                "No comment on an adult tagged as a pup is coded as a birth or a breeder. Review "
                'reports/pupping/comments.csv among the results, or study.table("comments"), and '
                "adjust reports.pupping.keywords."
            )
        branded = cohorts.seasons > cohorts.animals["branded_season"].to_numpy()[:, None]
        return cls(cohorts, branded, total, breeder + birth * young, (birth > 0) & ~young)

    def take(self, rows: np.ndarray) -> Self:
        """The observations of the animals in these rows, which may repeat."""
        arrays = (self.branded, self.total, self.breeder, self.birth)
        return type(self)(self.cohorts.take(rows), *(array[rows] for array in arrays))

    def distinct(self) -> tuple[Self, np.ndarray]:
        """One animal for each distinct history, and which of those each animal is."""
        _, rows, which = self.cohorts.distinct(self.branded, self.total, self.breeder, self.birth)
        return self.take(rows), which

    @property
    def surveys(self) -> np.ndarray:
        """Places of the seasons in which anyone was watched."""
        return np.flatnonzero(self.cohorts.watched.any(axis=0))

    @property
    def births(self) -> np.ndarray:
        """Places of the cohorts' birth seasons."""
        return np.unique(self.cohorts.birth)
