"""The lifetime model's priors, for the curves and the text of its report.

Lifetime's is stated here, and reaches Stan as data. The others are stated in stan/lifetime.stan
alone, and read from it.
"""

import re
from dataclasses import dataclass
from functools import cache

from pakake.engines.programs import source

_NUMBER = r"(\d+(?:\.\d+)?)"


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
    sighting: tuple[float, ...]  # Beta
    with_pup: tuple[float, ...]  # Beta
    log_age_mean: tuple[float, ...]  # normal
    log_age_variance: tuple[float, ...]  # inverse gamma


@cache
def sampled() -> Sampled:
    # On log SD, an InverseGamma(a, 1) variance has the density -2a x - exp(-2x).
    (twice_shape,) = _stated("-# * recruitment_raw[3] - exp(-2 * recruitment_raw[3])")
    return Sampled(
        sighting=_stated("logit_beta_lpdf(sighting_logit | #, #)"),
        with_pup=tuple(power + 1 for power in _stated("# * log(with_pup) + # * log1m(with_pup)")),
        log_age_mean=_stated("recruitment_raw[2] ~ normal(#, #)"),
        log_age_variance=(twice_shape / 2, 1),
    )


def _stated(statement: str) -> tuple[float, ...]:
    """The numbers that the program has where the statement has a #."""
    found = re.search(_NUMBER.join(map(re.escape, statement.split("#"))), source("lifetime"))
    if not found:
        raise AssertionError(f"stan/lifetime.stan no longer has the prior '{statement}'")
    return tuple(map(float, found.groups()))
