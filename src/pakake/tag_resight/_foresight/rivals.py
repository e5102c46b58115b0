"""Whether further seasons would settle an assumption on which two models differ."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from pakake._declaring import CLEAR_GAIN
from pakake.tag_resight._foresight.longer_study import LongerStudy
from pakake.tag_resight._foresight.work import Work
from pakake.tag_resight._posterior.curvature import NUDGE
from pakake.tag_resight._screen.departures import DEPARTURES

ENDLESS = 100  # times the further seasons' information, which stands for a study without end
_CLEAR = np.sqrt(CLEAR_GAIN + 2)  # in SDs: the size of one parameter that gains so much in AIC


def chances_of_showing(
    longer: LongerStudy, key: str, works: Mapping[str, Work]
) -> tuple[dict[str, float], float]:
    """That the screen would find this assumption to fail, if it fails by as much as at today's
    mode: under each plan, and under the first without end. The model must relax all that either of
    the two does, so that each fault has to stand out against the other."""
    at_mode, *nudged = np.ravel(DEPARTURES[key].size(longer.today.nudged, longer.design))
    slopes = (np.array(nudged) - at_mode) / NUDGE

    def chance(information: np.ndarray) -> float:
        sd = np.sqrt(slopes @ longer.covariance(information) @ slopes)
        return float(ndtr(abs(at_mode) / max(sd, 1e-12) - _CLEAR))

    gained = {name: longer.gained(work).information for name, work in works.items()}
    endless = chance(ENDLESS * next(iter(gained.values())))
    return {name: chance(information) for name, information in gained.items()}, endless
