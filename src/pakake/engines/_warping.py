"""Give each skewed parameter a scale on which it is about normal. The posterior stays as it is.

A rate that may well be 1, or a sighting chance with few data, has a wall on one side and a long
tail on the other. Steps short enough for the wall cross the tail slowly. So the sampler moves in u,

    parameter = centre + slope u + side bend (z + sqrt(1 + z^2))^2,    z = side u - knee,

which is linear toward the wall and quadratic beyond the knee, as an exponential tail needs. A
parameter with a second mode also gains

    jump inv_logit((u - valley) / width),

which takes chains quickly over the valley between the two. The curve rises everywhere and its
Jacobian is counted, so a poor fit costs speed and never correctness.
"""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import expit, ndtr

# The programs for which this has been measured to pay.
PROGRAMS = {"tag_resight"}
SAMPLED, ADDED_COLUMNS = "warped", ("warped", "warp_log_slope")
# The normal scores of the quantiles that a curve is fitted to, without a jump and with one.
_SCORES, _FINE_SCORES = np.linspace(-3.3, 3.3, 23), np.linspace(-3.8, 3.8, 153)
_SHAPES = list(product((1.0, -1.0), (-1.0, 0.0, 1.0, 2.0, 3.0)))  # side and knee
_JUMPS = list(product(np.arange(-3.4, 3.5, 0.2), (0.1, 0.2)))  # valley and width
_DROP, _MOST_STEPS, _GROWTH = 14, 9, 1.45  # a profile ends this far down, in steps that grow
_DRAWS_AVERAGED, _FINE_STEPS = 8, 40  # for a parameter that may have a second mode
# Where a parameter is much narrower given the others, it lies on a ridge that a warp would bend.
_LEAST_SHARE_OF_SD = 0.6


@dataclass(frozen=True)
class Warp:
    """The curve from the sampler's scale to the model's, with a value for each parameter."""

    centre: np.ndarray
    slope: np.ndarray
    bend: np.ndarray
    side: np.ndarray
    knee: np.ndarray
    jump: np.ndarray
    valley: np.ndarray
    width: np.ndarray

    def __call__(self, u: np.ndarray) -> np.ndarray:
        smooth = self.centre + self.slope * u + self.bend * _tail(u, self.side, self.knee)
        return smooth + self.jump * expit((u - self.valley) / self.width)

    def inverse(self, parameters: np.ndarray) -> np.ndarray:
        """The points on the sampler's scale that give these parameters, by bisection."""
        u = np.zeros_like(parameters)
        reach = (parameters - self(u)) / self.slope  # no part of the curve is flatter than that
        for _ in range(50):
            reach = np.abs(reach) / 2 * np.sign(parameters - self(u))
            u = u + reach
        return u

    def stan_data(self) -> dict[str, Any]:
        """The further data that the program from `warped_source` takes."""
        arrays = {f"warp_{name}": values.tolist() for name, values in asdict(self).items()}
        return arrays | {"n_warped": len(self.centre)}


def warped_source(source: str) -> str:
    """The program, with its parameters as transformed ones of the same names."""
    block = re.search(r"(?ms)^parameters \{\n(.*?)^\}\ntransformed parameters \{\n", source)
    assert block
    declared = re.findall(r"vector\[(.*?)\] (\w+);", block[1])
    starts = ["".join(f"({size}) + " for size, _ in declared[:n]) for n in range(len(declared))]
    slices = "".join(
        f"{name} = segment(plain, {start}1, {size});\n"
        for (size, name), start in zip(declared, starts, strict=True)
    )
    fields = "".join(f"vector[n_warped] warp_{name};\n" for name in Warp.__annotations__)
    # The 0 lets a last vector of no elements start within the whole.
    transform = f"""parameters {{ vector[n_warped] {SAMPLED}; }}
transformed parameters {{
{block[1]}real warp_log_slope;
{{
vector[n_warped] z = warp_side .* {SAMPLED} - warp_knee;
vector[n_warped] hyperbola = sqrt(1 + square(z));
vector[n_warped] curve = warp_bend .* square(z + hyperbola);
vector[n_warped] crossed = inv_logit(({SAMPLED} - warp_valley) ./ warp_width);
vector[n_warped] jumped = warp_jump .* crossed;
vector[n_warped + 1] plain
    = append_row(warp_centre + warp_slope .* {SAMPLED} + warp_side .* curve + jumped, 0);
warp_log_slope
    = sum(log(warp_slope + 2 * curve ./ hyperbola + jumped .* (1 - crossed) ./ warp_width));
{slices}}}
"""
    source = source.replace(block[0], transform)
    source = source.replace("\ndata {\n", f"\ndata {{\nint n_warped;\n{fields}")
    return source.replace("\nmodel {\n", "\nmodel {\ntarget += warp_log_slope;\n")


def fitted_warp(model: Any, points: np.ndarray, sd: np.ndarray) -> Warp:
    """Fit a curve for each parameter, to the density along its axis through the draws' middle.

    That shows a tail, or a second mode, which a short pilot chain has not entered.
    """
    middle = np.median(points, axis=0)
    rows = []
    for axis in range(len(middle)):
        places, heights, _ = profile = _profile(model, middle, axis, sd[axis])
        curve = None
        if len(places) > 2 and np.isfinite(heights).all():
            quantiles = _quantiles(_SCORES, places, _density(*profile))
            alone = (np.interp(1, _SCORES, quantiles) - np.interp(-1, _SCORES, quantiles)) / 2
            if _has_a_shoulder(*profile):
                curve = _curve_with_a_jump(model, points, axis, places)
            elif alone >= _LEAST_SHARE_OF_SD * sd[axis]:
                curve = _fitted_curve(_SCORES, quantiles)
        rows.append(curve or (middle[axis], sd[axis], 0.0, 1.0, 0.0, 0.0, 0.0, 1.0))
    # Rounded, so that the last bits of linear algebra do not change the draws.
    return Warp(*np.vectorize(lambda value: float(f"{value:.4g}"))(np.array(rows).T))


def _tail(u: np.ndarray, side: Any, knee: Any) -> np.ndarray:
    z = side * u - knee
    return side * (z + np.sqrt(1 + z * z)) ** 2


def _probe(model: Any, start: np.ndarray, axis: int, value: float) -> tuple[float, float, float]:
    """That value, and the log density and its slope if one parameter is moved there."""
    point = start.copy()
    point[axis] = value
    density, gradient = model.log_prob_grad(point)
    return value, density, gradient[axis]


def _profile(model: Any, start: np.ndarray, axis: int, sd: float) -> np.ndarray:
    """Places along the axis, their log densities and their slopes."""
    profile = [_probe(model, start, axis, start[axis])]
    for direction in (sd, -sd):
        for distance in np.cumsum(direction * _GROWTH ** np.arange(_MOST_STEPS)):
            probe = _probe(model, start, axis, start[axis] + distance)
            if not np.isfinite(probe).all():
                break
            profile.append(probe)
            if probe[1] < max(one[1] for one in profile) - _DROP:
                break
    return np.array(sorted(profile)).T


def _has_a_shoulder(places: np.ndarray, heights: np.ndarray, slopes: np.ndarray) -> bool:
    """Whether the log density is clearly not concave: some probe lies above another's tangent."""
    tangents = (
        heights[:-1] + slopes[:-1] * np.diff(places),
        heights[1:] - slopes[1:] * np.diff(places),
    )
    return bool(np.max([heights[1:] - tangents[0], heights[:-1] - tangents[1]]) > 1)


def _curve_with_a_jump(
    model: Any, points: np.ndarray, axis: int, places: np.ndarray
) -> tuple[float, ...] | None:
    """A second mode's weight hangs on the other parameters, so several draws' are averaged."""
    places, densities = np.linspace(places[0], places[-1], _FINE_STEPS), []
    for point in points[:: max(len(points) // _DRAWS_AVERAGED, 1)]:
        profile = np.array([_probe(model, point, axis, place) for place in places]).T
        if np.isfinite(profile).all():
            densities.append(_density(*profile))
    if not densities:
        return None
    quantiles = _quantiles(_FINE_SCORES, places, np.mean(densities, axis=0))
    return _fitted_curve(_FINE_SCORES, quantiles, _JUMPS)


def _density(places: np.ndarray, heights: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """On an even grid from the first place to the last. It sums to 1."""
    grid = np.linspace(places[0], places[-1], 600)
    between = _cubic(grid, places, heights, slopes).clip(max=heights.max() + 1)
    density = np.exp(between - between.max())
    return density / density.sum()


def _quantiles(scores: np.ndarray, places: np.ndarray, density: np.ndarray) -> np.ndarray:
    grid = np.linspace(places[0], places[-1], len(density))
    return np.interp(ndtr(scores), density.cumsum() - density / 2, grid)


def _cubic(grid: np.ndarray, x: np.ndarray, y: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Hermite's interpolation. SciPy's takes longer to import than all of this takes to run."""
    n = np.searchsorted(x, grid, side="right").clip(1, len(x) - 1) - 1
    width = x[n + 1] - x[n]
    t, rise = (grid - x[n]) / width, y[n + 1] - y[n]
    bulge = (1 - t) * (slope[n] * width - rise) - t * (slope[n + 1] * width - rise)
    return y[n] + t * rise + t * (1 - t) * bulge


def _fitted_curve(
    scores: np.ndarray, quantiles: np.ndarray, jumps: Sequence[tuple[float, float]] = ()
) -> tuple[float, ...] | None:
    """The fields of `Warp`, by least squares with each error measured on the scale of u."""
    spacing = np.gradient(quantiles, scores).clip(min=1e-9)
    weight = np.exp(-(scores**2) / 8) / spacing
    # A row for each shape with no jump, and with each of the jumps.
    forms = [(*shape, *jump) for shape, jump in product(_SHAPES, [(np.inf, 1.0), *jumps])]
    side, knee, valley, width = np.array(forms).T[..., None]
    columns = 1, scores, _tail(scores, side, knee), expit((scores - valley) / width)
    terms, target = np.stack(np.broadcast_arrays(*columns), axis=1) * weight, quantiles * weight
    coefficients = (target @ np.linalg.pinv(terms)).round(12)
    errors = np.square((coefficients[:, None] @ terms)[:, 0] - target).sum(axis=1)
    centre, slope, bend, height = coefficients.T
    rises = (slope > 0.1 * np.median(spacing)) & (bend >= 0) & (height >= 0)
    if not rises.any():
        return None
    best = np.flatnonzero(rises)[errors[rises].argmin()]
    jump = forms[best][2:] if np.isfinite(valley[best]) else (0.0, 1.0)
    return centre[best], slope[best], bend[best], *forms[best][:2], height[best], *jump
