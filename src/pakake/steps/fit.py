"""The four steps of one fit, for any model family."""

import json
from functools import partial
from pathlib import Path

from pakake._writing import drafting, write
from pakake.config.models import Checks
from pakake.digests import file_digest, files_digest
from pakake.engines.choice import Engine
from pakake.engines.inputs import StanInput
from pakake.fitting._fitter import Fitter
from pakake.fitting.family import analysis_for
from pakake.fitting.files import read_posterior, write_fit
from pakake.jsonfiles import read_json, write_json
from pakake.pipeline._running import cores
from pakake.pipeline.jobs import FitJob
from pakake.tables import write_csv


def build_model_data(job: FitJob) -> None:
    write(job.layout.model_data(job.fit), analysis_for(job).stan_input().to_json())


def fit_model(job: FitJob, engine_file: str, cleaning: str, threads: int) -> None:
    layout, fit, fitter = job.layout, job.fit, _fitter(job)
    engine, given = Engine(**read_json(engine_file)), StanInput.read(layout.model_data(fit))
    inputs = read_json(layout.cleaning("inputs.json"))
    source = {"scope": layout.scope, "inputs": inputs, "cleaning": json.loads(cleaning)}
    draws, provenance = fitter.sample(given, engine, partial(cores.share, threads), source)
    with drafting(layout.fit(fit)) as draft:
        write_fit(draft, fitter.posterior(draws), draws.statistics, provenance)
        checksum = file_digest(draft)
    write_json(provenance | {"sha256": checksum}, layout.provenance(fit))


def summarise_fit(job: FitJob) -> None:
    provenance = read_json(job.layout.provenance(job.fit))
    posterior = partial(read_posterior, job.layout.fit(job.fit))
    table = _fitter(job).summary(provenance["keys"][-1], posterior)
    write_csv(table, Path(job.layout.summary(job.fit)), provenance["simulated"])


def check_fit(job: FitJob, settings: Checks) -> None:
    layout, fit = job.layout, job.fit
    provenance, stored = read_json(layout.provenance(fit)), Path(layout.model_data(fit))
    given = StanInput.read(stored) if stored.exists() else analysis_for(job).stan_input()
    posterior = partial(read_posterior, layout.fit(fit))
    headline, draws = _fitter(job).checks(provenance, posterior, given, settings)
    write(layout.check_draws(fit), draws)
    write_json(headline, layout.checks(fit))


def _fitter(job: FitJob) -> Fitter:
    files = [*job.data_files, job.layout.cleaning("study.json")]
    return Fitter(job, job.layout.store, files_digest(map(Path, files)))
