"""The assumptions that the screen can relax, each as a change to a model's settings.

A model that the screen builds is named for what it relaxes, as in `extended-transients`. So its
settings follow from its name and the configuration, and only the choice of it depends on the data.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from pakake.config.models import Model

SCREEN = "assumption_screen"  # the model to which the screen adds
_PREFIX = "extended"
OF_CHANGE = {"survival": "survival_change", "breeding": "breeding_change"}
Changes = Callable[[Model], dict[str, Any]]


def _switching(key: str) -> Changes:
    return lambda _: {key: True}


def _adding(rate: str, *terms: str) -> Changes:
    def changes(model: Model) -> dict[str, Any]:
        formula = getattr(model.effects, rate)
        own = {re.sub(r"[\W_]", "", term).lower() for term in (formula or "").split("+")}
        new = [term for term in terms if re.sub(r"[\W_]", "", term) not in own]
        longer = " + ".join(filter(None, [formula, *new]))
        return {"effects": model.effects.model_copy(update={rate: longer})}

    return changes


def _classes_in(rate: str) -> Changes:
    return lambda model: {"hidden_classes": tuple(dict.fromkeys([*model.hidden_classes, rate]))}


def _changing(rate: str, term: str) -> Changes:
    """Year effects stay beside a change, or are added, since a run of bad years is not one."""
    return lambda model: _adding(rate, term)(model) | {"year_effects": True}


RELAXATIONS: dict[str, Changes] = {
    "pup_survival": _switching("pups_apart"),
    "transients": _adding("survival", "newly_marked_older"),
    "absence": _switching("zero_inflation"),
    "presence_memory": _switching("presence_memory"),
    "missed_pups": _switching("missed_pups"),
    "sighting_classes": _classes_in("sighting"),
    "breeding_classes": _classes_in("breeding"),
    "pre_breeders": _switching("pre_breeders"),
    "ageing_tags": _adding("tag_loss", "newly_tagged", "tag_age"),
    "emigration": _switching("emigration"),
    **{assumption: _changing(rate, "season") for rate, assumption in OF_CHANGE.items()},
}


def key_of_change(rate: str, since: int | None) -> str:
    """What relaxes this rate by a straight line in time, or by a step in that season."""
    return OF_CHANGE[rate] if since is None else f"{OF_CHANGE[rate]}_{since}"


def split(key: str) -> tuple[str, int | None]:
    """The assumption that a key relaxes, and the season of its step if it is one."""
    assumption, _, season = key.rpartition("_")
    is_step = assumption in OF_CHANGE.values() and season.isdecimal()
    return (assumption, int(season)) if is_step else (key, None)


def in_order(keys: Collection[str]) -> list[str]:
    return [
        key for assumption in RELAXATIONS for key in sorted(keys) if split(key)[0] == assumption
    ]


def relaxed(model: Model, keys: Collection[str]) -> Model:
    for key in in_order(keys):
        assumption, since = split(key)
        changes = RELAXATIONS[assumption]
        if since is not None:
            (rate,) = (rate for rate in OF_CHANGE if OF_CHANGE[rate] == assumption)
            changes = _changing(rate, f"since({since})")
        model = model.model_copy(update=changes(model))
    return model


def name_of(keys: Collection[str]) -> str:
    return "-".join([_PREFIX, *in_order(keys)])


def keys_of(name: str) -> list[str]:
    """What a model of this name relaxes. Empty if the screen builds none by that name."""
    keys = name.split("-")[1:]
    return keys if name == name_of(keys) else []


class WithExtended(Mapping[str, Model]):
    """The configured models. Any that the screen could build can be looked up too."""

    def __init__(self, models: Mapping[str, Model]) -> None:
        self._models = models

    def __getitem__(self, name: str) -> Model:
        if name not in self._models and keys_of(name):
            return relaxed(self._models[SCREEN], keys_of(name))
        return self._models[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._models)

    def __len__(self) -> int:
        return len(self._models)
