"""The settings of the report on fieldwork, besides those that every report has."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveInt, model_validator

from pakake.config.base import Section

AS_NOW = "as_now"


class FieldPlan(Section):
    """The work of each further season that has any."""

    days: NonNegativeFloat = 1
    """A multiple of the mean days in the last five searched seasons."""
    marked: Annotated[float, Field(ge=0, le=100)] = 1
    """A multiple of the mean number marked in the last five seasons."""
    search_every: PositiveInt | None = None
    """2 searches in the second further season, the fourth, and so on. If unset, as often as of
    late."""
    mark_every: PositiveInt = 1
    """2 marks in the first, the third, and so on."""
    animals: NonNegativeFloat | None = None
    """The number to mark, in place of `marked`."""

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
