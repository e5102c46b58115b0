"""The life cycle as a projection matrix, derived from the steps that decide growth."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from math import prod
from typing import Any

import numpy as np

from pakake.tag_resight._process import biology
from pakake.tag_resight._process.biology import State
from pakake.tag_resight._process.language import Chance, Compiler, Numbering

Females = dict[State, np.ndarray]  # numbers in each state, by draw and anything else


class LifeCycle:
    def __init__(self, survival: np.ndarray, breeding: np.ndarray, female_share: float) -> None:
        """The rates' last axes are age and breeding state. The oldest age's hold from then on."""
        self._rates = {"survival": survival, "breeding": breeding}
        self._female_share, self.oldest = female_share, survival.shape[-2] - 1
        self._newborns = {State(): np.ones(survival.shape[:-2])}
        self._numbering = Numbering[tuple[str, int, int]]()
        self._compiler = Compiler(State(), cache(self._rate))
        self.transitions = cache(self._transitions)

    def _rate(self, name: str) -> Callable[..., Chance] | None:
        def chance(age: int, bred: int) -> Chance:
            return Chance.of(self._numbering((name, age, bred)))

        return chance if name in self._rates else None

    def _transitions(self, age: int, state: State) -> list[tuple[State, np.ndarray]]:
        """A column of the matrix: each living state a season later, and its chance."""
        paths = self._compiler.paths(biology.LIFE_CYCLE, {"age": age}, state)
        return [(after, prod(map(self._value, chances))) for chances, after in paths if after.alive]

    def _value(self, chance: Chance) -> Any:
        value = chance.scale
        for number, complement in (divmod(entry, 2) for entry in chance.entries):
            name, age, bred = self._numbering.items[number]
            rate = self._rates[name][..., age, bred]
            value = value * (1 - rate if complement else rate)
        return value

    def daughters(self, years: int) -> tuple[np.ndarray, Females]:
        """A newborn's expected daughters at each age from 1, along a new first axis; and the
        chance that she is in each state at the last of those ages."""
        females, born = self._newborns, []
        for age in range(years):
            later: dict[State, Any] = defaultdict(float)
            for state, number in females.items():
                for after, chance in self.transitions(min(age, self.oldest), state):
                    later[after] = later[after] + number * chance
            females = later
            born.append(sum(n * self.fecundity(state) for state, n in females.items()))
        return np.array(born), females

    def fecundity(self, state: State) -> float:
        return biology.daughters(state, self._female_share)
