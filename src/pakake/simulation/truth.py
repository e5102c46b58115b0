"""The example's true rates: the `classes_zi` model, near published values.

Survival and breeding are near MacKenzie (2008, Tables 6 and 7), tag loss is MacKenzie's (2012,
Table 1), and cohort sizes and marks are those of Edwards and Roberts (2021, Table 4). Sighting
rates and availability are invented, to give resighting counts of the order of that table's, and
models without zero inflation about as poor a fit as MacKenzie found.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

FIRST_SURVEY = 1998
CLASS_BOUNDS = (4, 15)
# By age class, then non-breeder and breeder.
SURVIVAL = np.array([[0.73, 0.73], [0.87, 0.93], [0.72, 0.70]])
EARLY_SURVIVAL = 0.92  # before surveys: leaves the first cohorts about as large as Table 4 finds
BREEDING = np.array([[0.04, 0.04], [0.32, 0.65], [0.29, 0.68]])
AVAILABILITY = np.array([[0.40, 0.40], [0.60, 0.90], [0.60, 0.85]])
YEAR_SD = {"survival": np.array([0.35, 0.30]), "breeding": np.array([0.35, 0.25])}
TAG_CHANGE = np.array([[1, 0, 0], [0.11, 0.89, 0], [0.04, 0.14, 0.82]])
# The daily chance of a sighting: by one tag, chip alone and brand; for juveniles, non-breeders
# and breeders.
SIGHTING = np.array([[0.008, 0.045, 0.085], [0.003, 0.015, 0.03], [0.015, 0.08, 0.16]])
SIGHTING_SD = 0.25
TWO_TAG_LOG_ODDS_RATIO = 0.3
TAGGED_SHARE = 0.85  # the most of any season's female pups

# Season: female pups marked with tags alone, a chip too, a brand too; and pups found dead.
_COHORTS = {
    1990: (148, 0, 0, 0), 1991: (191, 0, 0, 0), 1992: (226, 0, 0, 0), 1993: (194, 0, 0, 0),
    1998: (0, 255, 0, 5), 1999: (0, 211, 0, 16), 2000: (0, 105, 139, 11), 2001: (0, 289, 0, 17),
    2002: (0, 174, 0, 33), 2003: (210, 0, 0, 33), 2004: (252, 0, 0, 16), 2005: (228, 0, 0, 15),
    2006: (211, 0, 0, 19), 2007: (203, 0, 0, 10), 2008: (208, 0, 0, 11), 2009: (150, 0, 0, 6),
    2010: (0, 171, 0, 9), 2011: (0, 179, 0, 9), 2012: (0, 181, 0, 9), 2013: (0, 168, 0, 8),
    2014: (76, 81, 0, 3), 2015: (0, 144, 0, 4), 2016: (0, 167, 0, 7), 2017: (0, 155, 0, 9),
    2018: (0, 166, 0, 11),
}  # fmt: skip
FIRST_COHORT, LAST_COHORT = min(_COHORTS), max(_COHORTS)


def cohort(season: int) -> tuple[int, int, int, int]:
    """Female pups with tags alone, a chip too and a brand too; and those found dead.

    Seasons after the published table repeat its last row.
    """
    return _COHORTS.get(min(season, LAST_COHORT), (0, 0, 0, 0))


def age_class(age: int) -> int:
    """The number of the age's class, from 0, by `CLASS_BOUNDS`."""
    return int(np.searchsorted(CLASS_BOUNDS, age, side="right"))


@dataclass(frozen=True)
class Season:
    """What is true of one season, and of the interval that starts with it."""

    year: int
    field_days: np.ndarray
    year_effect: dict[str, np.ndarray]
    sighting: np.ndarray
    availability: np.ndarray
    survival_shift: float = 0  # from the season's covariates
    pup_effect: float = 0
    first_breeding: float | None = None  # of an adult who has never bred; None: a non-breeder's

    @classmethod
    def draw(cls, seed: int, year: int, model: str) -> "Season":
        """One year's random field days and rates, which depend on no other year."""
        rng = np.random.default_rng([seed, year])
        summer = np.datetime64(f"{year - 1}-12-01") + np.arange(90)
        days = np.sort(rng.choice(summer, rng.integers(55, 85), replace=False))
        effects = {rate: sd * rng.standard_normal(2) for rate, sd in YEAR_SD.items()}
        sighting = expit(logit(SIGHTING) + SIGHTING_SD * rng.standard_normal(SIGHTING.shape))
        availability = AVAILABILITY
        if model == "classes_tag_loss":  # no year effects, zero inflation or age groups in sighting
            effects = {rate: 0 * effect for rate, effect in effects.items()}
            sighting, availability = sighting[:, [1, 1, 2]] / 2, np.ones_like(AVAILABILITY)
        return cls(
            year, days if year >= FIRST_SURVEY else days[:0], effects, sighting, availability
        )

    def survival(self, age: int) -> np.ndarray:
        """The survival of a non-breeder and a breeder of this age, of mean mass at birth."""
        if self.year < FIRST_SURVEY:
            return np.full(2, EARLY_SURVIVAL)
        shift = self.year_effect["survival"] + self.survival_shift + self.pup_effect * (age == 0)
        return expit(logit(SURVIVAL[age_class(age)]) + shift)

    def breeding(self, age: int) -> np.ndarray:
        """The chance of breeding next season, for a non-breeder and a breeder of this age."""
        if age < CLASS_BOUNDS[0]:
            return BREEDING[0] * (age == CLASS_BOUNDS[0] - 1)
        return expit(logit(BREEDING[age_class(age)]) + self.year_effect["breeding"])
