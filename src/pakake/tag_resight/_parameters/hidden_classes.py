"""The share of each of two lifelong classes, and how their rates differ."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit

from pakake.engines.draws import Draws
from pakake.fitting._priors import beta, normal
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters.block import (
    Arrays,
    Block,
    Starts,
    stored_logit,
)


class HiddenClasses(Block):
    """See stan/tag_resight/hidden_classes.stan."""

    option = "hidden_classes"
    names = ("hidden_class", "class_share", "class_difference", "class_difference_rate")

    @property
    def makes_a_ridge(self) -> bool:
        return True

    def sizes(self) -> dict[str, int]:
        return {"class_share_logit": 1, "class_shift": 2 * self._n_rates}  # by class, then by rate

    def stan_data(self) -> dict[str, Any]:
        return {
            "n_class_rate": self._n_rates,
            "class_share_prior": self.priors.class_share,
            "class_difference_sd": self.priors.class_difference_sd,
        }

    def starts(self) -> Starts:
        one = np.zeros(int(self.is_used))
        return {
            "class_share_logit": (one, 0.3),
            "first_difference_raw": (one, 0.2),
            "later_difference_raw": (np.zeros(self._n_rates - len(one)), 0.2),
        }

    def modes(self) -> list[dict[str, list[float]]]:
        """See `StanInput`. Either class may be the small one, and the higher in each later rate."""
        signs = product((1.0, -1.0), repeat=self._n_rates) if self.is_used else ()
        # Of eight modes, four chains take the half in which each pair of signs meets in every way.
        return [
            {"class_share_logit": [share], "later_difference_raw": [0.5 * sign for sign in later]}
            for *later, share in sorted(signs, key=lambda one: self._n_rates > 2 and prod(one) < 0)
        ]

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        posterior.coords["hidden_class"] = [1, 2]
        posterior.coords["class_difference_rate"] = list(self.model.hidden_classes)
        shares = expit(draws["class_share_logit"] * np.array([1, -1]))
        posterior["class_share"] = (*SAMPLE, "hidden_class"), shares
        posterior["class_difference"] = (
            (*SAMPLE, "class_difference_rate"),
            draws["class_difference"],
        )

    def unlabel(self, posterior: Arrays) -> Arrays:
        share, difference = posterior["class_share"][..., :1], posterior["class_difference"]
        shifts = np.concatenate([(share - 1) * difference, share * difference], axis=-1)
        return {"class_share_logit": stored_logit(share), "class_shift": shifts}

    def log_prior(self, posterior: Arrays) -> Iterator[np.ndarray]:
        yield beta(posterior["class_share"][..., 0], *self.priors.class_share)
        yield normal(posterior["class_difference"], sd=self.priors.class_difference_sd)

    @property
    def _n_rates(self) -> int:
        return len(self.model.hidden_classes)
