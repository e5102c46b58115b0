"""Fit one model by maximum likelihood, and write its deviance and its estimates."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd

from pakake.errors import PakakeError
from pakake.fitting._keys import FIRST_KEYS
from pakake.fitting._maxima import ESTIMATES
from pakake.fitting.family import analysis_for
from pakake.jsonfiles import write_json
from pakake.pipeline.jobs import FitJob
from pakake.tables import data_label, write_csv

_log = logging.getLogger(__name__)


def maximise_fit(job: FitJob) -> None:
    """A search that fails is reported in these files, so that it does not stop the report."""
    analysis: Any = analysis_for(job)
    simulated = job.tables.study.simulated
    try:
        maximised = analysis.maximise()
        maximum, (estimates, notes) = maximised.maximum.model_dump(), maximised.estimates()
    except PakakeError as error:
        _log.warning("%s", error)
        maximum, notes = None, [str(error)]
        estimates = pd.DataFrame(columns=[*FIRST_KEYS, *ESTIMATES, "note"])
    write_csv(estimates, Path(job.layout.estimates(job.fit)), simulated)
    content = {"maximum": maximum, "notes": notes, "data": data_label(simulated)}
    write_json(content, job.layout.maximum(job.fit))
