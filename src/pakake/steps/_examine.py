"""Stop before any fit if a model asks of the data what they do not have."""

from dataclasses import replace

import pandas as pd

from pakake._analyses import TaskInMemory
from pakake._writing import write
from pakake.cleaning.breeders import code_breeders
from pakake.fitting.family import analysis_for
from pakake.pipeline._staleness.examined import EXAMINED, Trials


def examine_models(trials: Trials) -> None:
    """Try the models, and write the list of them if the data refuse none."""
    try_models(trials)
    tried = "".join(f"{job.fit.name}\n" for job in trials.jobs)
    write(trials.layout.top(EXAMINED.format(scope=trials.layout.scope)), tried)


def try_models(trials: Trials) -> None:
    """Build each model that could be refused. Raises PakakeError at the first that is."""
    stored = trials.layout.tables

    def histories(definition: str) -> pd.DataFrame:
        return code_breeders(stored.cleaned("records"), trials.definitions[definition])

    tables = replace(stored, histories=histories)
    for job in trials.jobs:
        settings = {name: value for name, value in job if name != "layout"}
        analysis_for(TaskInMemory(tables, **settings))
