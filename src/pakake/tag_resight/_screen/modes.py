"""A model at its posterior mode."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pakake.engines.draws import Draws
from pakake.errors import PakakeError
from pakake.tag_resight._posterior.climbing import highest
from pakake.tag_resight._posterior.density import Density, inverse_root
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws

Point = dict[str, Any]  # the values of each of Stan's parameters, on the sampler's scale
# Starts for `recording_raw`: that nearly every pup is recorded, and that many are missed.
_RECORDING = (-10.0, 6.0)
_DRAWS, _WIDENING = 100, 1.25  # the normal approximation is too narrow


def rough_interval(draws: Any) -> np.ndarray:
    """95%, from the few draws of `Mode.nearby`. It is for choosing models, not for reporting."""
    return np.nanmean(draws) + np.array([-2, 2]) * np.nanstd(draws)


class Mode(NamedTuple):
    """The highest of the modes that are reached from several starts. It is small to keep or send.

    Attributes:
        aic: Twice the number of parameters, less twice the log posterior at the mode. The prior is
            scaled to a peak of 1, so that its constants cancel between models and a new parameter
            is charged for it only as far as it strays. Differences are read as AIC's are.
        as_draws: The mode, as Stan's one draw.
    """

    aic: float
    point: Point
    as_draws: Draws


def find_mode(design: Design, near: Point | None = None) -> Mode:
    """`near` is the mode of a similar model, which gives one more start."""
    density = Density(design)
    centre = {name: values for name, (values, _) in density.given.guess.items()}
    peak, of_prior = highest(density, map(_flat, _starts(density, centre, near or {}))), []
    for start in (_flat(centre), peak.at) if peak else ():
        with suppress(RuntimeError):  # a line search has failed
            of_prior.append(density.prior.optimize(init=start, iter=5000).lp)
    if not (peak and of_prior):
        raise PakakeError(
            "The screen of assumptions found no mode for an extension of the leading model. Set "
            "reports.main.assumption_models to [classes_full], or to [] for no test."
        )
    ends = np.cumsum([len(values) for values in centre.values()])
    point = dict(zip(centre, np.split(peak.at, ends[:-1]), strict=True))
    free = len(peak.at) - len(centre["exponent_raw"])  # which its prior all but fixes
    return Mode(2 * free - 2 * (peak.height - max(of_prior)), point, density.draws(peak.at[None]))


def nearby(design: Design, mode: Mode) -> xr.Dataset:
    """The mode, and draws from the normal distribution that has the posterior's curvature there."""
    density, at = Density(design), _flat(mode.point)
    normal = np.random.default_rng(0).standard_normal((_DRAWS, len(at)))
    points = at + _WIDENING * normal @ inverse_root(density.curvature(at)) * density.guessed_sd
    # Where the data say little, a draw can be so far out that Stan would refuse it.
    possible = [np.isfinite(density.height(point)) for point in points]
    return label_draws(design, density.draws(np.vstack([at, points[possible]])))


def _flat(point: Point) -> np.ndarray:
    return np.concatenate(list(point.values()))


def _starts(density: Density, centre: Point, near: Point) -> Iterator[Point]:
    carried = {name: own for name, own in near.items() if len(own) == len(centre[name])}
    recording = [{"recording_raw": [raw]} for raw in _RECORDING if centre["recording_raw"]]
    if near:
        yield centre | carried
    if density.given.modes and density.given.modes[0].keys() <= carried.keys():
        # The similar model has the same hidden classes, and has tried each of their modes.
        yield from (centre | carried | pups for pups in recording)
        return
    for classes in density.given.modes or [{}]:
        yield from (centre | classes | pups for pups in recording or [{}])
    yield from density.given.starting_values(1, seed=0)
