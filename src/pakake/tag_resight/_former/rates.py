"""One posterior draw as dense arrays of probabilities."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from pakake.fitting.files import each_draw, thinned
from pakake.tag_resight._posterior.keys import DESIGN
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import TAG
from pakake.tag_resight.posterior import seasonal_rate


@dataclass(frozen=True)
class Rates:
    """The probabilities of the plain models, at one draw."""

    survival: np.ndarray  # by interval, age and breeding state
    breeding: np.ndarray
    tag_change: np.ndarray  # by tag count before and after
    sighting: np.ndarray  # by season, age, breeding state, mark and tag count
    availability: np.ndarray  # by age and breeding state
    release_tags: np.ndarray  # by whether a pup, mark and tag count; for uncounted releases


def rate_draws(design: Design, posterior: xr.Dataset, wanted: int) -> Iterator[Rates]:
    """Up to `wanted` draws, spread evenly through the posterior. They leave out any effects."""
    designs = [name for name in posterior.coords if str(name).startswith(DESIGN)]
    chosen = thinned(posterior.drop_vars(designs), wanted)
    demography = np.zeros((2, chosen.sizes["draw"], len(design.seasons) - 1, design.n_ages, 2))
    for index, rate in enumerate(("survival", "breeding")[: design.n_bred]):
        demography[index, ..., : design.n_bred] = seasonal_rate(chosen, rate).fillna(0)[0]
    for index, one in enumerate(each_draw(chosen)):
        yield Rates(
            survival=demography[0, index],
            breeding=demography[1, index],
            tag_change=_tag_change(one) if design.n_tags > 1 else np.ones((1, 1)),
            # An index of NONE picks the value that is appended here.
            sighting=np.append(one["sighting"], 0)[design.sighting_index],
            availability=np.append(one.get("availability", []), 1)[design.availability_index],
            release_tags=_release_tags(design, one),
        )


def _tag_change(draw: dict) -> np.ndarray:
    last, both, first = draw["tags_1_to_0"], draw["tags_2_to_0"], draw["tags_2_to_1"]
    return np.array([[1, 0, 0], [last, 1 - last, 0], [both, first, 1 - both - first]])


def _release_tags(design: Design, draw: dict) -> np.ndarray:
    shares = np.zeros((2, 3, design.n_tags))
    shares[..., -1] = 1  # stands for releases that are never followed, whose tags do not matter
    for group, (pup, tags_only) in enumerate(design.release_groups):
        shares[int(pup), (np.arange(3) == TAG) == tags_only] = draw["tags_at_release"][group]
    return shares
