"""Give each skewed parameter a scale on which it is about normal. The posterior stays as it is.

A rate that may well be 1, or a sighting chance with few data, has a wall on one side and a long
tail on the other. Steps short enough for the wall cross the tail slowly. So the sampler moves in u,

    parameter = centre + slope u + side bend (z + sqrt(1 + z^2))^2,    z = side u - knee,

which is linear toward the wall and quadratic beyond the knee, as an exponential tail needs. That
rises everywhere and its Jacobian is counted, so a poor fit costs speed and never correctness.
"""

import re
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtr

# The programs for which this has been measured to pay.
PROGRAMS = {"tag_resight"}
SAMPLED, ADDED_COLUMNS = "warped", ("warped", "warp_log_slope")
_SCORES = np.linspace(-3.3, 3.3, 23)  # of the quantiles that the curve is fitted to
_SHAPES = list(product((1.0, -1.0), (-1.0, 0.0, 1.0, 2.0, 3.0)))  # side and knee
_DROP, _MOST_STEPS, _GROWTH = 9, 9, 1.45  # a profile ends this far down, in steps that grow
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

    def __call__(self, u: np.ndarray) -> np.ndarray:
        return self.centre + self.slope * u + self.bend * _tail(u, self.side, self.knee)

    def inverse(self, parameters: np.ndarray) -> np.ndarray:
        """The points on the sampler's scale that give these parameters.

        They are found by Newton's method, which converges since each curve is convex or concave.
        """
        u = np.zeros_like(parameters)
        for _ in range(100):
            z = self.side * u - self.knee
            root = np.sqrt(1 + z * z)
            step = (self(u) - parameters) / (self.slope + 2 * self.bend * (z + root) ** 2 / root)
            u = u - step
            if np.abs(step).max() < 1e-10:
                break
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
vector[n_warped + 1] plain
    = append_row(warp_centre + warp_slope .* {SAMPLED} + warp_side .* curve, 0);
warp_log_slope = sum(log(warp_slope + 2 * curve ./ hyperbola));
{slices}}}
"""
    source = source.replace(block[0], transform)
    source = source.replace("\ndata {\n", f"\ndata {{\nint n_warped;\n{fields}")
    return source.replace("\nmodel {\n", "\nmodel {\ntarget += warp_log_slope;\n")


def fitted_warp(model: Any, points: np.ndarray, sd: np.ndarray) -> Warp:
    """Fit a curve for each parameter, to the density along its axis through the draws' middle.

    That shows a tail which a short pilot chain has not entered.
    """
    middle = np.median(points, axis=0)
    rows = []
    for axis in range(len(middle)):
        quantiles = _quantiles_along(model, middle, axis, sd[axis])
        alone = (np.interp(1, _SCORES, quantiles) - np.interp(-1, _SCORES, quantiles)) / 2
        curve = _fitted_curve(quantiles) if alone >= _LEAST_SHARE_OF_SD * sd[axis] else None
        rows.append(curve or (middle[axis], sd[axis], 0.0, 1.0, 0.0))
    # Rounded, so that the last bits of linear algebra do not change the draws.
    return Warp(*np.vectorize(lambda value: float(f"{value:.4g}"))(np.array(rows).T))


def _tail(u: np.ndarray, side: Any, knee: Any) -> np.ndarray:
    z = side * u - knee
    return side * (z + np.sqrt(1 + z * z)) ** 2


def _quantiles_along(model: Any, start: np.ndarray, axis: int, sd: float) -> np.ndarray:
    def height(value: float) -> tuple[float, float, float]:
        point = start.copy()
        point[axis] = value
        density, gradient = model.log_prob_grad(point)
        return value, density, gradient[axis]

    profile = [height(start[axis])]
    for direction in (sd, -sd):
        for distance in np.cumsum(direction * _GROWTH ** np.arange(_MOST_STEPS)):
            probe = height(start[axis] + distance)
            if not np.isfinite(probe).all():
                break
            profile.append(probe)
            if probe[1] < max(one[1] for one in profile) - _DROP:
                break
    places, heights, slopes = np.array(sorted(profile)).T
    if len(places) < 3 or not np.isfinite(heights).all():
        return np.zeros(len(_SCORES))
    grid = np.linspace(places[0], places[-1], 600)
    between = _cubic(grid, places, heights, slopes).clip(max=heights.max() + 1)
    density = np.exp(between - between.max())
    return np.interp(ndtr(_SCORES), (density.cumsum() - density / 2) / density.sum(), grid)


def _cubic(grid: np.ndarray, x: np.ndarray, y: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Hermite's interpolation. SciPy's takes longer to import than all of this takes to run."""
    n = np.searchsorted(x, grid, side="right").clip(1, len(x) - 1) - 1
    width = x[n + 1] - x[n]
    t, rise = (grid - x[n]) / width, y[n + 1] - y[n]
    bulge = (1 - t) * (slope[n] * width - rise) - t * (slope[n + 1] * width - rise)
    return y[n] + t * rise + t * (1 - t) * bulge


def _fitted_curve(quantiles: np.ndarray) -> tuple[float, ...] | None:
    """By least squares, with each error measured on the scale of u."""
    spacing = np.gradient(quantiles, _SCORES).clip(min=1e-9)
    weight, fits = np.exp(-(_SCORES**2) / 8) / spacing, []
    for side, knee in _SHAPES:
        terms = np.column_stack([np.ones_like(_SCORES), _SCORES, _tail(_SCORES, side, knee)])
        coefs = np.linalg.lstsq(terms * weight[:, None], quantiles * weight)[0]
        if coefs[1] > 0.1 * np.median(spacing) and coefs[2] >= 0:
            fits.append((np.sum((weight * (terms @ coefs - quantiles)) ** 2), *coefs, side, knee))
    return min(fits)[1:] if fits else None
