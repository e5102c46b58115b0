"""The settings of the report on fieldwork, besides those that every report has."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveInt, model_validator

from pakake.config.base import Section

AS_NOW = "as_now"


class FieldPlan(Section):
    """`days` and `marked` are multiples of recent seasons' work, in each season that has any."""

    days: NonNegativeFloat = 1
    marked: Annotated[float, Field(ge=0, le=100)] = 1
    search_every: PositiveInt | None = None  # seasons; None: as often as of late
    mark_every: PositiveInt = 1
    animals: NonNegativeFloat | None = None  # to mark in such a season, in place of a multiple

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.animals is not None and self.marked != 1:
            raise ValueError(
                "give marked, which is a multiple, or a number of animals, but not both"
            )
        if (self.marked if self.animals is None else self.animals) and not self.days:
            raise ValueError(
                "this plan marks animals and never looks for them. Give it some days, or set "
                "marked to 0 as well to stop all work"
            )
        return self


def require_sensible(name: str, plan: FieldPlan, years: int) -> None:
    """Raises ValueError, with the plan's name."""
    if name == AS_NOW:
        raise ValueError(f"the plan '{AS_NOW}' is always compared. Give yours another name")
    if plan == FieldPlan():
        keys = ", ".join(FieldPlan.model_fields)
        raise ValueError(f"the plan '{name}' changes nothing. Give it any of {keys}")
    if plan.days and (plan.search_every or 1) > years:
        raise ValueError(
            f"the plan '{name}' would not search at all in {years} further seasons. Lower its "
            "search_every, or raise years"
        )


class Costs(Section):
    """Of a day of searching, and of marking one animal, in any one currency."""

    day: NonNegativeFloat = 0
    mark: NonNegativeFloat = 0

    @model_validator(mode="after")
    def _is_something(self) -> Self:
        if not (self.day or self.mark):
            raise ValueError("give the cost of a day, of a mark, or both")
        return self


class Falls(Section):
    """The lasting falls in adults' yearly rates that the study should be able to detect."""

    survival: Annotated[float, Field(gt=0, lt=1)] = 0.05
    breeding: Annotated[float, Field(gt=0, lt=1)] = 0.1
