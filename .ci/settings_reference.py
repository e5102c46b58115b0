"""Print the manual's page of settings, from their declarations and config/defaults.yaml."""

import functools
import sys
from collections.abc import Iterator
from typing import Any, get_args, get_origin

import griffe
import yaml
from pydantic import BaseModel

from pakake.config.schema import Config
from pakake.resources import ROOT

INTRODUCTION = """\
<!-- `make settings-reference` writes this page from the declarations in src/pakake/config. -->
# Settings

Your `study.yaml` needs only the keys that differ from these defaults. A key shown alone is unset,
or has a long default in [`defaults.yaml`](../../config/defaults.yaml).
"""
LONGEST_DEFAULT = 60  # characters
Declaration = tuple[type, str]


@functools.cache
def _source() -> Any:
    return griffe.load("pakake", search_paths=[ROOT / "src"]).modules_collection


def _owner(section: type[BaseModel], key: str) -> type:
    """The class that first declares a setting, which others may inherit."""
    return [one for one in section.__mro__ if key in getattr(one, "model_fields", ())][-1]


def meaning(section: type[BaseModel], key: str) -> str:
    """The docstring under a setting's declaration, if it has one."""
    owner = _owner(section, key)
    try:
        docstring = _source()[f"{owner.__module__}.{owner.__name__}.{key}"].docstring
    except KeyError:  # a class that is made as the module loads
        return ""
    return " ".join(docstring.value.split()) if docstring else ""


def _section_in(annotation: Any) -> type[BaseModel] | None:
    """The section that a setting holds, if its keys have entries of their own."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        described = any(meaning(annotation, key) for key in annotation.model_fields)
        return annotation if described else None
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _shown(key: str, default: Any) -> str:
    if isinstance(default, BaseModel) or default in (None, {}, [], ()):
        return key
    value = list(default) if isinstance(default, tuple) else default
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=999).strip()
    return f"{key}: {text[1:-1]}" if len(text) <= LONGEST_DEFAULT else key


def entries(
    section: type[BaseModel], defaults: dict[str, Any], path: str, listed: set[Declaration]
) -> Iterator[str]:
    """The lines for a section, and then for those within it. Each declaration is listed once."""
    keys = [key for key in section.model_fields if (_owner(section, key), key) not in listed]
    listed |= {(_owner(section, key), key) for key in keys}
    later: list[str] = []
    for key in keys:
        field, text = section.model_fields[key], meaning(section, key)
        if not text:
            raise ValueError(f"Write a docstring under the declaration of {path}{key}.")
        default = defaults.get(key, None if field.is_required() else field.get_default())
        inner = _section_in(field.annotation)
        is_named = get_origin(field.annotation) is dict  # the user names each such section
        own = f"{path}{key}.NAME" if is_named else f"{path}{key}"
        given = default if isinstance(default, dict) and not is_named else {}
        if inner and (lines := list(entries(inner, given, f"{own}.", listed))):
            later += ["", f"## `{own}`", "", text, "", *lines]
        else:
            yield f"- `{_shown(key, None if inner else default)}`. {text}"
    yield from later


def page() -> str:
    """The whole page, as Markdown."""
    defaults = yaml.safe_load((ROOT / "config" / "defaults.yaml").read_text(encoding="utf-8"))
    return "\n".join([INTRODUCTION, *entries(Config, defaults, "", set()), ""])


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
