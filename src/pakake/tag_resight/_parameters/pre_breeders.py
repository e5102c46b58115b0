"""The chance of first breeding, and of having never bred at a release."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._parameters.block import (
    TYPICAL,
    Arrays,
    Block,
    PlainParameter,
    Probability,
)
from pakake.tag_resight.design import NONE


class PreBreeders(Block):
    """A pre-breeder has a level of breeding for each of her first few adult ages."""

    option = "pre_breeders"
    names = ("pre_breeder", TYPICAL + "first_breeding")

    def plain(self) -> Iterator[PlainParameter]:
        if ages := layout.first_breeding_levels(self.design)[1]:
            name, prior = "first_breeding_level", self.priors.first_breeding
            yield Probability(name, prior, (-1, 0.3), "pre_breeder_age", ages, demographic=True)
        encounters = self.design.encounters
        may_have_bred = encounters.at_release(encounters.age) > self.model.age_classes[0]
        if (may_have_bred & layout.released_without_a_pup(self.design)).any():
            yield Probability("pre_breeder_at_release", (1, 1), (0, 0.5))

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        level = layout.first_breeding_levels(self.design)[0]
        by_age = plain["first_breeding_level"][..., level] * (level != NONE)
        by_state = np.stack([by_age, 0 * by_age], axis=-1)
        posterior[TYPICAL + "first_breeding"] = (*SAMPLE, "age", "bred"), by_state
        posterior.coords["pre_breeder"] = [0, 1]

    def informed(self) -> dict[str, Any]:
        """Only females that could still be pre-breeders, and are seen again, tell of a level."""
        seen, season = self.design.encounters, np.arange(len(self.design.seasons))
        last_seen = np.where(seen.days > 0, season, 0).max(axis=1)
        at_risk = ((seen.bred == 1).cumsum(axis=1) == 0) & np.roll(seen.followed, -1, axis=1)
        at_risk &= seen.females[:, None] & (season < last_seen[:, None])
        level, labels = layout.first_breeding_levels(self.design)
        told = np.isin(np.arange(len(labels)), level[seen.age[at_risk]])
        rates = (f"{mean}first_breeding" for mean in ("", "mean_", "any_season_", "identified_"))
        by_level = {"first_breeding_level": xr.DataArray(told, dims="pre_breeder_age")}
        return by_level | dict.fromkeys(rates, xr.DataArray(told[level], dims="age"))
