"""The settings of the outlook, besides those that every report has."""

from typing import Annotated

from pydantic import AfterValidator, Field, PositiveFloat

from pakake.config._scenario import Scenario
from pakake.config.base import Section


def _can_be_met(ratio: float) -> float:
    if not 0 < ratio < 1:
        raise ValueError(
            "this goal cannot be met, since any extra deaths leave fewer than there would have "
            "been. Give a share between 0 and 1, such as 0.95"
        )
    return ratio


def _is_uncertain(chance: float) -> float:
    if not 0 < chance <= 0.99:
        raise ValueError(
            "no projection can show a goal to be met with this chance. Give one above 0 and up to "
            "0.99, such as 0.9"
        )
    return chance


def changes_something(scenario: Scenario) -> Scenario:
    """Raises ValueError if it is the baseline."""
    if scenario == Scenario():
        raise ValueError(
            f"this scenario changes nothing. Give any of {', '.join(Scenario.model_fields)}"
        )
    return scenario


class Goal(Section):
    """Mature females are, `after` so many years, at least `ratio` of what they would have been
    with no extra deaths, with this `chance`."""

    ratio: Annotated[float, AfterValidator(_can_be_met)] = 0.95
    after: Annotated[int, Field(ge=1, le=100)] = 20
    chance: Annotated[float, AfterValidator(_is_uncertain)] = 0.9


class Removal(Section):
    """The constants of potential biological removal."""

    max_growth: PositiveFloat = 0.12
    recovery_factor: Annotated[float, Field(gt=0, le=1)] = 0.5
