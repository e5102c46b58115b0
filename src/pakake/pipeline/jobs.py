"""The settings that one fit's jobs receive: only those that bear on it."""

from typing import Any

from pydantic import BaseModel

from pakake._analyses import FAMILIES, own_report, require_definition, settings_of
from pakake._declaring import HISTORIES, Fit, Tables
from pakake._layout import Layout
from pakake.config import Config
from pakake.config.models import Sampler

__all__ = ["FitJob", "fit_job", "require_definition"]


class FitJob(BaseModel):
    """A task whose tables are in a results folder."""

    layout: Layout
    fit: Fit
    family: str
    model: dict[str, Any]
    sampler: Sampler
    female_share: float
    max_age: int | None = None

    @property
    def module(self) -> str:
        """Where the family's `Analysis` is. See pakake.fitting.family."""
        return f"pakake.{self.family}.analysis"

    @property
    def tables(self) -> Tables:
        return self.layout.tables

    @property
    def data_files(self) -> list[str]:
        """The paths of the cleaned tables that its family reads."""
        histories = self.layout.histories(self.fit.definition)
        return [
            histories if table == HISTORIES else self.layout.cleaning(f"{table}.parquet")
            for table in FAMILIES[self.family].tables
        ]


def fit_job(config: Config, layout: Layout, fit: Fit) -> FitJob:
    """The settings of one fit. A fit that only one report has takes that report's layout."""
    report = own_report(fit)
    layout = Layout.of_report(config, report) if report else layout
    return FitJob(layout=layout, **settings_of(config, fit))
