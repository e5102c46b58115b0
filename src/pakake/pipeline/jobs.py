"""The settings that one fit's jobs receive: only those that bear on it."""

from typing import Any

from pydantic import BaseModel

from pakake.config import Config
from pakake.config.models import Sampler
from pakake.errors import PakakeError, suggestion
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
        return [self.layout.histories(self.fit.definition)]


def fit_job(config: Config, layout: Layout, fit: Fit) -> FitJob:
    require_definition(config, fit.definition)
    if fit.model not in config.models:
        raise PakakeError(f"No model is named '{fit.model}'. {suggestion(fit.model, config.models)}")
    model = config.models[fit.model]
    return FitJob(
        layout=layout,
        fit=fit,
        family="tag_resight",
        model=model.model_dump(mode="json"),
        sampler=model.sampler,
        female_share=config.population.female_share,
    )


def require_definition(config: Config, name: str) -> None:
    if name not in config.breeder_definitions:
        hint = suggestion(name, config.breeder_definitions)
        raise PakakeError(f"No breeder definition is named '{name}'. {hint}")
