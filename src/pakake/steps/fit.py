"""The four steps of one fit, for any model family."""

from functools import partial
from pathlib import Path

from pakake._writing import write
from pakake.config.models import Checks
from pakake.engines.inputs import StanInput
from pakake.fitting.family import analysis_for
from pakake.fitting.files import read_posterior
from pakake.jsonfiles import read_json
from pakake.pipeline.jobs import FitJob
from pakake.steps._fitting import check_files, fitter_for, sample_and_write, summary_csv


def build_model_data(job: FitJob) -> None:
    """Write the fit's Stan data."""
    write(job.layout.model_data(job.fit), analysis_for(job).stan_input().to_json())


def fit_model(job: FitJob, engine_file: str, cleaning: str, threads: int) -> None:
    """Sample from the written Stan data, and write the draws and their provenance.

    `engine_file` is from `prepare_engine`, and `cleaning` is the cleaning settings as JSON.
    """
    given = StanInput.read(job.layout.model_data(job.fit))
    sample_and_write(job, fitter_for(job), given, engine_file, cleaning, threads)


def summarise_fit(job: FitJob) -> None:
    """Write the summary table of a fit that has been sampled."""
    provenance = read_json(job.layout.provenance(job.fit))
    posterior = partial(read_posterior, job.layout.fit(job.fit))
    write(job.layout.summary(job.fit), summary_csv(fitter_for(job), provenance, posterior))


def check_fit(job: FitJob, settings: Checks) -> None:
    """Check a fit that has been sampled, and write the headline figures and replicates."""
    layout, fit, fitter = job.layout, job.fit, fitter_for(job)
    provenance, stored = read_json(layout.provenance(fit)), Path(layout.model_data(fit))
    given = StanInput.read(stored) if stored.exists() else fitter.analysis.stan_input()
    posterior = partial(read_posterior, layout.fit(fit))
    for path, content in check_files(job, fitter, provenance, posterior, given, settings).items():
        write(path, content)
