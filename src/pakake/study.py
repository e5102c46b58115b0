"""The facts about a cleaned study that decide which models it can support."""

from pathlib import Path
from typing import Self

from pydantic import BaseModel


class Definition(BaseModel):
    statuses: list[str]
    breeders: int  # animal-seasons
    same_as: str | None  # an earlier definition that codes every animal-season alike


class Study(BaseModel):
    seasons: list[int]
    effort: list[int]
    effort_source: str
    simulated: bool
    animals: int
    resightings: int  # animal-seasons seen after release
    has_ages: bool
    has_tag_counts: bool
    has_comments: bool
    oldest_age: int  # that any animal could have reached by the last season
    oldest_seen: int
    marks: list[str]
    sexes: list[str]  # that are recorded among its animals
    statuses: list[str]
    definitions: dict[str, Definition]
    pup_production: dict[int, float]
    notes: list[str]

    @classmethod
    def read(cls, path: Path | str) -> Self:
        return cls.model_validate_json(Path(path).read_text(encoding="utf-8"))
