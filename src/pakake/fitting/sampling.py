"""Sample a model until it converges, reusing any run that has been done before."""

import datetime
import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pakake.config.models import Sampler
from pakake.convergence import Convergence
from pakake.digests import derived_seed, digest
from pakake.engines import run
from pakake.engines.choice import Engine
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.engines.programs import source
from pakake.fitting.diagnostics import WORST_RHAT, _further, convergence
from pakake.store import Entry, Store

log = logging.getLogger(__name__)
# With fewer, even independent draws often miss the limit on R-hat, so thinning cannot help.
_FEWEST_DRAWS_RETRIED = 2000
_HIGHEST_RHAT_KEPT = 1.1  # beyond it, the draws so far may be from before the chains had settled
_Threads = int | Callable[[], int]
RUN_LOG = "sampler_runs.tsv"
# Part of every stored run's key. Change one when an edit in pakake.engines changes its draws.
_ADAPTER_REVISIONS = {"cmdstan": "2", "stanli": "2"}


@dataclass(frozen=True)
class Sampled:
    draws: Draws
    convergence: Convergence
    settings: Sampler  # of the last attempt, with its own seed
    keys: list[str]  # of every attempt
    cpu_seconds: float  # of every attempt
    retries: tuple[str, ...] = ()  # why each attempt but the last fell short


def next_attempt(settings: Sampler, verdict: Convergence) -> Sampler:
    """With smaller steps if any diverged. If the chains mixed too little, twice as long, and
    thinned to the same number of draws."""
    update: dict[str, float] = {}
    if verdict.divergences:
        update["target_accept"] = round(1 - (1 - settings.target_accept) / 4, 9)
    if replace(verdict, divergences=0).problems:
        update["thin"] = 2 * settings.thin
    return settings.model_copy(update=update)


def draws_key(given: StanInput, settings: Sampler, engine: Engine) -> str:
    return digest(
        given.to_json(),
        source(given.program),
        settings.model_dump_json(exclude={"engine", "retries"}),
        engine.label,
        _ADAPTER_REVISIONS[engine.name],
    )


def fit(
    name: str,
    given: StanInput,
    settings: Sampler,
    engine: Engine,
    store: Store,
    summary: Callable[[str, Draws], pd.DataFrame],
    threads: _Threads = 1,
) -> Sampled:
    """Convergence is judged over the sampler's parameters and every row of the summary.

    `threads` may be a function, which is asked before each run. The draws do not depend on it.
    """
    keys: list[str] = []
    reasons, cpu_seconds = [], 0.0
    trial = settings.chains * settings.draws < _FEWEST_DRAWS_RETRIED
    attempt = settings.model_copy(update={"seed": derived_seed(settings.seed, name)})
    build = partial(_sample, name, given, engine, store, threads, attempt)
    for retries_left in reversed(range(1 + settings.retries * (not trial))):
        own = draws_key(given, attempt, engine)
        keys.append(digest(own, keys[-1]) if keys else own)
        draws = Draws.from_bytes(store.fetch("draws", keys[-1], build)["draws.npz"])
        cpu_seconds += draws.cpu_seconds
        verdict = convergence(draws.parameters, draws.transitions["diverging"])
        if not (verdict.problems and retries_left):
            table = summary(keys[-1], draws)
            verdict = Convergence(
                float(np.fmax(verdict.max_rhat, min(table["rhat"].max(), WORST_RHAT))),
                float(np.fmin(verdict.min_ess_bulk, table["ess_bulk"].min())),
                verdict.divergences,
            )
        if not verdict.problems:
            log.info("converged (%.0f CPU seconds of sampling)", cpu_seconds)
            break
        problems = "; ".join(verdict.problems)
        if retries_left:
            keep = not verdict.divergences and verdict.max_rhat <= _HIGHEST_RHAT_KEPT
            log.info("%s, so the chains %s", problems, "go on" if keep else "are sampled again")
            reasons.append(problems)
            earlier, attempt = attempt, next_attempt(attempt, verdict)
            more = (earlier if keep else attempt).model_copy(
                update={"seed": derived_seed(attempt.seed, f"run {len(keys) + 1}")}
            )
            build = partial(_sample, name, given, engine, store, threads, more, draws, keep)
        else:
            log.warning("NOT CONVERGED: %s", problems)
    verdict = replace(verdict, **_further(draws.parameters, draws.transitions, attempt.max_depth))
    return Sampled(draws, verdict, attempt, keys, cpu_seconds, tuple(reasons))


def _sample(
    name: str,
    given: StanInput,
    engine: Engine,
    store: Store,
    threads: _Threads,
    settings: Sampler,
    after: Draws | None = None,
    keep: bool = False,
) -> Entry:
    iterations = f"{settings.warmup} + {settings.draws * settings.thin} iterations"
    cores = min(threads() if callable(threads) else threads, settings.chains)
    on = f", on {cores} cores" * (cores > 1)
    log.info("sampling %d chains of %s with %s%s", settings.chains, iterations, engine.label, on)
    store.folder.mkdir(parents=True, exist_ok=True)
    with (store.folder / RUN_LOG).open("a", encoding="utf-8") as runs:
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        runs.write(f"{now}\t{name}\t{engine.label}\t{iterations}\n")
    draws = run.sample(engine, given, settings, cores, after)
    draws = after.followed_by(draws).thinned(2) if after and keep else draws
    return {"draws.npz": replace(draws, values=draws.values.astype(np.float32)).to_bytes()}
