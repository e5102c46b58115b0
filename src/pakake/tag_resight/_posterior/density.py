"""A model's log posterior, with no graph to build.

The graph repays its cost over a sampler's million gradients, and not over the hundreds of a mode.
Here the forward and backward passes give the likelihood. Stan's own program still gives the priors
and the change of scale, so that they are written once: in place of the likelihood it adds
`slope . parameter`, whose gradient in `slope` is the vector of parameters, and whose gradient in
the rest is the chain rule.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import stanli

from pakake.engines._translating import translated
from pakake.engines.draws import Draws
from pakake.engines.programs import source
from pakake.tag_resight._process.stan_priors import PROGRAM, with_priors
from pakake.tag_resight._process.study import AtDraw, StudyArrays
from pakake.tag_resight.design import Design

_WITHOUT_THE_GRAPH = {
    "functions/sum_product.stan": "",
    "likelihood/chances.stan": "",
    "functions/graph_data.stan": "",
    "likelihood/chances_data.stan": "int n_slope;",
    "likelihood/target.stan": "if (n_slope > 0) target += dot_product(slope, parameter);",
}
_ALL = slice(None)
_NUDGE = 1e-4  # in guessed SDs
# With no prior, this pull toward 0 keeps a logit finite at a boundary. It costs a deviance of 1e-4.
_PULL = 1e-6
# Starts for `recording_raw`: that nearly every pup is recorded, and that many are missed.
_RECORDING = (-10.0, 6.0)
Point = dict[str, Any]  # the values of each of Stan's parameters, on the sampler's scale


def flat(point: Point) -> np.ndarray:
    """Its parameters end to end."""
    return np.concatenate(list(point.values()))


def program() -> str:
    """Stan's, with `slope` in place of the graph."""
    block = "\nparameters {\n"
    return source(PROGRAM, _WITHOUT_THE_GRAPH).replace(block, f"{block}vector[n_slope] slope;\n")


class Density:
    """The log posterior that Stan samples, on the sampler's scale.

    Attributes:
        given: Stan's input without the graph, for its guesses and starts.
        prior: Stan's model of the prior alone.
        has_prior: Set it to False for the likelihood alone.
    """

    def __init__(self, design: Design, study: StudyArrays | None = None) -> None:
        """`study` spares building the design's arrays again."""
        # No replicate is simulated, so each history can pass for an animal of its own.
        self._study = study or StudyArrays(design, np.arange(len(design.encounters)))
        self.has_prior = True
        self.given, self._size = with_priors(self._study.model, {}), self._study.model.vector.size
        self.guessed_sd = np.concatenate([sd for _, sd in self.given.guess.values()])
        self._room = self._study.room_to_filter()
        self.prior, self._chained = (
            stanli.Model(mir=translated(program()), data=self.given.data | {"n_slope": size})
            for size in (0, self._size)
        )

    def __call__(self, point: np.ndarray) -> tuple[float, np.ndarray]:
        """The log density and its gradient. Where either is not finite, they are -inf and 0."""
        with suppress(RuntimeError), np.errstate(all="ignore"):
            height, slope, of_prior = self._at(point)
            if np.isfinite(height):
                gradient = self._stan(point, slope())[2] - of_prior
                if np.isfinite(gradient).all():
                    return height, gradient
        return -np.inf, 0 * point

    def is_possible(self, point: np.ndarray) -> bool:
        """Whether its prior density is above 0, as `draws` needs."""
        with suppress(RuntimeError):
            return bool(np.isfinite(self.prior.log_prob_grad(point)[0]))
        return False

    def _at(self, point: np.ndarray) -> tuple[float, Callable[[], np.ndarray], np.ndarray | int]:
        """The height; a function for its slope in the parameters, besides the prior's; and the part
        of Stan's gradient that is not wanted."""
        log_prior, vector, of_prior = self._stan(point, np.zeros(self._size))
        process = AtDraw(self._study, vector, self._room)
        height = process.log_likelihood @ self._study.frequency
        if self.has_prior:
            return height + log_prior, lambda: process.gradient, 0
        height -= _PULL * vector @ vector / 2
        return height, lambda: process.gradient - _PULL * vector, of_prior

    def starts(self, near: Point | None = None, at_random: int = 1) -> Iterator[np.ndarray]:
        """One in each known mode, and some `at_random`. `near` is the mode of a similar model."""
        centre, modes = self.centre, self.given.modes
        carried = {name: own for name, own in (near or {}).items() if len(own) == len(centre[name])}
        recording = [{"recording_raw": [raw]} for raw in _RECORDING if centre["recording_raw"]]
        if near:
            yield flat(centre | carried)
        if modes and modes[0].keys() <= carried.keys():
            # The similar model has the same hidden classes, and has tried each of their modes.
            yield from (flat(centre | carried | pups) for pups in recording)
            return
        for classes in modes or [{}]:
            yield from (flat(centre | classes | pups) for pups in recording or [{}])
        yield from map(flat, self.given.starting_values(at_random, seed=0))

    @property
    def centre(self) -> Point:
        """The guess at the posterior's."""
        return {name: values for name, (values, _) in self.given.guess.items()}

    def curvature(self, point: np.ndarray, among: np.ndarray | slice = _ALL) -> np.ndarray:
        """Minus the Hessian of these parameters, with each measured in its guessed SD."""
        slope, steps = self(point)[1], np.diag(_NUDGE * self.guessed_sd)[among]
        changes = np.array([slope - self(point + step)[1] for step in steps])
        return self._symmetric(changes, among)

    def process_at(self, point: np.ndarray) -> AtDraw:
        """The study's process at this point. It holds only until the density is next asked."""
        return AtDraw(self._study, self._stan(point, np.zeros(self._size))[1], self._room)

    def scale(self, point: np.ndarray) -> np.ndarray:
        """A root of the posterior's covariance here, as it would be if every state were known."""
        process = self.process_at(point)
        vector, slope = process.vector, process.gradient
        gradient = self._stan(point, slope)[2]
        nudged = [self._stan(point + step, slope) for step in np.diag(_NUDGE * self.guessed_sd)]
        moves = np.array([moved - vector for _, moved, _ in nudged]) / _NUDGE
        curvature = self._symmetric(np.array([gradient - later for *_, later in nudged]))
        curvature += moves @ np.nan_to_num(process.complete_information) @ moves.T
        return self.guessed_sd[:, None] * inverse_root(curvature)

    def draws(self, points: np.ndarray) -> Draws:
        """Stan gives its transformed parameters only with a transition: here, too short to move."""
        fit = self.prior.sample(
            chains=len(points), parallel_chains=1, warmup=0, samples=1, inits=points, refresh=0,
            adapt_engaged=False, step_size=1e-200, max_depth=1,
        )  # fmt: skip
        return Draws(list(fit.names), fit.draws().swapaxes(0, 1), 0)

    def _stan(self, point: np.ndarray, slope: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The log prior plus `slope . parameter`; the parameters; and the gradient."""
        value, gradient = self._chained.log_prob_grad(np.concatenate([slope, point]))
        return value, gradient[: self._size], gradient[self._size :]

    def _symmetric(self, changes: np.ndarray, among: np.ndarray | slice = _ALL) -> np.ndarray:
        scaled = np.nan_to_num(changes * self.guessed_sd / _NUDGE)[:, among]
        return (scaled + scaled.T) / 2


def inverse_root(curvature: np.ndarray) -> np.ndarray:
    """The symmetric one, which is the same whichever signs the eigenvectors are given."""
    values, vectors = np.linalg.eigh(curvature)
    return (vectors / np.sqrt(np.abs(values).clip(min=1e-3))) @ vectors.T
