"""The chance of being present in a season, and how last season bears on it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from pakake.engines.draws import Draws
from pakake.tag_resight._parameters.block import (
    TYPICAL,
    Arrays,
    Block,
    Coefficient,
    PlainParameter,
    Probability,
)
from pakake.tag_resight._parameters.effects import coefficients_of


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


class PresenceByFormula(Block):
    """With a formula, the chance that is given for each class is the mean over the cases in it."""

    names = (TYPICAL + "availability",)

    @property
    def is_used(self) -> bool:
        return "availability" in self.design.effects.of

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        design, effect = self.design, self.design.effects.of["availability"]
        posterior[TYPICAL + "availability"] = posterior["availability"]
        level = design.availability_index[effect.at_risk["age"], effect.at_risk["bred"]]
        counts = effect.at_risk.groupby([level, "row"])["count"].sum()
        levels, rows = (counts.index.get_level_values(n).to_numpy() for n in (0, 1))
        shift = coefficients_of(design.effects, draws, plain, "availability") @ effect.rows[rows].T
        chances = expit(logit(plain["availability"][..., levels]) + shift)
        chances = np.where(np.isnan(effect.fixed[rows]), chances, effect.fixed[rows])
        weights = np.eye(len(design.availability_labels))[levels] * counts.to_numpy()[:, None]
        means = chances @ weights / weights.sum(axis=0).clip(min=1)
        own = np.where(weights.any(axis=0), means, plain["availability"])
        posterior["availability"] = posterior["availability"].copy(data=own)

    def unlabel(self, posterior: Arrays) -> Arrays:
        return {"availability": posterior[TYPICAL + "availability"]}
