"""Sample a model until it converges, reusing any run that has been done before."""

import datetime
import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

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
from pakake.fitting import _batched, _trouble
from pakake.fitting._logs import RETRY
from pakake.fitting.diagnostics import WORST_RHAT, convergence
from pakake.store import Entry, Store

log = logging.getLogger(__name__)
# With fewer, even independent draws often miss the limit on R-hat, so thinning cannot help.
_FEWEST_DRAWS_RETRIED = 2000
_TRIAL = "The chains are short, as for a trial. Raise sampler.draws."
_Threads = int | Callable[[], int]
RUN_LOG = "sampler_runs.tsv"
# Part of every stored run's key. Change one when an edit in pakake.engines changes its draws.
_ADAPTER_REVISIONS = {"cmdstan": "2", "stanli": "4"}


@dataclass(frozen=True)
class Sampled:
    """The draws of a fit's last attempt, and the account of all its attempts."""

    draws: Draws
    convergence: Convergence
    settings: Sampler  # of the last attempt, with its own seed
    keys: list[str]  # of every attempt
    cpu_seconds: float  # of every attempt
    retries: tuple[str, ...] = ()  # why each attempt but the last fell short
    diagnosis: str = ""  # if it has not converged: what is at fault, and why


def next_attempt(settings: Sampler, verdict: Convergence) -> Sampler:
    """The settings for a retry after this verdict.

    Steps are smaller if any diverged. If the chains mixed too little, they are twice as long, and
    thinned to the same number of draws.
    """
    update: dict[str, float] = {}
    if verdict.divergences:
        update["target_accept"] = round(1 - (1 - settings.target_accept) / 4, 9)
    if replace(verdict, divergences=0).problems:
        update["thin"] = 2 * settings.thin
    return settings.model_copy(update=update)


def draws_key(given: StanInput, settings: Sampler, engine: Engine) -> str:
    """The key of a run's draws in the store: a hash of all that they depend on."""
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
    """Sample with retries until the fit converges or cannot, and reuse stored attempts.

    Convergence is judged over the sampler's parameters and every row of the `summary`. `threads`
    may be a function, which is asked before each run. The draws do not depend on it.
    """
    keys: list[str] = []
    verdicts: list[Convergence] = []
    cpu_seconds, diagnosis = 0.0, ""
    trial = settings.chains * settings.draws < _FEWEST_DRAWS_RETRIED
    attempt = settings.model_copy(update={"seed": derived_seed(settings.seed, name)})
    chains = _Chains(name, given, engine, store, threads)
    build = partial(chains.first, attempt)
    for retries_left in reversed(range(1 if trial else 1 + settings.retries)):
        own = draws_key(given, attempt, engine)
        keys.append(digest(own, keys[-1]) if keys else own)
        draws = Draws.from_bytes(store.fetch("draws", keys[-1], build)["draws.npz"])
        cpu_seconds += draws.cpu_seconds
        verdict = convergence(draws.parameters, draws.transitions["diverging"])
        hopeless = verdicts and _trouble.is_hopeless(verdict, verdicts[-1], draws, retries_left)
        last = hopeless or not retries_left
        if last or not verdict.problems:
            table = summary(keys[-1], draws)
            verdict = Convergence(
                float(np.fmax(verdict.max_rhat, min(table["rhat"].max(), WORST_RHAT))),
                float(np.fmin(verdict.min_ess_bulk, table["ess_bulk"].min())),
                verdict.divergences,
            )
        if not verdict.problems:
            log.info("converged (%.0f CPU seconds of sampling)", cpu_seconds)
            break
        if last:
            diagnosis = _TRIAL if trial else _trouble.diagnosis(verdict, draws, table, attempt)
            if retries_left:
                diagnosis += " Further attempts were unlikely to help, and were not made."
            log.warning("NOT CONVERGED: %s. %s", "; ".join(verdict.problems), diagnosis)
            break
        verdicts.append(verdict)
        earlier, attempt = attempt, next_attempt(attempt, verdict)
        seed = derived_seed(attempt.seed, f"run {len(keys) + 1}")
        again = attempt.model_copy(update={"seed": seed})
        build = partial(chains.again, again, draws, verdict, longer=attempt.thin > earlier.thin)
    verdict = replace(
        verdict, **_reported_diagnostics(draws.parameters, draws.transitions, attempt.max_depth)
    )
    reasons = tuple("; ".join(one.problems) for one in verdicts)
    return Sampled(draws, verdict, attempt, keys, cpu_seconds, reasons, diagnosis)


@dataclass(frozen=True)
class _Chains:
    """Makes the store's entry for each attempt."""

    name: str
    given: StanInput
    engine: Engine
    store: Store
    threads: _Threads

    def first(self, settings: Sampler) -> Entry:
        """The store's entry for a first attempt."""
        self._put_on_record(settings)
        return _entry(self._sample(settings))

    def again(self, settings: Sampler, earlier: Draws, verdict: Convergence, longer: bool) -> Entry:
        """The store's entry for a retry, which keeps what it can of the `earlier` draws.

        A chain that has not diverged is as good as one of a first attempt that passes, so it keeps
        its draws. None does if most have diverged, or if the chains have not met.
        """
        kept = earlier.transitions["diverging"].sum(axis=1) == 0
        kept &= kept.mean() >= 0.5 and verdict.max_rhat <= _trouble.APART
        plans = ["the chains go on for as long again"] if longer and kept.any() else []
        if not kept.all():
            plans.append(f"{(~kept).sum()} of {len(kept)} chains are sampled afresh")
        log.info("%s%s, so %s", RETRY, "; ".join(verdict.problems), ", and ".join(plans))
        self._put_on_record(settings)
        parts = []
        if kept.any():
            draws = _of_chains(earlier, kept)
            if longer:
                half = settings.model_copy(update={"thin": settings.thin // 2})
                draws = draws.followed_by(self._sample(half, draws)).thinned(2)
            parts.append(draws)
        if not kept.all():
            own = settings.model_copy(update={"seed": derived_seed(settings.seed, "afresh")})
            parts.append(self._sample(own, _of_chains(earlier, ~kept)))
        return _entry(reduce(_side_by_side, parts))

    def _sample(self, settings: Sampler, after: Draws | None = None) -> Draws:
        settings = settings.model_copy(update={"chains": len(after.values)} if after else {})
        cores = min(self.threads() if callable(self.threads) else self.threads, settings.chains)
        what = settings.chains, _iterations(settings), self.engine.label
        on_cores = f", on {cores} cores" if cores > 1 else ""
        log.info("sampling %d chains of %s with %s%s", *what, on_cores)
        return run.sample(self.engine, self.given, settings, cores, after)

    def _put_on_record(self, settings: Sampler) -> None:
        self.store.folder.mkdir(parents=True, exist_ok=True)
        with (self.store.folder / RUN_LOG).open("a", encoding="utf-8") as runs:
            now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
            runs.write(f"{now}\t{self.name}\t{self.engine.label}\t{_iterations(settings)}\n")


def _iterations(settings: Sampler) -> str:
    return f"{settings.warmup} + {settings.draws * settings.thin} iterations"


def _entry(draws: Draws) -> Entry:
    return {"draws.npz": replace(draws, values=draws.values.astype(np.float32)).to_bytes()}


def _reported_diagnostics(
    draws: np.ndarray, transitions: dict[str, np.ndarray], max_depth: int
) -> dict[str, Any]:
    """The fields of `Convergence` that set no threshold."""
    energy = transitions["energy"]
    tail = _batched.by_distinct_column(_batched.ess_tail, draws)
    with np.errstate(all="ignore"):
        ebfmi = (np.diff(energy) ** 2).mean(axis=1) / energy.var(axis=1, ddof=1)
    return {
        "min_ess_tail": float(np.nanmin(tail)) if np.isfinite(tail).any() else 0.0,
        "max_tree_depth": int(transitions["tree_depth"].max()),
        "share_at_max_depth": float((transitions["tree_depth"] >= max_depth).mean()),
        "min_ebfmi": float(np.nan_to_num(ebfmi).min()),
    }


def _of_chains(draws: Draws, chosen: np.ndarray) -> Draws:
    """The draws of the chosen chains, which count as having taken no time."""
    every = draws.unthinned and _of_chains(draws.unthinned, chosen)
    return Draws(draws.columns, draws.values[chosen], 0, every)


def _side_by_side(one: Draws, other: Draws) -> Draws:
    """The chains of both, which are of the same length."""
    every = one.unthinned and other.unthinned and _side_by_side(one.unthinned, other.unthinned)
    values = np.concatenate([one.values, other.values])
    return Draws(one.columns, values, one.cpu_seconds + other.cpu_seconds, every)
