"""The facts about a cleaned study that decide which models it can support."""

from itertools import accumulate
from pathlib import Path
from typing import Self

from pydantic import BaseModel

ONE_OCCASION = "seen or not"


class Covariate(BaseModel):
    """Its values are the rows of the `covariates` table that have its place in the study's list."""

    name: str
    kind: str  # what it has one value for: a season, an animal, or a sighting (an animal-season)
    place: str
    values: int
    missing: int  # seasons or animals
    levels: list[str]  # the first few, unless all of its values are numbers
    n_levels: int
    span: tuple[float, float] | None  # if all of its values are numbers
    mixed: str | None  # if some are numbers, or all look like quantities: where one is not a number
    outlier: str | None = None  # of a value that may be a code for none, if no warning has said so


class Definition(BaseModel):
    """One definition of a breeder, and how it codes this study."""

    statuses: list[str]
    breeders: int  # animal-seasons
    same_as: str | None  # an earlier definition that codes every animal-season alike


class Study(BaseModel):
    """What a cleaned study holds: its seasons, effort, counts and series."""

    seasons: list[int]
    effort: list[int]
    effort_source: str  # table, dates or ONE_OCCASION
    simulated: bool
    animals: int
    resightings: int  # animal-seasons seen after release
    has_ages: bool
    has_tag_counts: bool
    has_comments: bool
    oldest_age: int  # that any animal could have reached by the last season
    youngest_followed: int  # at which an animal known to be alive starts an interval
    oldest_followed: int
    marks: list[str]
    sexes: list[str]  # that are recorded among its animals
    statuses: list[str]
    definitions: dict[str, Definition]
    tagged_pups: dict[int, int]  # by cohort, of any season; those found dead are left out
    pup_production: dict[int, float]
    pup_census: dict[int, float]
    covariate: dict[int, float]
    tag_counts: dict[int, list[int]]  # by age: two tags, one and none
    notes: list[str]
    max_age: int | None = None  # the setting study.max_age
    later_pup_census: dict[int, float] = {}  # after the last season
    warnings: list[str] = []  # of what may have been misread
    covariates: list[Covariate] = []
    ages_at_risk: list[int] = []  # at which any animal could start an interval
    female_ages: tuple[int, int] | None = None  # youngest and oldest followed, if there are males
    # Resighted animals with only tags, and those whose brand or chip shows what became of theirs.
    known_by_tags_alone: int = 0
    witnesses_of_tag_loss: int = 0
    has_double_tags: bool = True
    seasons_without_status: list[int] = []  # in which adults were seen, but none was given one
    # These are counted only if some model has recoveries or movement.
    recoveries: int = 0  # animals found dead
    sites: list[str] = []
    site_effort: list[list[int]] = []  # by season and site
    moves: int = 0  # changes of site between two records of an animal
    not_searched: int = 0  # animal-seasons with a dot, in seasons when others were searched for
    intervals: list[float] = []  # in years; empty if all are 1

    @property
    def times(self) -> list[float]:
        """When each season was, in years. They are the seasons, unless the intervals are uneven."""
        steps = self.intervals or [1] * (len(self.seasons) - 1)
        return list(accumulate(steps, initial=float(self.seasons[0])))

    def growth_obstacle(self, first_breeding_age: int) -> str | None:
        """Why a life cycle with ages and breeding states still cannot give a growth rate."""
        if self.sexes == ["M"]:
            return "the study has no females (see study.sex)"
        youngest, oldest = self.female_ages or (self.youngest_followed, self.oldest_followed)
        if youngest > 0:
            return "no animal is followed from her birth season"
        if oldest < first_breeding_age:
            return "no animal is followed as an adult"
        return None

    def census(self, female_share: float) -> dict[int, float]:
        """Female pups counted, from the first tagged cohort to the last season."""
        counts = self.pup_census or {s: n * female_share for s, n in self.pup_production.items()}
        first = min(self.tagged_pups, default=self.seasons[0])
        return {season: n for season, n in counts.items() if first <= season <= self.seasons[-1]}

    @classmethod
    def read(cls, path: Path | str) -> Self:
        """Read a study.json that cleaning wrote."""
        return cls.model_validate_json(Path(path).read_text(encoding="utf-8"))
