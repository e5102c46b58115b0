"""What a block of parameters declares, and the two kinds of plain parameter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import logit

from pakake.config._declarations.options import switched_on
from pakake.config.models import Beta
from pakake.engines.draws import Draws
from pakake.tag_resight.design import Design

Arrays = Mapping[str, np.ndarray]  # by name; each is by chain and draw, and then by its own keys
Starts = dict[str, tuple[Any, Any]]  # a guess at the mean and SD of each of Stan's parameters
TYPICAL = "typical_"  # before a rate's name: its value with no year effect and no formula


@dataclass(frozen=True)
class PlainParameter:
    """One that the Stan program takes as data, so that it needs no change there."""

    name: str
    prior: Any
    start: tuple[float, float] = (0, 0.3)  # a guess at its posterior mean and SD, as it is sampled
    dimension: str | None = None  # if it has a value for each of its `labels`
    labels: Sequence[Any] = (None,)
    reported: bool = True  # under its own name, in the posterior and the summary
    demographic: bool = False  # whether its prior counts toward the rates' prior sensitivity


@dataclass(frozen=True)
class Probability(PlainParameter):
    """It has a Beta(a, b) prior, and is sampled as a logit."""

    prior: Beta


@dataclass(frozen=True)
class Coefficient(PlainParameter):
    """It has a normal prior with mean 0 and this SD, and adds to a logit."""

    prior: float


class Block:
    """The parameters of one part of the model. A subclass overrides only what it has.

    Most have only `plain` ones. Those with a sampling scale of their own are declared in
    stan/tag_resight.stan too, and have `sizes`, `stan_data` and `starts`.
    """

    option = ""  # without which a model lacks this part
    names: tuple[str, ...] = ()  # that it adds to results besides its plain parameters' own

    def __init__(self, design: Design) -> None:
        self.design, self.model = design, design.variant.model
        self.priors = self.model.priors

    @property
    def is_used(self) -> bool:
        """If not, only its `stan_data` and `starts` are asked for, and they are of size 0."""
        return not self.option or self.option in switched_on(self.model)

    @property
    def makes_a_ridge(self) -> bool:
        """Whether it trades off against other rates, so that the sampler needs a dense metric."""
        return False

    def plain(self) -> Iterator[PlainParameter]:
        """Each is known to `_process.rates` by its name."""
        return iter(())

    def sizes(self) -> dict[str, int]:
        """How many values each of its other parameters adds to the `Vector`, in Stan's order."""
        return {}

    def stan_data(self) -> dict[str, Any]:
        return {}

    def starts(self) -> Starts:
        """In the order in which Stan declares them."""
        return {}

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        """Add its variables to the posterior, from Stan's draws and the plain parameters'."""

    def unlabel(self, posterior: Arrays) -> Arrays:
        """Undo `label`: the draws of each parameter that is not there under its own name."""
        return {}

    def log_prior(self, posterior: Arrays) -> Iterator[np.ndarray]:
        """Of its demographic parameters that are not plain, for power-scaling."""
        return iter(())

    def informed(self) -> dict[str, Any]:
        """By quantity, whether any data bear on it. If not, it is left out of the summary."""
        return {}

    @property
    def spread(self) -> float:
        """A guess at the posterior SD of a logit that every sighting informs."""
        return min(1, 6 / (self.design.encounters.days.sum() + 1) ** 0.5)


def stored_logit(chances: np.ndarray) -> np.ndarray:
    """A stored chance can have been rounded to 0 or 1."""
    return logit(chances.clip(1e-300, 1 - 1e-16))
