"""The chance of being present in a season, and how last season bears on it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from pakake.tag_resight._parameters.block import (
    Block,
    Coefficient,
    PlainParameter,
    Probability,
)


class Presence(Block):
    """Without zero inflation, memory acts on the chance of a sighting."""

    names = ("last_season",)

    def plain(self) -> Iterator[PlainParameter]:
        if classes := self.design.availability_labels:
            prior = self.priors.availability
            yield Probability("availability", prior, (1, 0.3), "availability_class", classes)
        if self.design.memory:
            yield Coefficient("presence_memory", self.priors.presence_memory_sd, demographic=True)

    def informed(self) -> dict[str, Any]:
        design, encounters = self.design, self.design.encounters
        if not design.availability_labels:
            return {}
        ages = np.unique(encounters.age[encounters.followed & (design.effort > 0)])
        met = np.isin(np.arange(len(design.availability_labels)), design.availability_index[ages])
        by_class = xr.DataArray(met, dims="availability_class")
        return dict.fromkeys(["availability", "availability_after"], by_class)
