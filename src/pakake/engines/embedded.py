"""Sample with stanli, which needs no compiler."""

import time
from itertools import compress

import numpy as np
import stanli

from pakake.config.models import Sampler
from pakake.engines import _warping
from pakake.engines._optimising import find_optimum
from pakake.engines._translating import translated
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.engines.programs import source


def compile_model(given: StanInput) -> stanli.Model:
    """The input's Stan program with its data, ready to evaluate or sample."""
    code = source(given.program)
    code = _warping.warped_source(code) if _warping.SAMPLED in given.guess else code
    return stanli.Model(mir=translated(code), data=given.data)


def sample(given: StanInput, settings: Sampler, threads: int) -> Draws:
    """Sample in this process, on up to `threads` cores."""
    started = time.process_time()
    model = compile_model(given)
    starts = given.starting_values(settings.chains, settings.seed)
    fit = model.sample(
        chains=settings.chains,
        parallel_chains=threads,
        seed=settings.seed,
        warmup=settings.warmup,
        samples=settings.draws * settings.thin,
        thin=settings.thin,
        delta=settings.target_accept,
        max_depth=settings.max_depth,
        inits=np.array([model.unconstrain(start) for start in starts]),
        metric=given.metric,
        inv_metric=given.inverse_metric(),
    )
    values = np.concatenate([fit.sampler_stats, fit.draws()], axis=2)
    columns = [*stanli.SAMPLER_COLUMNS, *fit.names]
    own = [name.partition("[")[0] not in _warping.ADDED_COLUMNS for name in columns]
    return Draws(list(compress(columns, own)), values[:, :, own], time.process_time() - started)


def mode(given: StanInput, start: np.ndarray | None = None) -> tuple[Draws, np.ndarray]:
    """The posterior mode on the sampler's scale, as one draw and as a point to start from."""
    if start is None:
        start = np.concatenate([centre for centre, _ in given.guess.values()])
    optimum = find_optimum(compile_model(given), start)
    return Draws(list(optimum), np.array([[list(optimum.values())]]), 0), optimum.unconstrained
