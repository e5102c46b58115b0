"""Sample a model until it converges, reusing any run that has been done before."""

import datetime
import logging
from dataclasses import dataclass
from functools import partial

from pakake.config.models import Sampler
from pakake.convergence import Convergence
from pakake.digests import code_digest, derived_seed, digest
from pakake.engines import run
from pakake.engines.choice import Engine
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.engines.programs import source
from pakake.fitting.diagnostics import convergence
from pakake.store import Entry, Store

log = logging.getLogger(__name__)
RUN_LOG = "sampler_runs.tsv"


@dataclass(frozen=True)
class Sampled:
    draws: Draws
    convergence: Convergence
    settings: Sampler  # of the last attempt, with its own seed
    keys: list[str]  # of every attempt
    cpu_seconds: float  # of every attempt


def attempts(settings: Sampler, name: str) -> list[Sampler]:
    """Each retry runs twice as long, with smaller steps, and thins to the same number of draws."""
    return [
        settings.model_copy(
            update={
                "seed": derived_seed(settings.seed, name),
                "warmup": settings.warmup * 2**retry,
                "thin": settings.thin * 2**retry,
                "target_accept": round(1 - (1 - settings.target_accept) / 4**retry, 9),
            }
        )
        for retry in range(settings.retries + 1)
    ]


def draws_key(given: StanInput, settings: Sampler, engine: Engine) -> str:
    adapter = "cmdstan" if engine.name == "cmdstan" else "embedded"
    return digest(
        given.to_json(),
        source(given.program),
        settings.model_dump_json(exclude={"engine", "retries"}),
        engine.label,
        code_digest(f"pakake.engines.{adapter}", packages=(), within="engines"),
    )


def fit(
    name: str, given: StanInput, settings: Sampler, engine: Engine, store: Store, threads: int = 1
) -> Sampled:
    keys, cpu_seconds = [], 0.0
    for attempt in attempts(settings, name):
        keys.append(draws_key(given, attempt, engine))
        build = partial(_sample, name, given, attempt, engine, store, threads)
        draws = Draws.from_bytes(store.fetch("draws", keys[-1], build)["draws.npz"])
        cpu_seconds += draws.cpu_seconds
        verdict = convergence(draws.parameters, draws.statistics["diverging"])
        if not verdict.problems:
            log.info("converged (%.0f CPU seconds of sampling)", cpu_seconds)
            break
        log.warning("not converged: %s", "; ".join(verdict.problems))
    return Sampled(draws, verdict, attempt, keys, cpu_seconds)


def _sample(
    name: str, given: StanInput, settings: Sampler, engine: Engine, store: Store, threads: int
) -> Entry:
    iterations = f"{settings.warmup} + {settings.draws * settings.thin} iterations"
    log.info("sampling %d chains of %s with %s", settings.chains, iterations, engine.label)
    store.folder.mkdir(parents=True, exist_ok=True)
    with (store.folder / RUN_LOG).open("a", encoding="utf-8") as runs:
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        runs.write(f"{now}\t{name}\t{engine.label}\t{iterations}\n")
    return {"draws.npz": run.sample(engine, given, settings, threads).to_bytes()}
