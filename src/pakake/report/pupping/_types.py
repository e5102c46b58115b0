"""The findings that the pupping report hands to its template."""

from typing import TypedDict


class BreederCounts(TypedDict):
    """One definition's animal-seasons, among those of adults known to be alive."""

    counted: int  # as breeders
    missed: float  # the breeders that the model expects among those not counted
    false: float  # the non-breeders that it expects among those counted
