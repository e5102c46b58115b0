"""The workflow's job for one fit, and the parts that it shares with the separate steps."""

import json
import logging
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from pakake._texts import csv_bytes
from pakake._writing import drafting, write
from pakake.config.models import Checks
from pakake.digests import file_digest, files_digest
from pakake.engines._ready import ready_engine
from pakake.engines.choice import Engine
from pakake.engines.inputs import StanInput
from pakake.fitting._fitter import Fitter, Posterior
from pakake.fitting._netcdf import stored_groups
from pakake.fitting.files import write_fit
from pakake.jsonfiles import read_json, to_json, write_json
from pakake.pipeline._record import handover
from pakake.pipeline._running import cores
from pakake.pipeline.jobs import FitJob

_log = logging.getLogger(__name__)


def fit_and_work_ahead(
    job: FitJob, engine_file: str, cleaning: str, threads: int, checks: Checks | None
) -> None:
    """Build a fit's Stan data and sample it, as the workflow's job does.

    It hands over the summary to a later job, and the `checks` too if this run wants them.
    """
    layout, fitter = job.layout, fitter_for(job)
    given = fitter.analysis.stan_input()
    write(layout.model_data(job.fit), given.to_json())
    provenance, posterior = sample_and_write(job, fitter, given, engine_file, cleaning, threads)
    ahead = {layout.summary(job.fit): summary_csv(fitter, provenance, lambda: posterior)}
    try:
        if checks:
            ahead |= check_files(job, fitter, provenance, lambda: posterior, given, checks)
    except Exception:  # which must not lose the fit
        _log.debug("the checks are left to their own job:", exc_info=True)
    for path, content in ahead.items():
        handover.leave(layout.results, path, content)


def sample_and_write(
    job: FitJob, fitter: Fitter, given: StanInput, engine_file: str, cleaning: str, threads: int
) -> tuple[dict[str, Any], xr.Dataset]:
    """Sample, write the fit's draws and provenance, and give both as they are stored."""
    layout, engine = job.layout, Engine(**read_json(engine_file))
    if not all(Path(path).exists() for path in (engine.home, engine.executable) if path):
        engine = ready_engine(job.family, engine.name, layout.store)  # the study has been moved
    inputs = read_json(layout.cleaning("inputs.json"))
    source = {"scope": layout.scope, "inputs": inputs, "cleaning": json.loads(cleaning)}
    draws, provenance = fitter.sample(given, engine, partial(cores.share, threads), source)
    posterior = fitter.posterior(draws)
    with drafting(layout.fit(job.fit)) as draft:
        write_fit(draft, posterior, draws.statistics, provenance)
        checksum = file_digest(draft)
    write_json(provenance | {"sha256": checksum}, layout.provenance(job.fit))
    return provenance, stored_groups(posterior, draws.statistics, provenance)["posterior"]


def summary_csv(fitter: Fitter, provenance: dict[str, Any], posterior: Posterior) -> bytes:
    """The content of the fit's summary file."""
    return csv_bytes(fitter.summary(provenance["keys"][-1], posterior), provenance["simulated"])


def check_files(
    job: FitJob,
    fitter: Fitter,
    provenance: dict[str, Any],
    posterior: Posterior,
    given: StanInput,
    settings: Checks,
) -> dict[str, bytes]:
    """The content of each of the fit's files of checks, by path."""
    headline, draws = fitter.checks(provenance, posterior, given, settings)
    layout = job.layout
    return {
        layout.check_draws(job.fit): draws,
        layout.checks(job.fit): f"{to_json(headline)}\n".encode(),
    }


def fitter_for(job: FitJob) -> Fitter:
    """A `Fitter` for this job, on the store of its results folder."""
    files = [*job.data_files, job.layout.cleaning("study.json")]
    return Fitter(job, job.layout.store, files_digest(map(Path, files)))
