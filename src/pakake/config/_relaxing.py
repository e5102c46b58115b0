"""The models that the screen of assumptions builds.

Each is named for what it relaxes, as in `extended-transients`. So its settings follow from its name
and the configuration, and only the choice of it depends on the data.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING

from pakake.config._declarations.assumptions import ASSUMPTIONS, OF_CHANGE, Assumption
from pakake.config.models import Model

if TYPE_CHECKING:
    from pakake.config.schema import Config

SCREEN = "assumption_screen"  # the model to which the screen adds
_PREFIX = "extended"


def key_of_change(rate: str, since: int | None) -> str:
    """What relaxes this rate by a straight line in time, or by a step in that season."""
    return OF_CHANGE[rate] if since is None else f"{OF_CHANGE[rate]}_{since}"


def split(key: str) -> tuple[str, int | None]:
    """The assumption that a key relaxes, and the season of its step if it is one."""
    assumption, _, season = key.rpartition("_")
    is_step = assumption in OF_CHANGE.values() and season.isdecimal()
    return (assumption, int(season)) if is_step else (key, None)


def assumption_of(key: str) -> Assumption:
    """For a key of a model's name, which may be that of a step in time."""
    name, since = split(key)
    assumption = ASSUMPTIONS[name]
    return assumption if since is None else assumption._replace(members=(f"since({since})",))


def in_order(keys: Collection[str]) -> list[str]:
    """Those that name an assumption, in the order of the declarations."""
    return [key for name in ASSUMPTIONS for key in sorted(keys) if split(key)[0] == name]


def relaxed(model: Model, keys: Collection[str]) -> Model:
    """The model without these assumptions."""
    for key in in_order(keys):
        model = assumption_of(key).relax(model)
    return model


def name_of(keys: Collection[str]) -> str:
    """The name of the screen's model that relaxes these."""
    return "-".join([_PREFIX, *in_order(keys)])


def keys_of(name: str) -> list[str]:
    """What a model of this name relaxes. Empty if the screen builds none by that name."""
    keys = name.split("-")[1:]
    return keys if name == name_of(keys) else []


def model_named(config: "Config", name: str) -> Model:
    """One of the configured models, or one that the screen of assumptions could build."""
    return WithExtended(config.models)[name]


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
