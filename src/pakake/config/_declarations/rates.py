"""The rates that a formula can act on."""

from dataclasses import dataclass
from typing import Annotated

from pakake.config._declarations.fields import declared_on
from pakake.config.base import Section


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


FORMULA_RATES = declared_on(Formulas, Rate)
