"""The released place of these names."""

from pakake.tag_resight._former.rates import Rates, rate_draws

__all__ = ["Rates", "rate_draws"]
