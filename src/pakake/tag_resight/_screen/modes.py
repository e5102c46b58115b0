"""A model at its posterior mode."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pakake._declaring import Suspect
from pakake.engines.draws import Draws
from pakake.errors import PakakeError
from pakake.tag_resight._posterior.climbing import highest
from pakake.tag_resight._posterior.density import Density, Point, flat, inverse_root
from pakake.tag_resight._posterior.suspects import suspects
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws

_DRAWS, _WIDENING = 100, 1.25  # the normal approximation is too narrow


def rough_interval(draws: Any) -> np.ndarray:
    """95%, from the few draws of `Mode.nearby`. It is for choosing models, not for reporting."""
    return np.nanmean(draws) + np.array([-2, 2]) * np.nanstd(draws)


class Mode(NamedTuple):
    """The highest of the modes that are reached from several starts. It is small to keep or send.

    Attributes:
        aic: Twice the number of parameters, less twice the log posterior at the mode. The prior is
            scaled to a peak of 1, so that its constants cancel between models and a new parameter
            is charged for it only as far as it strays. Differences are read as AIC's are. A
            formula's random effects count by their SD alone, since on the sampler's scale the
            height at the mode is about that with them integrated out.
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
    for start in (flat(centre), peak.at) if peak else ():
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
    free -= design.effects.is_random.sum()
    aic, misread = float(2 * free - 2 * (peak.height - max(of_prior))), []
    if design.variant.model.misreads:
        process = density.process_at(peak.at)
        misread = suspects(process.study, process.chance_misread)
    return Mode(aic, point, density.draws(peak.at[None]), misread)


def nearby(design: Design, mode: Mode) -> xr.Dataset:
    """The mode, and draws from the normal distribution that has the posterior's curvature there."""
    density, at = Density(design), flat(mode.point)
    normal = np.random.default_rng(0).standard_normal((_DRAWS, len(at)))
    points = at + _WIDENING * normal @ inverse_root(density.curvature(at)) * density.guessed_sd
    # Where the data say little, a draw can be so far out that Stan would refuse it.
    possible = [np.isfinite(density.height(point)) for point in points]
    return label_draws(design, density.draws(np.vstack([at, points[possible]])))
