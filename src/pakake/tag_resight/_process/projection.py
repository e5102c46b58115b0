"""The life cycle as a projection matrix, derived from the steps that decide growth."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache, partial
from math import prod
from typing import Any, NamedTuple

import numpy as np

from pakake.config.models import Model
from pakake.tag_resight._process import biology
from pakake.tag_resight._process.biology import State
from pakake.tag_resight._process.language import Chance, Enumeration, StepRunner

Females = dict[State, Any]  # numbers in each state, by draw and anything else
KEYS = ("age", "bred", "pre_breeder", "hidden_class", "site", "to_site")


class KeyedRate(NamedTuple):
    """The draws of a rate, with the names of the axes that it varies along."""

    values: np.ndarray  # its first axes are draws and anything else, and its last are `keys`
    keys: tuple[str, ...] = KEYS[:2]


class LifeCycle:
    """Carries females from one season to the next by the process's own steps."""

    def __init__(
        self, rates: Mapping[str, KeyedRate], female_share: float, model: Model | None = None
    ) -> None:
        """`rates` are those that the model's steps name, and with hidden classes `class_share`.
        The oldest age's hold from then on."""
        self._rates, self._female_share = rates, female_share
        self._steps = [biology.survive, *biology.reproduce_and_move(model)]
        survival = rates["survival"]
        self._shape = survival.values.shape[: -len(survival.keys)]
        self.oldest = survival.values.shape[-len(survival.keys)] - 1
        self.n_sites = rates["movement"].values.shape[-1] if "movement" in rates else 1
        self._numbering = Enumeration[tuple[str, tuple[int, ...]]]()
        keys = {name: rate.keys for name, rate in rates.items()}
        # Nothing here refers back to this object, so its large arrays are freed as soon as it is.
        self._runner = StepRunner(
            State(), cache(partial(rate_named, keys, self.n_sites, self._numbering))
        )
        self._columns: dict[tuple[int, State], list[tuple[State, np.ndarray]]] = {}

    def transitions(self, age: int, state: State) -> list[tuple[State, np.ndarray]]:
        """A column of the matrix: each living state a season later, and its chance."""
        if (age, state) not in self._columns:
            paths = self._runner.paths(self._steps, {"age": age}, state)
            self._columns[age, state] = [
                (after, prod(map(self._value, chances))) for chances, after in paths if after.alive
            ]
        return self._columns[age, state]

    def _value(self, chance: Chance) -> Any:
        value = chance.scale
        for number, complement in (divmod(entry, 2) for entry in chance.entries):
            name, place = self._numbering.items[number]
            values: Any = self._rates[name].values
            rate = values[(..., *place)]
            value = value * (1 - rate if complement else rate)
        return value

    def entering(self, number: Any = 1.0, **factors: int) -> Females:
        """This many females with these factors, split between any hidden classes."""
        shares = self._rates.get("class_share", KeyedRate(np.ones(1))).values
        return {
            State(hidden_class=one, **factors): number * shares[..., one] * np.ones(self._shape)
            for one in range(shares.shape[-1])
        }

    def newborns(self, site: int = 0) -> Females:
        """One female pup, born at this site."""
        return self.entering(site=site, pre_breeder=int("first_breeding" in self._rates))

    def a_year_later(self, age: int, females: Females) -> Females:
        """The survivors of these females, who are of this age."""
        later: Females = defaultdict(float)
        for state, number in females.items():
            for after, chance in self.transitions(min(age, self.oldest), state):
                later[after] = later[after] + number * chance
        return later

    def daughters(self, years: int, site: int = 0) -> tuple[np.ndarray, Females]:
        """A newborn's expected daughters: by her age from 1, then as the rates' first axes, then by
        the site of their birth. Also the chance that she is in each state at the last age."""
        females, born = self.newborns(site), []
        for age in range(years):
            females = self.a_year_later(age, females)
            by_site: list[Any] = [0] * self.n_sites
            for state, number in females.items():
                by_site[state.site] = by_site[state.site] + number * self.fecundity(state)
            born.append(np.stack(np.broadcast_arrays(*by_site), axis=-1))
        return np.array(born), females

    def births(self, years: int) -> np.ndarray:
        """`daughters`, with a last axis for the site of their mother's birth."""
        return np.stack([self.daughters(years, site)[0] for site in range(self.n_sites)], axis=-1)

    def age_at_first_breeding(self, years: int, sites: np.ndarray) -> np.ndarray:
        """Its mean among those that live to breed, who are born at each site in these numbers."""
        females = {s: n * w for site, w in enumerate(sites) for s, n in self.newborns(site).items()}
        recruits, total_age = np.full(self._shape, 1e-300), np.zeros(self._shape)
        for age in range(years):
            later = self.a_year_later(age, females)
            starting = sum(number for state, number in later.items() if state.bred)
            recruits, total_age = recruits + starting, total_age + (age + 1) * starting
            females = {state: number for state, number in later.items() if state.pre_breeder}
        return total_age / recruits

    def fecundity(self, state: State) -> float:
        """Her expected daughters in a season."""
        return biology.daughters(state, self._female_share)


def rate_named(
    keys: Mapping[str, tuple[str, ...]],
    n_sites: int,
    numbering: Enumeration[tuple[str, tuple[int, ...]]],
    name: str,
) -> Callable[..., Any] | None:
    """What a step's argument stands for, if it is one of the rates that have these `keys`."""

    def chance(age: int, bred: int, pre_breeder: int, hidden_class: int, site: int) -> Any:
        known = dict(zip(KEYS, (age, bred, pre_breeder, hidden_class, site), strict=False))
        each = [
            Chance.of(numbering((name, tuple(known.get(key, to) for key in keys[name]))))
            for to in range(n_sites)
        ]
        return each if "to_site" in keys[name] else each[0]

    return chance if name in keys else None
