"""The part of Stan's input that needs no graph: the priors, and where the sampler starts."""

from dataclasses import replace
from typing import Any

from pakake.engines.inputs import StanInput
from pakake.tag_resight._parameters.hidden_classes import HiddenClasses
from pakake.tag_resight._parameters.sighting import Sighting
from pakake.tag_resight._process.rates import CompiledProcess

PROGRAM = "tag_resight"


def with_priors(process: CompiledProcess, likelihood: dict[str, Any]) -> StanInput:
    """The whole input, from the data of its `likelihood`."""
    design, data = process.design, likelihood | process.vector.stan_data()
    metric = "dense_e" if process.vector.has_a_ridge else "diag_e"
    given = StanInput.build(PROGRAM, data, process.vector.starts(), metric)
    return replace(given, least_sd=Sighting(design).least_sd(), modes=HiddenClasses(design).modes())
