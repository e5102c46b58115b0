"""The rates that a formula can act on."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, create_model

from pakake.config._declarations.fields import declared_on
from pakake.config.base import Section, Share, Text, as_list


@dataclass(frozen=True)
class Rate:
    """What a formula for one rate needs, and what it may vary by."""

    words: str  # in a sentence
    axis: str  # of a figure
    option: str = ""  # without which a model has no such rate
    needs_breeders: bool = False
    of_an_interval: bool = (
        True  # it goes by the season that starts one; if not, by that which ends it
    )
    makes_groups: bool = True  # whether every result is given for each level of its covariates
    at_a_sighting: bool = False  # if so it may use what is known only then, but none of her states


class Formulas(Section):
    """A formula for each rate, whose terms are added to the model's own."""

    survival: Annotated[str | None, Rate("survival", "Survival probability")] = None
    breeding: Annotated[
        str | None, Rate("breeding", "Breeding probability", needs_breeders=True)
    ] = None
    sighting: Annotated[
        str | None, Rate("sighting", "Sighting probability", of_an_interval=False)
    ] = None
    pup_recorded: Annotated[
        str | None,
        Rate(
            "the recording of a pup",
            "Chance that a pup is recorded",
            option="missed_pups",
            needs_breeders=True,
            of_an_interval=False,
            at_a_sighting=True,
        ),
    ] = None
    tag_loss: Annotated[
        str | None, Rate("tag loss", "Yearly loss of a lone tag", "tag_loss", makes_groups=False)
    ] = None
    recovery: Annotated[
        str | None,
        Rate("recovery", "Chance that a death is found", "recoveries", makes_groups=False),
    ] = None
    availability: Annotated[
        str | None,
        Rate(
            "presence",
            "Chance of being present",
            option="zero_inflation",
            of_an_interval=False,
            makes_groups=False,
        ),
    ] = None


FORMULA_RATES = declared_on(Formulas, Rate)


class FixedValue(Section):
    """A rate's value for all cases, or `where` a condition holds."""

    value: Share
    where: Text | None = None


def is_always_fixed(values: tuple[FixedValue, ...]) -> bool:
    """Whether one of a rate's values has no condition."""
    return any(not one.where for one in values)


def _as_fixed_values(given: Any) -> Any:
    listed = as_list([] if given is None else given)
    return [one if isinstance(one, dict | FixedValue) else {"value": one} for one in listed]


FixedValues = Annotated[tuple[FixedValue, ...], BeforeValidator(_as_fixed_values)]
_FIXABLE: dict[str, Any] = {
    name: (FixedValues, ()) for name, rate in FORMULA_RATES.items() if not rate.at_a_sighting
}


class FixedRates(create_model("FixedRates", __base__=Section, **_FIXABLE)):  # type: ignore[misc]
    """The values of each rate that are given and not estimated. The first that applies counts."""
