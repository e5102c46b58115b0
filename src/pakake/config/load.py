"""Lay a user's settings over the defaults, and validate the result."""

import contextlib
import glob
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from pakake.config._extending import FULL, leading_model, testing_models
from pakake.config._following import require_no_own_study
from pakake.config._relaxing import SCREEN
from pakake.config.data import ANIMAL_TABLES, TABLE_COLUMNS
from pakake.config.models import INHERITED_KEYS, Model
from pakake.config.reports import OWN_FAMILY
from pakake.config.schema import Config, Example
from pakake.errors import PakakeError
from pakake.resources import ROOT

Settings = dict[str, Any]
_PUBLISHED = {
    name: f"Edwards and Roberts (2021), Table {table}"
    for name, table in (("pup_census", 5), ("covariate", 5), ("tag_counts", 6))
}
_WITHOUT_TAG_LOSS = "classes_zi_no_tag_loss"  # like classes_full, it may be a user's own
_OWN = "own"  # settings for the user's own rules
_REPLACED_WHOLE = ("breeder_definitions",)
# Under these keys, values are the user's own words, and never null.
_WORDS = re.compile(
    r"(^|\.)data\.(codes|columns|constants)\.[^.]+\..|^breeder_definitions\."
    r"|^reports\.\w+\.(title$|covariate_name$|(keywords|shorthand|statuses)\.)"
)


def load_config(user: Mapping[str, Any] | None = None, folders: Sequence[Path] = ()) -> Config:
    """The full configuration for a user's overrides.

    A relative data path that is not in the working folder is looked for in `folders`.
    """
    given = _without_null_words({k: v for k, v in (user or {}).items() if k != _OWN})
    if isinstance(given.get("results"), str):
        given["results"] = os.path.expanduser(given["results"])
    settings = _shipped("defaults")
    if is_example(given):
        settings = merge(settings, _example(given.get("results") or settings["results"]))
        with contextlib.suppress(ValidationError, TypeError):  # the whole validation names it
            if Example(**settings["example"] | (given.get("example") or {})).published_series:
                settings["reports"]["integrated"]["data"]["published"] = _PUBLISHED
    if _defines_classes_full(given):
        del settings["models"][FULL]
    elif _own_model(given, FULL):  # settings for it would otherwise do nothing
        settings["reports"]["main"]["assumption_models"].append(FULL)
    if "age" in _own_model(given, _WITHOUT_TAG_LOSS):
        del settings["models"][_WITHOUT_TAG_LOSS]
        settings["reports"]["tag_loss"]["models"].remove(_WITHOUT_TAG_LOSS)
    built_in = set(settings["models"])
    for name in built_in & {FULL, SCREEN}:
        settings["models"][name] = _giving_way(
            settings["models"][name], given.get("priors"), _own_model(given, name)
        )
    shipped_models = settings["models"]
    if isinstance(given.get("models"), dict):
        added = [name for name in given["models"] if name not in built_in]
        settings["reports"]["main"]["models"] += added
    require_no_own_study(given.get("reports"))
    settings = merge(settings, given)
    _inherit(settings, "models", INHERITED_KEYS)
    _inherit(settings, "reports", ("study", "data"))
    try:
        config = Config.model_validate(settings)
        config = _with_extensions(config, shipped_models, given)
    except ValidationError as error:
        raise PakakeError(_explain(error)) from None
    if folders or "~" in repr(given):
        config = _locate_files(config, folders).model_copy(update={"console": config.console})
    return config


def is_example(user: Mapping[str, Any]) -> bool:
    """Naming data anywhere makes it the user's study, into which no example setting may leak."""
    reports = user.get("reports")
    sections = [user, *(reports.values() if isinstance(reports, Mapping) else ())]
    return not any(_names_animals(s.get("data")) for s in sections if isinstance(s, Mapping))


def merge(base: Settings, override: Mapping[str, Any]) -> Settings:
    """The base with the override laid over it, section by section."""
    merged = dict(base)
    for key, value in override.items():
        nested = isinstance(base.get(key), dict) and key not in _REPLACED_WHOLE
        if nested and isinstance(value, dict):
            merged[key] = merge(base[key], value)
        elif not (nested and value is None):  # a heading with nothing under it changes nothing
            merged[key] = value
    return merged


def _defines_classes_full(given: Settings) -> bool:
    """Settings of format 1 may have a model of their own by that name, which must stay as it is."""
    own = _own_model(given, FULL)
    later_keys = {"missed_pups", "presence_memory", "effects", "pups_apart", "extends_leading"}
    return "age" in own and not later_keys & set(own)


def _with_extensions(config: Config, shipped_models: Settings, given: Settings) -> Config:
    """Each model with `extends_leading` becomes the leading model, with its own settings on top."""
    name = leading_model(config)
    leading, settings = config.models[name], config.model_dump()
    settings["console"] = config.console  # which dumps leave out
    for other in _extending_models(config):
        her_priors = _own_model(given, name).get("priors")
        shipped = _giving_way(shipped_models.get(other, {}), her_priors)
        additions = _without_retreat(merge(shipped, _own_model(given, other)), leading)
        settings["models"][other] = merge(leading.model_dump(), additions)
    return Config.model_validate(settings)


def _own_model(given: Settings, name: str) -> Settings:
    models = given.get("models")
    own = models.get(name) if isinstance(models, dict) else None
    return own if isinstance(own, dict) else {}


def _names_animals(data: Any) -> bool:
    return isinstance(data, dict) and any(data.get(table) for table in ANIMAL_TABLES)


def _shipped(name: str) -> Settings:
    text = (ROOT / "config" / f"{name}.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def _example(results: str) -> Settings:
    example = _shipped("example")
    for data in _data_sections(example):
        for key, value in data.items():
            if isinstance(value, str):
                data[key] = (Path(str(results)) / "example" / value).as_posix()
    return example


def example_files(results: str) -> list[str]:
    """What the simulator writes."""
    sections = _data_sections(_example(results))
    return [value for data in sections for value in data.values() if isinstance(value, str)]


def _data_sections(settings: Settings) -> list[Settings]:
    return [settings["data"], *(report["data"] for report in settings["reports"].values())]


def _without_null_words(value: Any, where: str = "") -> Any:
    """Snakemake's --config passes nested values as strings, null among them."""
    if isinstance(value, Mapping):
        return {key: _without_null_words(item, f"{where}.{key}") for key, item in value.items()}
    is_null = isinstance(value, str) and value in ("null", "None")
    return None if is_null and not _WORDS.search(where[1:]) else value


def _inherit(settings: Settings, section: str, keys: tuple[str, ...]) -> None:
    """Give each entry of a section the top-level values that it does not override."""
    if not isinstance(settings[section], dict):
        return
    for name, entry in settings[section].items():
        if isinstance(entry, dict | None):
            inherited = {key: settings[key] for key in keys}
            if section == "reports" and name in OWN_FAMILY:
                inherited["sampler"] = settings["sampler"]
            if entry and "data" in keys and _names_animals(entry.get("data")):
                inherited["data"] = _shipped("defaults")["data"]  # other animals, other export
            settings[section][name] = merge(inherited, entry or {})


def _explain(error: ValidationError) -> str:
    problems: dict[str, str] = {}
    for fault in error.errors():
        message = fault["msg"].removeprefix("Value error, ")
        if fault["type"] not in ("value_error", "missing"):
            message += f", not {fault['input']!r}"
        if fault["type"] == "string_type" and fault["input"] is None:
            message = (
                "this is blank, null or NULL, which is no text. If you mean the word, quote it"
            )
        where = ".".join(str(part) for part in fault["loc"])
        # An inherited mistake repeats under every model and report. Its first place is its source.
        problems.setdefault(message, f"{where}: {message}" if where else message)
    return "The configuration has a problem.\n  " + "\n  ".join(problems.values())


def _locate_files(config: Config, folders: Sequence[Path]) -> Config:
    def locate(name: str | None) -> str | None:
        if name is None:
            return None
        path = Path(name).expanduser()
        candidates = [path, *(folder / path for folder in folders)]
        return str(next((c for c in candidates if c.exists() or glob.glob(str(c))), path))

    settings = config.model_dump()
    for data in _data_sections(settings):
        for table in TABLE_COLUMNS:
            for source in data[table] or ():
                source["file"] = locate(source["file"])
        data["truth"] = locate(data["truth"])
    for key in ("templates", "word_template"):
        settings[key] = locate(settings[key])
    for report in settings["reports"].values():
        report["discussion"] = locate(report["discussion"])
    return Config.model_validate(settings)


def _extending_models(config: Config) -> list[str]:
    """A model that is also compared with the others stays as it is defined."""
    names = (name for name in testing_models(config) if name not in config.reports.main.models)
    return [name for name in names if config.models[name].extends_leading]


def _giving_way(shipped: Settings, priors: Any, own: Settings | None = None) -> Settings:
    """A shipped model, less the defaults that would override the user's `priors`, or the formula
    for survival that she gives in her `own` settings for it."""
    chosen = set(priors) if isinstance(priors, dict) else set()
    if "age_term" in chosen:  # which these would replace or alter
        chosen |= {"uniform_rates", "breeding_again", "survival_contrast_sd"}
    kept = {key: value for key, value in shipped.get("priors", {}).items() if key not in chosen}
    effects = (own or {}).get("effects")
    formula = isinstance(effects, dict) and "survival" in effects
    return shipped | {"priors": kept} | ({"pups_apart": False} if formula else {})


def _without_retreat(additions: Settings, leading: Model) -> Settings:
    """Missed pups that the leading model has are not left for the data to decide."""
    retreats = leading.missed_pups is True and additions.get("missed_pups") == "auto"
    return additions | {"missed_pups": True} if retreats else additions
