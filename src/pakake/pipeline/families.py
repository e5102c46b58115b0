"""The released place of these names. Each analysis declares its own models."""

from collections.abc import Mapping

from pydantic import BaseModel

from pakake._analyses import (
    FAMILIES,
    IntegratedModel,
    LifetimeModel,
    integrated_models,
    lifetime_models,
)
from pakake.config import Config

__all__ = [
    "IntegratedModel",
    "LifetimeModel",
    "family_models",
    "integrated_models",
    "lifetime_models",
]


def family_models(config: Config, family: str) -> Mapping[str, BaseModel]:
    """The settings of each model of one family, by name."""
    return FAMILIES[family].models(config)
