"""Everything that stan/tag_resight.stan needs for one variant and study."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from pakake.engines.inputs import StanInput
from pakake.tag_resight._parameters.hidden_classes import HiddenClasses
from pakake.tag_resight._parameters.sighting import Sighting
from pakake.tag_resight._process.rates import CompiledProcess
from pakake.tag_resight._process.stan_graph import Likelihood
from pakake.tag_resight.design import Design

PROGRAM = "tag_resight"


def stan_input(design: Design) -> StanInput:
    """The likelihood as a graph, the priors, and where the sampler starts."""
    process, model = CompiledProcess(design), design.variant.model
    with _without_garbage_collection():
        data = Likelihood(process).stan_data() | process.vector.stan_data()
    # Missed pups, classes and emigration each trade off against other rates. A dense metric follows
    # such a ridge.
    ridges = (model.missed_pups and model.pooled_sighting) or model.hidden_classes
    metric = "dense_e" if ridges or model.emigration else "diag_e"
    given = StanInput.build(PROGRAM, data, process.vector.starts(), metric)
    return replace(given, least_sd=Sighting(design).least_sd(), modes=HiddenClasses(design).modes())


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A graph is millions of tuples, all in use. Searching them for cycles takes a third as long
    again as making them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
