"""The chances that a mark is misread, and that a pup is recorded in error."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters.block import Arrays, Block, PlainParameter, Probability


class Misreads(Block):
    """The share of sightings that are misread, and the share of those that go to a similar mark,
    which is one that was given in the same season. The data tell the first far better than the
    second, so a share of sightings for each kind would lie on a bent ridge and be slow to sample.
    """

    option = "misreads"

    def plain(self) -> Iterator[PlainParameter]:
        yield Probability("share_misread", self.priors.misread, (-4.5, 0.4))
        yield Probability("misread_as_similar", (1, 1), (0, 0.8))


class FalsePups(Block):
    """An adult who is released with a pup has one, with a chance of its own."""

    option = "false_pups"
    names = ("share_of_pups_false",)

    @property
    def makes_a_ridge(self) -> bool:
        return True

    def plain(self) -> Iterator[PlainParameter]:
        yield Probability("false_pup_in_a_day", self.priors.false_pup, (-3, 0.3), demographic=True)
        encounters = self.design.encounters
        adult = self.design.is_adult(encounters.at_release(encounters.age))
        if (adult & (encounters.at_release(encounters.bred) == 1)).any():
            yield Probability("true_pup_at_release", (3, 1), (1.5, 0.5))

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        """Each adult who is recorded without a pup stands for her odds of being recorded with one.
        That overstates the share if pups are also missed."""
        encounters = self.design.encounters
        seen = (encounters.days > 0) & encounters.females[:, None]
        without = seen & self.design.is_adult(encounters.age) & (encounters.bred == 0)
        days, counts = np.unique(encounters.days[without], return_counts=True)
        odds = np.expm1(-days * np.log1p(-plain["false_pup_in_a_day"].clip(max=0.99)))
        recorded = max((seen & (encounters.bred == 1)).sum(), 1)
        posterior["share_of_pups_false"] = SAMPLE, (odds @ counts / recorded).clip(max=1)
