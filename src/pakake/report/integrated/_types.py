"""The findings that the integrated report hands to its template."""

from typing import TypedDict


class Recovery(TypedDict):
    """How well the base model recovers the values that data were simulated at."""

    simulations: int
    rates: int
    within: int  # the rates whose true value is within the central 95% of their estimates
    largest_bias: float
    most_biased: str


# The mean coefficient of variation of some cohorts' pup survival, without and with the covariate.
Precision = TypedDict(
    "Precision", {"of": str, "seasons": list[int], "without": float, "with": float}
)
