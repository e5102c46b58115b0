"""The settings that one fit's jobs receive: only those that bear on it."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from pakake.config import Config
from pakake.config.models import Model, Sampler
from pakake.config.reports import OWN_FAMILY
from pakake.errors import PakakeError, suggestion
from pakake.pipeline.families import family_models
from pakake.pipeline.layout import Fit, Layout


class FitJob(BaseModel):
    layout: Layout
    fit: Fit
    family: str
    model: dict[str, Any]
    sampler: Sampler
    female_share: float

    @property
    def module(self) -> str:
        """Where the family's `Analysis` is. See pakake.fitting.family."""
        return f"pakake.{self.family}.analysis"

    @property
    def data_files(self) -> list[str]:
        if self.family == "tag_resight":
            return [self.layout.histories(self.fit.definition)]
        tables = ["records", "animals", *["sightings"] * (self.family == "pupping")]
        return [self.layout.cleaning(f"{table}.parquet") for table in tables]


def fit_job(config: Config, layout: Layout, fit: Fit) -> FitJob:
    family = fit.definition if fit.definition in OWN_FAMILY else "tag_resight"
    models: Mapping[str, BaseModel] = config.models
    if family == "tag_resight":
        require_definition(config, fit.definition)
    else:
        layout, models = Layout.of_report(config, family), family_models(config, family)
    if fit.model not in models:
        raise PakakeError(f"No model is named '{fit.model}'. {suggestion(fit.model, models)}")
    model = models[fit.model]
    return FitJob(
        layout=layout,
        fit=fit,
        family=family,
        model=model.model_dump(mode="json"),
        sampler=(model if isinstance(model, Model) else getattr(config.reports, family)).sampler,
        female_share=config.population.female_share,
    )


def require_definition(config: Config, name: str) -> None:
    if name not in config.breeder_definitions:
        hint = suggestion(name, config.breeder_definitions)
        raise PakakeError(f"No breeder definition is named '{name}'. {hint}")
