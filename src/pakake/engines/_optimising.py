"""Stan's search for a mode, which does not say whether it arrived or ran out of iterations."""

from typing import Any

import numpy as np

_ITERATIONS = 5000
# Stan also stops wherever the density is nearly level, so a sound search can need several.
_RESTARTS = 20
_NO_GAIN = 0.01  # in log density


def find_optimum(model: Any, start: np.ndarray, iterations: int = _ITERATIONS) -> Any:
    """The optimum of a stanli model. Raises RuntimeError unless a further search gains nothing."""
    reached = model.optimize(init=start, iter=iterations)
    for _ in range(_RESTARTS):
        try:
            further = model.optimize(init=reached.unconstrained, iter=iterations)
        except RuntimeError:  # its line search has found no higher point
            return reached
        if further.lp - reached.lp < _NO_GAIN:
            return reached
        reached = further
    raise RuntimeError(f"the search for a mode was still climbing after {_RESTARTS} restarts")
