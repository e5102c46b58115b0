"""Find the sampler's metric once, from a pilot chain or earlier draws, for all chains to share.

Stan's own adaptation has each chain estimate it from a few hundred draws, which takes a third of
a run and is poor for a dense metric. With a warm-up too short for that, Stan tunes only the step.
"""

from dataclasses import dataclass, field

import numpy as np

from pakake.config.models import Sampler
from pakake.engines import _warping, embedded
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput

Point = dict[str, list[float]]  # by parameter
STAN_ADAPTS_FROM = 150  # warm-up iterations
_FEWEST_DRAWS = 400  # for a pilot to be worth its cost
_PILOT_DRAWS, _PILOT_DEPTH, _HESSIANS = 200, 7, 10
# These guess their posterior with no look at the data. From so far out, a chain can be flung into a
# tail that a short warm-up never leaves.
_STARTED_FROM_THE_PILOT = {"integrated"}
_OVERDISPERSION = 2


@dataclass(frozen=True)
class Tuned(StanInput):
    """A `StanInput` whose metric and starting points have been worked out already."""

    covariance: np.ndarray = field(default_factory=lambda: np.zeros(0))
    starts: list[Point] = field(default_factory=list)

    def starting_values(self, chains: int, seed: int) -> list[Point]:
        return self.starts

    def inverse_metric(self) -> np.ndarray:
        return self.covariance if self.metric == "dense_e" else self.covariance.diagonal().copy()


def piloted(given: StanInput, settings: Sampler, warp: bool = False) -> StanInput:
    """The input, tuned by a short pilot chain; or as it is, if a pilot would not pay.

    The chains' starts stay more dispersed than the posterior. Only stanli can `warp`.
    """
    if settings.warmup >= STAN_ADAPTS_FROM or settings.chains * settings.draws < _FEWEST_DRAWS:
        return given
    length = {"chains": 1, "warmup": STAN_ADAPTS_FROM, "draws": _PILOT_DRAWS, "thin": 1}
    effort = {"target_accept": 0.8, "max_depth": min(settings.max_depth, _PILOT_DEPTH)}
    plain = StanInput(given.program, given.data, given.guess)
    pilot = embedded.sample(plain, settings.model_copy(update=length | effort), threads=1)
    if given.program in _STARTED_FROM_THE_PILOT:
        return _tuned(given, pilot, _spread_out(given, pilot, settings.chains), warp)
    return _tuned(given, pilot, given.starting_values(settings.chains, settings.seed), warp)


def _spread_out(given: StanInput, pilot: Draws, chains: int) -> list[Point]:
    """Evenly spaced draws of the pilot, each moved further from its median."""
    medians = {name: np.median(pilot[name][0], axis=0) for name in given.guess}
    return [
        {
            name: (median + _OVERDISPERSION * (pilot[name][0, draw] - median)).round(6).tolist()
            for name, median in medians.items()
        }
        for draw in np.linspace(0, _PILOT_DRAWS - 1, chains, dtype=int)
    ]


def resumed(given: StanInput, earlier: Draws, warp: bool = False) -> StanInput:
    """The input, tuned by earlier draws, with each chain starting where it ended."""
    ends = {name: earlier[name][:, -1].tolist() for name in given.guess}
    starts = [dict(zip(ends, chain, strict=True)) for chain in zip(*ends.values(), strict=True)]
    return _tuned(given, earlier, starts, warp)


def _tuned(given: StanInput, draws: Draws, starts: list[Point], warp: bool) -> Tuned:
    points = np.concatenate([draws[name] for name in given.guess], axis=2)
    points = points.reshape(-1, points.shape[2])
    guessed = np.concatenate([sd for _, sd in given.guess.values()])
    seen = np.where(np.ptp(points, axis=0) > 0, points.std(axis=0), guessed)
    least = [given.least_sd.get(name, np.zeros(len(c))) for name, (c, _) in given.guess.items()]
    sd = np.maximum(seen, np.concatenate(least))
    if warp and given.program in _warping.PROGRAMS:
        curves = _warping.fitted_warp(embedded.compile_model(given), points, sd)
        flat = np.array([np.concatenate([start[name] for name in given.guess]) for start in starts])
        starts = [{_warping.SAMPLED: u} for u in curves.inverse(flat).round(6).tolist()]
        points = curves.inverse(points)
        sd = sd / seen * np.where(np.ptp(points, axis=0) > 0, points.std(axis=0), 1)
        guess = {_warping.SAMPLED: ([0.0] * len(sd), [1.0] * len(sd))}
        given = StanInput(given.program, given.data | curves.stan_data(), guess, given.metric)
    # A dense metric pays where the gradient costs more than multiplying by it does.
    dense = given.metric == "dense_e" or given.data.get("n_edge", 0) > len(sd) ** 2 / 2
    metric, covariance = "dense_e" if dense else "diag_e", _covariance(given, points, sd)
    return Tuned(given.program, given.data, given.guess, metric, covariance, starts)


def _covariance(given: StanInput, points: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Curvature gives the correlations. It understates the spread of a skewed parameter, and the
    draws' SD makes steps too long for its steep side, so each scale lies between."""
    model, curvature = embedded.compile_model(given), np.zeros((len(sd), len(sd)))
    for point in points[:: max(len(points) // _HESSIANS, 1)][:_HESSIANS]:
        slope = model.log_prob_grad(point)[1]
        nudged = np.array([model.log_prob_grad(point + step)[1] for step in np.diag(1e-4 * sd)])
        curvature += np.nan_to_num((slope - nudged) * sd / 1e-4 / _HESSIANS, posinf=0, neginf=0)
    values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
    covariance = (vectors / np.maximum(np.abs(values), 0.05)) @ vectors.T
    scale = sd * covariance.diagonal() ** -0.33
    # Rounded, so that the last bits of linear algebra do not change the draws.
    return ((covariance + covariance.T) / 2).round(6) * np.outer(*[_to_four_figures(scale)] * 2)


def _to_four_figures(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.4g}") for value in values])
