"""The four steps of one fit, for any model family."""

import io
import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import xarray as xr

from pakake._writing import drafting, write
from pakake.config.models import Checks
from pakake.digests import code_digest, derived_seed, digest, file_digest, files_digest
from pakake.engines.choice import Engine
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting import sampling
from pakake.fitting.family import analysis_for
from pakake.fitting.files import read_posterior, write_fit
from pakake.fitting.summary import summarise
from pakake.jsonfiles import read_json, to_json, write_json
from pakake.pipeline.jobs import FitJob
from pakake.provenance import software
from pakake.store import Entry
from pakake.study import Study
from pakake.tables import data_label, write_csv


def build_model_data(job: FitJob) -> None:
    write(job.layout.model_data(job.fit), analysis_for(job).stan_input().to_json())


def fit_model(job: FitJob, engine_file: str, cleaning: str, threads: int) -> None:
    layout, fit = job.layout, job.fit
    engine = Engine(**read_json(engine_file))
    given = StanInput.read(layout.model_data(fit))
    analysis = analysis_for(job)
    source = {  # read with the data, since sampling takes long enough for them to change
        "simulated": Study.read(layout.cleaning("study.json")).simulated,
        "inputs": read_json(layout.cleaning("inputs.json")),
    }

    def summary(key: str, draws: Draws) -> pd.DataFrame:
        return _summary(job, key, lambda: analysis.posterior(draws))

    sampled = sampling.fit(fit.name, given, job.sampler, engine, layout.store, summary, threads)
    provenance = {
        "fit": fit.name,
        "scope": layout.scope,
        **source,
        "configuration": {"model": job.model, **json.loads(cleaning)},
        "engine": engine.label,
        "configured_seed": job.sampler.seed,
        "sampler": sampled.settings.model_dump(),
        "keys": sampled.keys,
        "cpu_seconds": sampled.cpu_seconds,
        "convergence": asdict(sampled.convergence),
        **software(),
    }
    posterior = analysis.posterior(sampled.draws)
    with drafting(layout.fit(fit)) as draft:
        write_fit(draft, posterior, sampled.draws.statistics, provenance)
        checksum = file_digest(draft)
    write_json(provenance | {"sha256": checksum}, layout.provenance(fit))


def summarise_fit(job: FitJob) -> None:
    provenance = read_json(job.layout.provenance(job.fit))
    table = _summary(job, provenance["keys"][-1], lambda: read_posterior(job.layout.fit(job.fit)))
    write_csv(table, Path(job.layout.summary(job.fit)), provenance["simulated"])


def check_fit(job: FitJob, settings: Checks) -> None:
    layout, fit = job.layout, job.fit
    provenance = read_json(layout.provenance(fit))
    label = data_label(provenance["simulated"])

    def compute() -> Entry:
        seed = derived_seed(job.sampler.seed, fit.name, "checks")
        headline, draws = analysis_for(job).check(read_posterior(layout.fit(fit)), settings, seed)
        buffer = io.BytesIO()
        draws.assign_attrs(data=label).to_netcdf(buffer, engine="h5netcdf")
        return {"headline.json": to_json(headline).encode(), "draws.nc": buffer.getvalue()}

    key = _key(job, provenance["keys"][-1], settings, label)
    entry = layout.store.fetch("checks", key, compute)
    write(layout.check_draws(fit), entry["draws.nc"])
    headline = json.loads(entry["headline.json"]) | provenance["convergence"]
    write_json(headline | {"data": label}, layout.checks(fit))


def _summary(job: FitJob, draws_key: str, posterior: Callable[[], xr.Dataset]) -> pd.DataFrame:
    """Stored, because judging convergence needs it before the summary rule does."""

    def compute() -> Entry:
        return {"table.parquet": summarise(analysis_for(job).quantities(posterior())).to_parquet()}

    entry = job.layout.store.fetch("summaries", _key(job, draws_key), compute)
    return pd.read_parquet(io.BytesIO(entry["table.parquet"]))


def _key(job: FitJob, draws_key: str, *settings: object) -> str:
    """For what is computed from draws. It starts like their key, so pruning can pair them."""
    data = files_digest(map(Path, job.data_files))
    code = code_digest(job.module, __name__)
    return (
        f"{draws_key[:16]}-{digest(draws_key, job.model, job.female_share, data, code, *settings)}"
    )
