"""The chance that a death is found, and that a survivor does not leave for good."""

from collections.abc import Iterator

import xarray as xr

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters.block import (
    TYPICAL,
    Arrays,
    Block,
    PlainParameter,
    Probability,
)
from pakake.tag_resight._parameters.effects import by_keys_of_formula, coefficients_of


class Recoveries(Block):
    """Only deaths that are found can tell leaving from dying, so emigration belongs here too."""

    option = "recoveries"
    names = ("recovery", TYPICAL + "recovery")

    @property
    def makes_a_ridge(self) -> bool:
        return self.model.emigration

    def plain(self) -> Iterator[PlainParameter]:
        prior = self.priors.recovery
        yield Probability("recovery_level", prior, (-1, 0.3), reported=False, demographic=True)
        if self.model.emigration:
            yield Probability("fidelity", self.priors.fidelity, (2.5, 0.3), demographic=True)

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        posterior["recovery"] = SAMPLE, plain["recovery_level"][..., 0]
        if "recovery" in self.design.effects.of:
            posterior[TYPICAL + "recovery"] = posterior["recovery"]
            coefficients = coefficients_of(self.design.effects, draws, plain, "recovery")
            posterior["recovery"] = by_keys_of_formula(
                self.design, "recovery", plain["recovery_level"], coefficients
            )

    def unlabel(self, posterior: Arrays) -> Arrays:
        return {"recovery_level": posterior.get(TYPICAL + "recovery", posterior["recovery"])}
