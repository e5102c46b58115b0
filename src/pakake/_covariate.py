"""What cleaning found out about one covariate."""

from pydantic import BaseModel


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
    mixed: str | None  # if some are numbers: where one is not
