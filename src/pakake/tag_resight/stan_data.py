"""Everything that stan/tag_resight.stan needs for one variant and study."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from pakake.engines.inputs import StanInput
from pakake.tag_resight._process.rates import CompiledProcess
from pakake.tag_resight._process.stan_graph import Likelihood
from pakake.tag_resight._process.stan_priors import PROGRAM as PROGRAM
from pakake.tag_resight._process.stan_priors import with_priors
from pakake.tag_resight.design import Design


def stan_input(design: Design) -> StanInput:
    """The likelihood as a graph, the priors, and where the sampler starts."""
    process = CompiledProcess(design)
    with _without_garbage_collection():
        graph = Likelihood(process).stan_data()
    return with_priors(process, graph)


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
