"""Read a settings file."""

from pathlib import Path
from typing import Any

import yaml

from pakake.errors import PakakeError


def read_settings(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            settings = yaml.safe_load(file)
    except OSError as error:
        raise PakakeError(f"{path} cannot be read: {error.strerror}.") from None
    except yaml.YAMLError as error:
        raise PakakeError(f"{path} is not valid YAML. Correct it: {error}") from None
    if not isinstance(settings, dict | None):
        raise PakakeError(f"{path} must hold keys and values, such as `results: results`.")
    return settings or {}


def overlaid(base: Any, top: Any) -> Any:
    """As Snakemake joins its configuration files."""
    if not (isinstance(base, dict) and isinstance(top, dict)):
        return top
    return base | {key: overlaid(base.get(key), value) for key, value in top.items()}
