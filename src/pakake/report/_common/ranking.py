"""How much better one fit predicts than another."""

from dataclasses import dataclass

import numpy as np

from pakake._declaring import Fit
from pakake.report.results import Results

# A difference in elpd counts if it passes both two standard errors and this.
_SMALLEST_DIFFERENCE = 4


@dataclass(frozen=True)
class Difference:
    """A difference in elpd between two fits, with its standard error."""

    elpd: float
    se: float

    @property
    def clear(self) -> bool:
        """Whether it is large enough to count."""
        return abs(self.elpd) > max(2 * self.se, _SMALLEST_DIFFERENCE)


def elpd_difference(results: Results, better: Fit, worse: Fit) -> Difference:
    """In leave-one-animal-out elpd, with the standard error of the paired differences."""
    first, second = map(results.elpd_by_animal, (better, worse))
    return Difference((first - second).sum(), np.sqrt(len(first) * (first - second).var()))
