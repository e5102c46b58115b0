"""The models that the screen tries. Each is built, and its mode found, when first asked for."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from pakake._declaring import CLEAR_GAIN, Task
from pakake._forking import map_in_forks
from pakake.config._relaxing import name_of, relaxed
from pakake.config.models import Model
from pakake.errors import PakakeError
from pakake.tag_resight._posterior.density import Point
from pakake.tag_resight._screen.answers import key_answers
from pakake.tag_resight._screen.departures import CHANCE_TREND, p_value_of_trend
from pakake.tag_resight._screen.modes import Mode, find_mode, nearby
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.variant import Variant, reduce_model

log = logging.getLogger(__name__)
Keys = frozenset[str]  # the assumptions that a model relaxes
NONE: Keys = frozenset()
MISSED, FALSE = "missed_pups", "false_pups"
# False pups make a weaker trend with days seen than missed ones do, for the same bias.
_MOST_P_VALUE = {MISSED: CHANCE_TREND, FALSE: 0.025}
_MOST_PUPS_FALSE = 0.5


class Candidates:
    """Every one of them has the `lasting` changes."""

    def __init__(
        self, task: Task, lasting: Keys = NONE, cores: Callable[[], int] = lambda: 1
    ) -> None:
        self.lasting, self.obstacles = lasting, dict[Keys, str]()
        self._task, self._cores = task, cores
        self.tables, self.base = task.tables, Model.model_validate(task.model)
        self.histories = self.tables.histories(task.fit.definition)
        self.has_one_occasion = max(self.tables.study.effort[1:]) <= 1
        self.modes: dict[Keys, Mode] = {}
        self._aics: dict[Keys, float] = {}  # of every model tried; infinite if it cannot be built
        self.design, self.answers = cache(self._build), cache(self._key_answers)
        self.nearby = cache(lambda keys: nearby(self.built(keys), self.modes[keys]))
        self.false_pups_explain = cache(self._false_pups_explain)

    def variant(self, keys: Keys) -> Variant:
        return self.reduced(keys | self.lasting)

    def reduced(self, keys: Keys) -> Variant:
        model = relaxed(self.base, keys)
        return reduce_model(model, self.tables.study, self._task.fit.definition)

    def design_of(self, variant: Variant) -> Design:
        return Design.build(variant, self.tables.study, self.histories, self.tables)

    def _build(self, keys: Keys) -> Design | None:
        """None if one of these adds nothing for these data, or cannot be told from the others."""
        variant = self.variant(keys)
        if any(variant.same_model(self.variant(keys - {key})) for key in keys):
            return None
        if FALSE in keys and self.has_one_occasion:
            return None
        try:
            return self.design_of(variant)
        except PakakeError as error:
            if not keys:
                raise
            self.obstacles[keys] = str(error).partition(": ")[2].partition(". ")[0].rstrip(".")
            return None

    def built(self, keys: Keys) -> Design:
        """The design of a model that has a mode."""
        design = self.design(keys)
        assert design
        return design

    def aic(self, keys: Keys) -> float:
        self.try_all([keys])
        return self._aics[keys]

    def try_all(self, models: Sequence[Keys], near: Point | None = None) -> None:
        """Find the modes of those that are new. No design is kept, as each is large."""

        def mode_of(keys: Keys) -> Mode | None:
            design = self._build(keys) if near else self.design(keys)
            return find_mode(design, near) if design else None

        new = [keys for keys in dict.fromkeys(models) if keys not in self._aics]
        for keys, mode in zip(new, map_in_forks(mode_of, new, self._cores()), strict=True):
            self._aics[keys] = mode.aic if mode else np.inf
            if mode:
                self.modes[keys] = mode
                log.debug("%s: AIC %.1f", name_of(keys), mode.aic)

    def gain(self, keys: Keys, over: Keys) -> float:
        return self.aic(over) - self.aic(keys)

    def gains_of(self, key: str, without: str = "") -> list[float]:
        """What relaxing this has gained so far, in the order in which the models were tried."""
        larger = (keys for keys in self.modes if key in keys and without not in keys)
        return [self.gain(keys, keys - {key}) for keys in larger if keys - {key} in self.modes]

    def without(self, keys: Keys, key: str) -> Keys:
        """Less this one, and any that means nothing without it."""
        rest = keys - {key}
        variant = self.variant(rest)
        return frozenset(k for k in rest if not variant.same_model(self.variant(rest - {k})))

    def records_allow(self, keys: Keys) -> bool:
        """Whether a pup's record grows likelier with days seen, if these have an error in it.
        Mothers that differ fit much as such errors do, so a model's word is not enough."""
        return all(self._p_value_of_trend < _MOST_P_VALUE[key] for key in keys & {MISSED, FALSE})

    def is_founded(self, keys: Keys) -> bool:
        """Whether the records allow it, and it takes most recorded pups to be true. Missed pups can
        be mimicked by false ones, if hardly any female is taken to breed."""
        if not (self.records_allow(keys) and np.isfinite(self.aic(keys))):
            return False
        if FALSE not in keys:
            return True
        at_mode = label_draws(self.built(keys), self.modes[keys].as_draws)
        return at_mode["share_of_pups_false"].item() < _MOST_PUPS_FALSE

    def _false_pups_explain(self, keys: Keys) -> bool:
        """Whether false pups alone can explain the trend with days seen, which this model puts down
        to breeders that are easier to see."""
        larger = keys | {FALSE}
        if keys & {MISSED, FALSE} or not self.is_founded(larger):
            return False
        alike = replace(self.variant(larger), breeders_seen_alike=True)
        mode = find_mode(self.design_of(alike), self.modes[larger].point)
        return mode.aic < self.aic(keys) + CLEAR_GAIN

    @cached_property
    def _p_value_of_trend(self) -> float:
        animals = self.tables.cleaned("animals")
        return p_value_of_trend(self.histories, animals, self.base.age_classes[0])

    def _key_answers(self, keys: Keys, spread: bool) -> dict[str, np.ndarray]:
        """At the mode, or with `spread` at draws about it."""
        design, study, task = self.built(keys), self.tables.study, self._task
        at_mode = self.modes[keys].as_draws
        posterior = self.nearby(keys) if spread else label_draws(design, at_mode)
        oldest = task.max_age or study.max_age
        return key_answers(design.variant, study, posterior, task.female_share, oldest)
