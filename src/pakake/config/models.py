"""Settings that define a tag-resight model and how it is sampled."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from pakake.config._declarations.options import AgeTerm as AgeTerm
from pakake.config._declarations.options import Options
from pakake.config.base import Ages, Section

Conventions = Literal["text", "appendix"]
Beta = tuple[PositiveFloat, PositiveFloat]


class Normal(Section):
    """A normal prior."""

    mean: float
    sd: PositiveFloat


class Priors(Section):
    """config/defaults.yaml says what each is a prior for."""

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
    misread: Beta = (1, 100)
    false_pup: Beta = (1, 9)
    random_sd_scale: PositiveFloat = 1
    smooth_sd_scale: PositiveFloat = 3


class Sampler(Section):
    """`warmup` and `draws` are for each chain."""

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
    """How many draws the checks of fit use, and for how many of those they simulate data."""

    draws: Annotated[int, Field(ge=50)]
    replicates: Annotated[int, Field(ge=10)]


class Model(Options):
    """Its options, and the settings that it inherits from the top level."""

    conventions: Conventions
    age_classes: Ages
    priors: Priors
    sampler: Sampler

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
        """The scale of the half-normal prior on the SD of a spline's knots."""
        return self.priors.knot_sd_scale or (0.5 if self.spline_degree == 1 else 0.05)


INHERITED_KEYS = ("conventions", "age_classes", "priors", "sampler")
