"""The terms in which a process is declared, and the compiler that runs its steps.

An animal's state is a value for each of a few *factors*. A *step* changes one factor: it yields
each new value with its `Chance`. A step's arguments say what it depends on. Each is named for a
factor, for a fact of the *context* (such as `age`), or for a rate, whose own arguments are found in
the same way. So a step is run only once for each combination of the values that it reads.
"""

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

_Item = TypeVar("_Item", bound=Hashable)
Columns = dict[str, np.ndarray]  # a table of contexts or states, with a row for each


class Enumeration(Generic[_Item]):
    """Numbers things from 0, in the order in which they are first met."""

    def __init__(self, *first: _Item) -> None:
        self.items = list(first)
        self._numbers = {item: number for number, item in enumerate(first)}

    def __call__(self, item: _Item) -> int:
        if item not in self._numbers:
            self._numbers[item] = len(self.items)
            self.items.append(item)
        return self._numbers[item]


@dataclass(frozen=True, slots=True)
class Chance:
    """A symbol for `scale` times a product of probabilities. `~chance` is one minus it.

    The entry 2i stands for the probability numbered i, and 2i + 1 for its complement.
    """

    entries: tuple[int, ...] = ()
    scale: float = 1

    @classmethod
    def of(cls, probability: int) -> "Chance":
        """The symbol for the probability with this number."""
        return cls((2 * probability,))

    def __mul__(self, other: "Chance") -> "Chance":
        return Chance(self.entries + other.entries, self.scale * other.scale)

    def __rmul__(self, ways: int) -> "Chance":
        return Chance(self.entries, ways * self.scale)

    def __invert__(self) -> "Chance":
        if not self.entries:
            return Chance((), 1 - self.scale)
        if len(self.entries) > 1 or self.scale != 1:
            raise ValueError("a product has no complement: list the other outcomes one by one")
        return Chance((self.entries[0] ^ 1,))


CERTAIN, NEVER = Chance(), Chance((), 0)
DEAD, ALIVE, FOUND_DEAD = range(3)  # the factor `alive`. To be found dead is a record, and her last
Outcomes = Iterator[tuple[Chance, int]]


class ProcessStep(NamedTuple):
    """What `changes` makes."""

    factor: str
    outcomes: Callable[..., Outcomes]


def changes(factor: str) -> Callable[[Callable[..., Outcomes]], ProcessStep]:
    """Make a step of a function that yields each new value of this factor with its chance."""
    return lambda outcomes: ProcessStep(factor, outcomes)


@dataclass(frozen=True)
class DeclaredProcess:
    """A release is followed by seasons. Each runs `transitions` to `records`, in this order."""

    newborn: Any  # a named tuple of factors, the first of which is `alive`; entry starts from it
    entry: Sequence[ProcessStep]  # reads her record at release, as `recorded_FIELD`
    transitions: Sequence[ProcessStep]
    presence: Sequence[ProcessStep]  # these have no term in the conditional deviance
    detection: (
        ProcessStep  # yields one outcome: the chance of being seen on a day, and the days of effort
    )
    afterwards: Sequence[ProcessStep]  # certain changes, which may read whether she was `seen`
    records: Sequence[ProcessStep]  # if she is seen; each yields the value written in one field
    within_a_season: Sequence[str]  # factors that are forgotten before `records`
    marks: Sequence[str]  # factors that retagging sets afresh
    likelihood_only: Sequence[
        ProcessStep
    ]  # those of the transitions that only Stan's likelihood takes
    mixture: str | None = None  # a factor with two values that never changes after entry
    # If she is not seen, whatever her state: yields the days on which she is recorded all the same.
    in_error: ProcessStep | None = None

    def between_seasons(self, state: Any) -> Any:
        """With the factors that last only within a season reset."""
        return state._replace(
            **{name: getattr(self.newborn, name) for name in self.within_a_season}
        )


class StepRunner:
    """Runs steps, given a newborn's state and a function that finds each rate by its name."""

    def __init__(self, newborn: Any, rate: Callable[[str], Callable[..., Any] | None]) -> None:
        self._rate, self.dead = rate, newborn._replace(alive=DEAD)
        self.chances = Enumeration(CERTAIN)
        # A cache for the whole module would keep alive every model whose methods it had seen.
        self._arguments = cache(_arguments)
        self.reads = cache(self._reads)
        self._outcomes, self._caller = cache(self._run), cache(self._make_caller)
        self._rate_caller = cache(lambda rate: cache(self._caller(rate)))

    def _reads(self, function: Callable[..., Any]) -> tuple[str, ...]:
        """The factors and facts that it depends on, itself or through its rates."""
        rates = {name: self._rate(name) for name in self._arguments(function)}
        names = (self.reads(rate) if rate else [name] for name, rate in rates.items())
        return tuple(dict.fromkeys(name for some in names for name in some))

    def context_of(self, steps: Iterable[ProcessStep]) -> list[str]:
        """The facts that these steps read, besides the factors."""
        names = (name for step in steps for name in self.reads(step.outcomes))
        return [name for name in dict.fromkeys(names) if name not in self.dead._fields]

    def _run(self, step: ProcessStep, values: tuple[Any, ...]) -> list[tuple[Chance, int]]:
        outcomes = self._caller(step.outcomes)(values)
        return [(chance, int(value)) for chance, value in outcomes if chance.scale]

    def _make_caller(self, function: Callable[..., Any]) -> Callable[[tuple[Any, ...]], Any]:
        """It calls the function, given the values of what that reads."""
        reads = self.reads(function)

        def argument(name: str) -> Callable[[tuple[Any, ...]], Any]:
            if not (rate := self._rate(name)):
                return itemgetter(reads.index(name))
            places, value = [reads.index(one) for one in self.reads(rate)], self._rate_caller(rate)
            return lambda values: value(tuple([values[place] for place in places]))

        arguments = [argument(name) for name in self._arguments(function)]
        return lambda values: function(*[one(values) for one in arguments])

    def outcomes(
        self, step: ProcessStep, context: Mapping[str, Any], state: Any
    ) -> list[tuple[Chance, int]]:
        """Those that are possible, for a living animal."""
        names = self.reads(step.outcomes)
        values = (context[name] if name in context else getattr(state, name) for name in names)
        return self._outcomes(step, tuple(values))

    def paths(
        self, steps: Iterable[ProcessStep], context: Mapping[str, Any], state: Any
    ) -> list[tuple[tuple[Chance, ...], Any]]:
        """Each way through these steps: a chance for each step, and the state that it ends in."""
        paths: list[tuple[tuple[Chance, ...], Any]] = [((), state)]
        for step in steps:
            paths = [
                ((*chances, chance), before._replace(**{step.factor: value}))
                for chances, before in paths
                for chance, value in (
                    self.outcomes(step, context, before)
                    if before.alive == ALIVE
                    else [(CERTAIN, getattr(before, step.factor))]
                )
            ]
        return [
            (chances, after if after.alive == ALIVE else self.dead._replace(alive=after.alive))
            for chances, after in paths
        ]

    def arcs(self, steps: Sequence[ProcessStep], table: Columns) -> tuple[Columns, np.ndarray]:
        """`paths`, for every row of a table of contexts and states at once.

        Returns the table with a row for each path, and each path's numbered chances by step.
        """
        chances = np.zeros((len(table["alive"]), 0), np.int32)
        for step in steps:
            columns = [table[name] for name in self.reads(step.outcomes)]
            examples, kind = alike(table["alive"], *columns)
            values = zip(
                *(as_values(column[examples]) for column in (table["alive"], *columns)), strict=True
            )
            each = [
                self._outcomes(step, tuple(read)) if alive == ALIVE else [(CERTAIN, 0)]
                for alive, *read in values
            ]
            outcomes = np.array([(self.chances(c), v) for one in each for c, v in one]).reshape(
                -1, 2
            )
            sizes = np.array([len(one) for one in each])
            row = np.arange(len(kind)).repeat(sizes[kind])
            outcome = (
                (sizes.cumsum() - sizes)[kind[row]]
                + np.arange(len(row))
                - np.searchsorted(row, row)
            )
            table = {name: column[row] for name, column in table.items()}
            table[step.factor] = outcomes[outcome, 1].astype(np.int32)
            chances = np.column_stack([chances[row], outcomes[outcome, 0].astype(np.int32)])
        return table, chances


def alike(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first row with each distinct content, and which of those each row is like."""
    kind = np.zeros(len(columns[0]), np.int64)
    for column in np.column_stack(columns).T if len(kind) else ():
        kind = pd.factorize(kind * (np.ptp(1 * column) + 1) + column)[0]
    return np.flatnonzero(np.diff(np.maximum.accumulate(kind), prepend=-1)), kind


def as_values(column: np.ndarray) -> list[Any]:
    """Plain numbers; or for a column of two dimensions, a tuple of them for each row."""
    return list(map(tuple, column.tolist())) if column.ndim > 1 else column.tolist()


def _arguments(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)
