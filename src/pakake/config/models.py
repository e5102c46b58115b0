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
    """The priors of a tag-resight model."""

    age_term: Normal
    """Normal, for age terms on the logit scale. Slopes have mean 0."""
    uniform_rates: bool
    """Whether each level's rate is instead Uniform(0, 1)."""
    year_sd_max: PositiveFloat
    """The upper limit of the uniform prior on year effects' SDs."""
    knot_sd_scale: PositiveFloat | None
    """Half-normal, for the knots' SD. If unset, 0.5 for linear splines and 0.05 for quadratic."""
    sighting: Beta
    """For each daily sighting probability."""
    availability: Beta
    """For each chance of being present."""
    one_tag: Beta
    """For losing the last tag."""
    two_tags: tuple[PositiveFloat, PositiveFloat, PositiveFloat]
    """Dirichlet, for going from two tags to 0, 1 and 2."""
    log_odds_ratio_sd: PositiveFloat
    """For sighting with two tags against one."""
    effect_sd: PositiveFloat = 2
    """For an effect, per SD of a covariate or per level."""
    presence_memory_sd: PositiveFloat = 3
    """For the log odds ratio of presence memory."""
    pup_recorded: Beta = (1, 1)
    """For recording a pup on one day."""
    days_exponent: Normal = Normal(mean=1, sd=0.5)
    """Normal above 0, for the power of days in that chance."""
    breeding_again: Beta | None = None
    """A Beta for breeders' breeding, in place of `age_term`."""
    survival_contrast_sd: PositiveFloat | None = None
    """A further normal, for breeders' logit survival less non-breeders'."""
    sighting_season_sd: PositiveFloat = 1.5
    """For a season's effect on pooled sighting."""
    sighting_deviation_scale: PositiveFloat = 0.3
    """Half-normal, for the SD of deviations from it."""
    class_share: Beta = (2, 2)
    """For the first hidden class's share."""
    class_difference_sd: PositiveFloat = 1.5
    """For the classes' difference in a logit."""
    first_breeding: Beta = (1, 1)
    """For a pre-breeder's chance of breeding."""
    recovery: Beta = (1, 1)
    """For finding a dead animal."""
    fidelity: Beta = (1, 1)
    """For not leaving for good."""
    misread: Beta = (1, 100)
    """For the share of sightings that are misread."""
    false_pup: Beta = (1, 9)
    """For a false pup on one day."""
    random_sd_scale: PositiveFloat = 1
    """Half-normal, for a random effect's SD."""
    smooth_sd_scale: PositiveFloat = 3
    """Half-normal, for the SD of a smooth's longest wave."""


class Sampler(Section):
    """`warmup` and `draws` are for each chain."""

    engine: Literal["auto", "cmdstan", "stanli"]
    """`stanli`, `cmdstan` or `auto`."""
    chains: PositiveInt
    """The number of chains."""
    warmup: PositiveInt
    """Iterations for each chain. Under 150, the chains share one pilot chain's metric."""
    draws: Annotated[int, Field(ge=10)]
    """Kept from each chain."""
    thin: PositiveInt
    """Iterations for each kept draw."""
    seed: NonNegativeInt
    """With its name, this seeds each fit."""
    target_accept: Annotated[float, Field(gt=0, lt=1)]
    """A higher value gives fewer divergences."""
    max_depth: Annotated[int, Field(ge=1, le=20)]
    """Trajectories have at most 2 to this power steps."""
    retries: Annotated[int, Field(ge=0, le=5)]
    """Further attempts to converge. A fit of under 2,000 draws has none."""


class Checks(Section):
    """How many draws the checks of fit use, and for how many of those they simulate data."""

    draws: Annotated[int, Field(ge=50)]
    """Draws for deviances and leave-one-out."""
    replicates: Annotated[int, Field(ge=10)]
    """Data sets to simulate for p-values."""


class Model(Options):
    """Its options, and the settings that it inherits from the top level."""

    conventions: Conventions
    """Overrides the top level's."""
    age_classes: Ages
    """Overrides the top level's."""
    priors: Priors
    """Overrides the top level's."""
    sampler: Sampler
    """Overrides the top level's."""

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
