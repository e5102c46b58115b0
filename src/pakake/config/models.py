"""Settings that define a tag-resight model and how it is sampled."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from pakake.config.base import Ages, Section, as_list

Conventions = Literal["text", "appendix"]
AgeTerm = Literal[
    "constant",
    "classes",
    "linear",
    "quadratic",
    "spline1_adult",
    "spline2_adult",
    "spline1_all",
    "spline2_all",
]
Beta = tuple[PositiveFloat, PositiveFloat]


class Normal(Section):
    mean: float
    sd: PositiveFloat


class Priors(Section):
    age_term: Normal
    uniform_rates: bool
    year_sd_max: PositiveFloat
    knot_sd_scale: PositiveFloat | None
    sighting: Beta
    availability: Beta
    one_tag: Beta
    two_tags: tuple[PositiveFloat, PositiveFloat, PositiveFloat]
    log_odds_ratio_sd: PositiveFloat
    effect_sd: PositiveFloat = 2
    presence_memory_sd: PositiveFloat = 3
    pup_recorded: Beta = (1, 1)
    days_exponent: Normal = Normal(mean=1, sd=0.5)
    breeding_again: Beta | None = None
    survival_contrast_sd: PositiveFloat | None = None
    sighting_season_sd: PositiveFloat = 1.5
    sighting_deviation_scale: PositiveFloat = 0.3
    class_share: Beta = (2, 2)
    class_difference_sd: PositiveFloat = 1.5
    first_breeding: Beta = (1, 1)
    recovery: Beta = (1, 1)
    fidelity: Beta = (1, 1)


class Sampler(Section):
    engine: Literal["auto", "cmdstan", "stanli"]
    chains: PositiveInt
    warmup: PositiveInt
    draws: Annotated[int, Field(ge=10)]
    thin: PositiveInt
    seed: NonNegativeInt
    target_accept: Annotated[float, Field(gt=0, lt=1)]
    max_depth: Annotated[int, Field(ge=1, le=20)]
    retries: Annotated[int, Field(ge=0, le=5)]


class Checks(Section):
    draws: Annotated[int, Field(ge=50)]
    replicates: Annotated[int, Field(ge=10)]


class _Effects(Section):
    """A formula for each rate, whose terms are added to the model's own."""

    survival: str | None = None
    breeding: str | None = None
    sighting: str | None = None
    pup_recorded: str | None = None
    tag_loss: str | None = None
    recovery: str | None = None


def _rates_listed(given: Any) -> Any:
    if given is True:
        raise ValueError("list the rates in which the classes differ, such as [sighting]")
    return tuple(dict.fromkeys(map(str, as_list(given or ()))))


_ClassRates = Annotated[
    tuple[Literal["sighting", "breeding", "survival"], ...], BeforeValidator(_rates_listed)
]


class Model(Section):
    age: AgeTerm = "classes"
    knots: Ages = (8, 12)
    centre_age: float = 7
    zero_inflation: bool = False
    year_effects: bool = True
    resighting: Literal["season_age", "season", "constant"] = "season_age"
    pooled_sighting: bool = False
    tag_loss: bool | Literal["independent", "free"] = True
    exploratory: bool = False
    missed_pups: bool | Literal["auto"] = False
    presence_memory: bool = False
    pups_apart: bool = False
    extends_leading: bool = False
    pre_breeders: bool = False
    hidden_classes: _ClassRates = ()
    recoveries: bool = False
    emigration: bool = False
    movement: bool = False
    effects: _Effects = _Effects()
    conventions: Conventions
    age_classes: Ages
    priors: Priors
    sampler: Sampler

    @model_validator(mode="after")
    def _options_have_what_they_need(self) -> Self:
        for key, value, needed in (
            ("effects.pup_recorded", self.effects.pup_recorded, "missed_pups"),
            ("effects.tag_loss", self.effects.tag_loss, "tag_loss"),
            ("effects.recovery", self.effects.recovery, "recoveries"),
            ("emigration", self.emigration, "recoveries"),
        ):
            if value and not getattr(self, needed):
                raise ValueError(f"{key} needs {needed}: true")
        return self

    @property
    def _further_states(self) -> list[str]:
        """In words, those that it has."""
        states = {
            "pre-breeders": self.pre_breeders,
            "hidden classes": self.hidden_classes,
            "recoveries": self.recoveries,
            "emigration": self.emigration,
            "movement": self.movement,
        }
        return list(filter(states.get, states))

    @property
    def _departs_from_paper(self) -> bool:
        formulas = any(formula for _, formula in self.effects)
        return bool(self.missed_pups or self.presence_memory or formulas or self._further_states)

    @property
    def _further_columns(self) -> list[str]:
        """Those of the histories that cleaning adds only for a model that needs them."""
        needs = {"found_dead": self.recoveries, "site": self.movement}
        return list(filter(needs.get, needs))

    @property
    def spline_degree(self) -> int:
        """1 or 2 for a spline, and 0 for any other age term."""
        return int(self.age[6]) if self.age.startswith("spline") else 0

    @property
    def first_breeding_age(self) -> int:
        """0 where the age term sets no minimum."""
        return 0 if self.age in ("constant", "quadratic") else self.age_classes[0]

    @property
    def knot_sd_scale(self) -> float:
        return self.priors.knot_sd_scale or (0.5 if self.spline_degree == 1 else 0.05)


INHERITED_KEYS = ("conventions", "age_classes", "priors", "sampler")
