"""The released place of these names. Each analysis declares its own models."""

from collections.abc import Mapping

from pydantic import BaseModel

from pakake._analyses import FAMILIES
from pakake.config import Config
from pakake.integrated._declaration import IntegratedModel, integrated_models
from pakake.lifetime._declaration import LifetimeModel, lifetime_models

__all__ = [
    "IntegratedModel",
    "LifetimeModel",
    "family_models",
    "integrated_models",
    "lifetime_models",
]


def family_models(config: Config, family: str) -> Mapping[str, BaseModel]:
    return FAMILIES[family].models(config)
