"""Read a settings file, with its words spelt as she typed them."""

import codecs
import json
import logging
from pathlib import Path
from typing import Any

import yaml

from pakake.errors import PakakeError

log = logging.getLogger(__name__)
# Names a settings file that Snakemake cannot decode, for the workflow to read itself.
UNDECODED = "PAKAKE_CONFIGFILE"


class _AsTyped(yaml.SafeLoader):
    """YAML reads 010 as 8, 1:30 as 90 and `on` as true. Here they stay text, and the schema makes
    a number or a switch of one where it wants that."""


def _as_typed(loader: yaml.SafeLoader, node: Any) -> Any:
    if node.tag.endswith((":int", ":float")):
        number = yaml.SafeLoader.yaml_constructors[node.tag](loader, node)
        return number if str(number) == node.value else node.value
    return node.value


for _kind in ("int", "float", "bool", "timestamp"):
    _AsTyped.add_constructor(f"tag:yaml.org,2002:{_kind}", _as_typed)


def is_utf8(path: Path) -> bool:
    try:
        path.read_bytes().decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def read_settings(path: Path, as_typed: bool = True) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        if not (is_utf8(path) or raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))):
            log.warning("%s is not UTF-8, so it is read as cp1252.", path)
            raw = raw.decode("cp1252").encode()
        if path.suffix.lower() == ".json":  # YAML would refuse its tabs
            settings = json.loads(raw)
        else:
            settings = yaml.load(raw, _AsTyped if as_typed else yaml.SafeLoader)
    except OSError as error:
        raise PakakeError(f"{path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise PakakeError(f"{path} is in an unknown encoding. Save it as UTF-8.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise PakakeError(f"{path} is not valid YAML. Correct it: {error}") from None
    if not isinstance(settings, dict | None):
        raise PakakeError(f"{path} must hold keys and values, such as `results: results`.")
    return settings or {}


def within(part: Any, whole: Any) -> bool:
    """Whether every key of one set of settings is in the other, or is replaced there."""
    if not (isinstance(part, dict) and isinstance(whole, dict)):
        return True
    return all(key in whole and within(value, whole[key]) for key, value in part.items())


def beyond(whole: Any, base: Any) -> Any:
    """What has been laid over `base` to give `whole`."""
    if not (isinstance(whole, dict) and isinstance(base, dict)):
        return whole
    return {k: beyond(v, base.get(k)) for k, v in whole.items() if k not in base or v != base[k]}


def overlaid(base: Any, top: Any) -> Any:
    """As Snakemake joins its configuration files."""
    if not (isinstance(base, dict) and isinstance(top, dict)):
        return top
    return base | {key: overlaid(base.get(key), value) for key, value in top.items()}
