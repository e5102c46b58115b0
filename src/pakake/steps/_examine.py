"""Stop before any fit if a model asks of the data what they do not have."""

from dataclasses import replace

import pandas as pd

from pakake._analyses import TaskInMemory, settings_of
from pakake._declaring import Fit
from pakake._layout import Layout
from pakake._writing import write
from pakake.cleaning.breeders import code_breeders
from pakake.config import Config
from pakake.fitting.family import analysis_for
from pakake.pipeline._staleness.examined import EXAMINED, examined_fits


def examine_models(config: Config, layout: Layout) -> None:
    tried = "".join(f"{fit.name}\n" for fit in try_models(config, layout))
    write(layout.top(EXAMINED.format(scope=layout.scope)), tried)


def try_models(config: Config, layout: Layout) -> list[Fit]:
    """Build each model that could be refused. Raises PakakeError at the first that is."""
    stored = layout.tables

    def histories(definition: str) -> pd.DataFrame:
        return code_breeders(stored.cleaned("records"), config.breeder_definitions[definition])

    tables, fits = replace(stored, histories=histories), examined_fits(config, layout.scope)
    for fit in fits:
        analysis_for(TaskInMemory(tables, **settings_of(config, fit)))
    return fits
