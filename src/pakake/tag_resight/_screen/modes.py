"""A model at its posterior mode."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import log_expit

from pakake._declaring import Suspect
from pakake.engines._optimising import find_optimum
from pakake.engines.draws import Draws
from pakake.errors import PakakeError
from pakake.tag_resight._posterior.climbing import Peak, highest
from pakake.tag_resight._posterior.density import Density, Point, flat, inverse_root
from pakake.tag_resight._posterior.suspects import suspects
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws

_DRAWS, _WIDENING = 100, 1.25  # the normal approximation is too narrow
_LEAST_CURVATURE, _RAW_SD_OF_NOTHING = 0.01, -20


def rough_interval(draws: Any) -> np.ndarray:
    """95%, from the few draws of `Mode.nearby`. It is for choosing models, not for reporting."""
    return np.nanmean(draws) + np.array([-2, 2]) * np.nanstd(draws)


class Mode(NamedTuple):
    """The highest of the modes that are reached from several starts. It is small to keep or send.

    Attributes:
        aic: Twice the number of parameters, less twice the log posterior at the mode. The prior is
            scaled to a peak of 1, so that its constants cancel between models and a new parameter
            is charged for it only as far as it strays. Differences are read as AIC's are. A
            formula's random effects are integrated out, and count by their SD alone.
        as_draws: The mode, as Stan's one draw.
        suspects: With misreads, the records that are likeliest to be so.
    """

    aic: float
    point: Point
    as_draws: Draws
    suspects: list[Suspect]


def find_mode(design: Design, near: Point | None = None) -> Mode:
    """`near` is the mode of a similar model, which gives one more start."""
    density = Density(design)
    centre, peak, of_prior = density.centre, highest(density, density.starts(near)), []
    ends = dict(zip(centre, np.cumsum([len(values) for values in centre.values()]), strict=True))
    random = np.arange(-design.effects.is_random.sum(), 0) + ends["random_raw"]
    their_sds = np.arange(-len(design.effects.random_terms), 0) + ends["knot_sd_raw"]
    for start in (flat(centre), peak.at) if peak else ():
        with suppress(RuntimeError):  # the search has found no mode
            of_prior.append(_peak_of_the_prior(density, start, their_sds))
    if not (peak and of_prior):
        raise PakakeError(
            "The screen of assumptions found no mode for an extension of the leading model. Set "
            "reports.main.assumption_models to [classes_full], or to [] for no test."
        )
    point = dict(zip(centre, np.split(peak.at, list(ends.values())[:-1]), strict=True))
    free = len(peak.at) - len(random) - len(centre["exponent_raw"])  # which its prior all but fixes
    height = _integrated(density, peak, random) - _log_jacobian(peak.at[their_sds])
    aic, misread = float(2 * free - 2 * (height - max(of_prior))), []
    if design.variant.model.misreads:
        process = density.process_at(peak.at)
        misread = suspects(process.study, process.chance_misread)
    return Mode(aic, point, density.draws(peak.at[None]), misread)


def _peak_of_the_prior(density: Density, start: np.ndarray, sds: np.ndarray) -> float:
    """The SDs at these places are taken on their own scale, where their prior peaks at 0."""
    peak = find_optimum(density.prior, start)
    if not len(sds):
        return float(peak.lp)
    at = peak.unconstrained.copy()
    at[sds] = _RAW_SD_OF_NOTHING
    return float(density.prior.log_prob_grad(at)[0] - _log_jacobian(at[sds]))


def _log_jacobian(raw_sds: np.ndarray) -> float:
    """Of an SD in its value on the sampler's scale, but for a constant."""
    return float(log_expit(raw_sds).sum())


def _integrated(density: Density, peak: Peak, random: np.ndarray) -> float:
    """The height with these random effects integrated out, by Laplace's approximation.

    On the sampler's scale their curvature would be 1 if the guess at their information were right.
    """
    if not len(random):
        return peak.height
    curvatures = np.linalg.eigvalsh(density.curvature(peak.at, random))
    return float(peak.height - np.log(curvatures.clip(min=_LEAST_CURVATURE)).sum() / 2)


def nearby(design: Design, mode: Mode) -> xr.Dataset:
    """The mode, and draws from the normal distribution that has the posterior's curvature there."""
    density, at = Density(design), flat(mode.point)
    normal = np.random.default_rng(0).standard_normal((_DRAWS, len(at)))
    points = at + _WIDENING * normal @ inverse_root(density.curvature(at)) * density.guessed_sd
    # Where the data say little, a draw can be so far out that Stan would refuse it.
    possible = [density.is_possible(point) for point in points]
    return label_draws(design, density.draws(np.vstack([at, points[possible]])))
