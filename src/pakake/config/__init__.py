"""Configuration: the defaults, the user's overrides, and the schema that both must meet."""

from pakake.config.load import load_config
from pakake.config.schema import Config

__all__ = ["Config", "load_config"]
