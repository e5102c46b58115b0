"""The lifetime model's priors. They reach Stan as data, and the report states them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Lifetime:
    """A mixture of early deaths, which are exponential, and old age, which is normal."""

    early_share: float = 0.8
    early_mean: float = 8
    old_share: float = 0.2
    old_mean: float = 25
    old_sd: float = 3


LIFETIME = Lifetime()


@dataclass(frozen=True)
class Sampled:
    sighting: tuple[float, float] = (2, 2)  # Beta
    with_pup: tuple[float, float] = (1.5, 4.5)  # Beta
    log_age_mean: tuple[float, float] = (1.6, 0.25)  # normal
    log_age_variance: tuple[float, float] = (3, 1)  # inverse gamma


PRIORS = Sampled()
