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
Changes = Callable[[Model], dict[str, Any]]


def _switching(key: str) -> Changes:
    return lambda _: {key: True}


def _adding(rate: str, *terms: str) -> Changes:
    def changes(model: Model) -> dict[str, Any]:
        formula = getattr(model.effects, rate)
        own = {re.sub(r"[\W_]", "", term).lower() for term in (formula or "").split("+")}
        new = [term for term in terms if term.replace("_", "") not in own]
        longer = " + ".join(filter(None, [formula, *new]))
        return {"effects": model.effects.model_copy(update={rate: longer})}

    return changes


def _classes_in(rate: str) -> Changes:
    return lambda model: {"hidden_classes": tuple(dict.fromkeys([*model.hidden_classes, rate]))}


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
}


def in_order(keys: Collection[str]) -> list[str]:
    return [key for key in RELAXATIONS if key in keys]


def relaxed(model: Model, keys: Collection[str]) -> Model:
    for key in in_order(keys):
        model = model.model_copy(update=RELAXATIONS[key](model))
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
