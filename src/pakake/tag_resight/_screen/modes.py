"""A model at its posterior mode, which takes a fraction of a second to find."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import stanli
import xarray as xr

from pakake.engines.draws import Draws
from pakake.engines.embedded import compile_model
from pakake.engines.inputs import StanInput
from pakake.errors import PakakeError
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.stan_data import stan_input

Point = dict[str, Any]  # the values of each of Stan's parameters
_WEIGHTS = {"root_count", "days_seen", "days_missed", "log_binomial_coefficients", "mixture_count"}
# Starts for `recording_raw`: that nearly every pup is recorded, and that many are missed.
_RECORDING = (-10.0, 6.0)
_DRAWS, _WIDENING = 100, 1.25  # the normal approximation is too narrow


def without_likelihood(given: StanInput) -> StanInput:
    """The same program and parameters, with only the prior."""
    zeroed = {
        name: (0.0 * np.array(given.data[name])).tolist() for name in _WEIGHTS & given.data.keys()
    }
    return replace(given, data=given.data | zeroed)


def rough_interval(draws: Any) -> np.ndarray:
    """95%, from the few draws of `Mode.nearby`. It is for choosing models, not for reporting."""
    return np.nanmean(draws) + np.array([-2, 2]) * np.nanstd(draws)


class Mode:
    """The highest of the modes that are reached from several starts.

    Attributes:
        aic: Twice the number of parameters, less twice the log posterior at the mode. The prior is
            scaled to a peak of 1, so that its constants cancel between models and a new parameter
            is charged for it only as far as it strays. Differences are read as AIC's are.
        point: The mode, on the sampler's scale.
    """

    def __init__(self, design: Design, near: Point | None = None) -> None:
        """`near` is the mode of a similar model, which gives one more start."""
        given = stan_input(design)
        self.design, self._model = design, compile_model(given)
        self._guessed_sd = np.concatenate([sd for _, sd in given.guess.values()])
        centre = {name: values for name, (values, _) in given.guess.items()}
        height, self._at = _highest(self._model, _starts(given, centre, near or {}))
        ends = np.cumsum([len(values) for values in centre.values()])
        self.point: Point = dict(zip(centre, np.split(self._at, ends[:-1]), strict=True))
        of_prior, _ = _highest(compile_model(without_likelihood(given)), [centre, self.point])
        free = len(self._at) - len(centre["exponent_raw"])  # which its prior all but fixes
        self.aic = 2 * free - 2 * (height - of_prior)

    @cached_property
    def posterior(self) -> xr.Dataset:
        """With the mode as its one draw."""
        return label_draws(self.design, self.as_draws)

    @cached_property
    def as_draws(self) -> Draws:
        """The mode, as Stan's one draw."""
        return self._draws(self._at[None])

    def nearby(self) -> xr.Dataset:
        """Draws from the normal distribution that has the posterior's curvature at the mode."""
        guessed, slope = self._guessed_sd, self._model.log_prob_grad(self._at)[1]
        nudged = [self._model.log_prob_grad(self._at + step)[1] for step in np.diag(1e-4 * guessed)]
        curvature = np.nan_to_num((slope - np.array(nudged)) * guessed / 1e-4)
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        # The symmetric root is the same whichever signs the eigenvectors are given.
        root = (vectors / np.sqrt(np.abs(values).clip(min=1e-3))) @ vectors.T
        normal = np.random.default_rng(0).standard_normal((_DRAWS, len(guessed)))
        points = self._at + _WIDENING * normal @ root * guessed
        # Where the data say little, a draw can be so far out that Stan would refuse it.
        possible = [np.isfinite(np.append(*self._model.log_prob_grad(x))).all() for x in points]
        return label_draws(self.design, self._draws(np.vstack([self._at, points[possible]])))

    def _draws(self, points: np.ndarray) -> Draws:
        """Stan gives its transformed parameters only with a transition: here, too short to move."""
        fit = self._model.sample(
            chains=len(points), parallel_chains=1, warmup=0, samples=1, inits=points, refresh=0,
            adapt_engaged=False, step_size=1e-200, max_depth=1,
        )  # fmt: skip
        return Draws(list(fit.names), fit.draws().swapaxes(0, 1), 0)


def _starts(given: StanInput, centre: Point, near: Point) -> Iterator[Point]:
    if near:
        yield centre | {name: own for name, own in near.items() if len(own) == len(centre[name])}
    recording = [{"recording_raw": [raw]} for raw in _RECORDING if centre["recording_raw"]]
    for classes in given.modes or [{}]:
        yield from (centre | classes | pups for pups in recording or [{}])
    yield from given.starting_values(1, seed=0)


def _highest(model: stanli.Model, starts: Iterable[Point]) -> tuple[float, np.ndarray]:
    """The log density at the highest mode, and that mode. Of equal ones, it is the first."""
    peaks = []
    for start in starts:
        with suppress(RuntimeError):  # a line search has failed
            peaks.append(model.optimize(init=np.concatenate(list(start.values())), iter=5000))
    if not peaks:
        raise PakakeError(
            "The screen of assumptions found no mode for an extension of the leading model. Set "
            "reports.main.assumption_models to [classes_full], or to [] for no test."
        )
    best = max(peaks, key=lambda peak: round(peak.lp, 2))
    return best.lp, best.unconstrained
