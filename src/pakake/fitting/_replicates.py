"""The counts that a draw expects, for models that can only simulate them."""

from collections.abc import Callable

import numpy as np

_MANY_ANIMALS = 10_000


def expected_counts(
    simulate: Callable[[], dict[str, np.ndarray]], animals: int
) -> dict[str, np.ndarray]:
    """A draw's expected counts, from further replicates. Their noise bears alike on the data and
    on the replicate that is compared with them, so it costs power, which a large study can spare.
    """
    more = [simulate() for _ in range(3 if animals < _MANY_ANIMALS else 1)]
    return {f"expected_{name}": np.mean([one[name] for one in more], axis=0) for name in more[0]}
