"""The search for a density's highest mode, by L-BFGS on a scale that makes it about round."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from pakake.tag_resight._posterior.density import Density

_STEPS = (50, 50, 150, 300, 500)  # of a search, on each scale in turn
_FIRST = 8  # steps on a scale that was worked out far from any mode
_FLAT, _LEVEL = 0.003, 1e-6  # the slope by the SD, at a mode and at a polished one
_NEAR = 1  # in SDs: from so near to a known mode, a search would only find it again
_DEEPEST = 1e6  # stands in for an impossible point, from which the line search can then step back


class Peak(NamedTuple):
    """A mode, or the highest point so far."""

    height: float  # the log density
    at: np.ndarray  # on the sampler's scale


def highest(density: Density, starts: Iterable[np.ndarray]) -> Peak | None:
    """Of the modes that these starts lead to. Of equal ones, it is the first."""
    return max(every_peak(density, starts), key=lambda peak: round(peak.height, 2), default=None)


def polished(density: Density, peak: Peak) -> Peak:
    """The same mode, as exactly as rounding allows."""
    for _ in range(2):
        peak = _climb(density, peak, density.scale(peak.at), _STEPS[2], [], _LEVEL)[0]
    return peak


def every_peak(density: Density, starts: Iterable[np.ndarray]) -> list[Peak]:
    """The modes that these starts lead to, each once.

    The scale is worked out again only while a search is slow to end. One that never ends gives no
    mode.
    """
    peaks, scale = list[Peak](), None
    for start in starts:
        reached = Peak(density(start)[0], start)
        for turn, steps in enumerate(_STEPS if np.isfinite(reached.height) else ()):
            if turn or scale is None:
                scale = density.scale(reached.at)
            reached, ended = _climb(
                density, reached, scale, steps if turn or peaks else _FIRST, peaks
            )
            if ended:
                if not any(reached is peak for peak in peaks):
                    peaks.append(reached)
                break
    return peaks


def _climb(
    density: Density,
    start: Peak,
    scale: np.ndarray,
    steps: int,
    known: list[Peak],
    flat: float = _FLAT,
) -> tuple[Peak, bool]:
    """Where these steps lead, and whether that is a mode."""
    places = [(peak, np.linalg.solve(scale, peak.at - start.at)) for peak in known]

    def depth(step: np.ndarray) -> tuple[float, np.ndarray]:
        height, gradient = density(start.at + scale @ step)
        return min(start.height - height, _DEEPEST), -gradient @ scale

    def found_again(at: OptimizeResult) -> Peak | None:
        higher = ((peak, place) for peak, place in places if peak.height > start.height - at.fun)
        return next((peak for peak, place in higher if np.linalg.norm(at.x - place) < _NEAR), None)

    def stop_there(intermediate_result: OptimizeResult) -> None:
        if found_again(intermediate_result):
            raise StopIteration

    options = {"maxiter": steps, "maxcor": 30, "gtol": flat, "ftol": 0}
    end = minimize(
        depth, 0 * start.at, jac=True, method="L-BFGS-B", options=options, callback=stop_there
    )
    if peak := found_again(end):
        return peak, True
    return Peak(start.height - end.fun, start.at + scale @ end.x), np.abs(end.jac).max() <= _FLAT
