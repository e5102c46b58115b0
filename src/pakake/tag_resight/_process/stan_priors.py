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
    model = design.variant.model
    # Missed pups, classes and emigration each trade off against other rates. A dense metric follows
    # such a ridge.
    ridges = (model.missed_pups and model.pooled_sighting) or model.hidden_classes
    metric = "dense_e" if ridges or model.emigration else "diag_e"
    given = StanInput.build(PROGRAM, data, process.vector.starts(), metric)
    return replace(given, least_sd=Sighting(design).least_sd(), modes=HiddenClasses(design).modes())
