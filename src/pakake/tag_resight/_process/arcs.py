"""Compile the declared process into the arcs that `loops` walks."""

from collections.abc import Sequence
from functools import reduce
from operator import mul

import numpy as np
from scipy.special import gammaln

from pakake.tag_resight._process.arrays import (
    Arcs,
    Outcomes,
    Recording,
)
from pakake.tag_resight._process.contexts import Records
from pakake.tag_resight._process.evaluator import Evaluator
from pakake.tag_resight._process.language import (
    ALIVE,
    FOUND_DEAD,
    NEVER,
    Chance,
    Columns,
    Enumeration,
    ProcessStep,
    alike,
)
from pakake.tag_resight._process.misreading import Misreading
from pakake.tag_resight._process.rates import CompiledProcess


class Compiled:
    """The arcs out of every state in each context, and the states at each kind of release.

    `plain`, `by_days` and `daily` evaluate the chances that they point to. `in_error` evaluates
    each way to be recorded in error, and `cell_in_error` says where it belongs.
    """

    def __init__(self, model: CompiledProcess, contexts: Columns, releases: Columns) -> None:
        self._model, self._process, self._records = model, model.process, Records(model.design)
        self.states = Enumeration(model.dead)
        self._plain, self._by_days = Enumeration[Chance](), Enumeration[Chance]()
        self._detections = Enumeration((NEVER, 0))
        entering = self._releases(releases)
        released, parts, done = self.states.items[1:], [], 0
        while done < len(self.states.items):  # until no season or retagging gives a new state
            new, done = range(done, len(self.states.items)), len(self.states.items)
            parts.append(self._season(contexts, new))
            remarked = [[self._remarked(old, one) for one in released] for old in range(done)]
        context, state, *columns = np.concatenate(parts, axis=1)
        order, bounds = _listed(context, state, (len(contexts["mark"]), done))
        effort, days = np.ogrid[: model.design.effort.max() + 1, : model.design.effort.max() + 1]
        by_arc = np.array(columns, np.uint32)[:, order].copy()
        efforts = np.array([effort for _, effort in self._detections.items])
        ways = gammaln(effort + 1) - gammaln(days + 1) - gammaln((effort - days).clip(0) + 1)
        self.arcs = Arcs._make([bounds, *by_arc, efforts, ways])
        self.misreading = misreading = Misreading(model)
        self.recording = Recording(
            self._sightings(),
            self._records.agree,
            entering,
            np.insert(remarked, 0, 0, axis=1),
            joins=model.design.encounters.joined is not None,
            spares_the_seen=misreading.spares_the_seen,
            false_frequency=misreading.frequency,
            false_share=misreading.share,
        )
        self.plain = Evaluator(model, self._plain.items)
        self.by_days = Evaluator(model, self._by_days.items)
        self.daily = Evaluator(model, [chance for chance, _ in self._detections.items])
        ways_in_error = [(cell, way) for cell, some in misreading.ways.items() for way in some]
        self.in_error = Evaluator(model, [way for _, way in ways_in_error])
        self.cell_in_error = tuple(np.array([c for c, _ in ways_in_error], int).reshape(-1, 3).T)

    def _season(self, contexts: Columns, states: range) -> np.ndarray:
        """A column for each arc: its context and state, and then the fields of `Arcs`."""
        process, table = self._process, self._crossed(contexts, self._columns(states))
        table |= {
            f"{field}_recorded_later": np.ones_like(table["mark"]) for field in self._records.fields
        }
        moves = [step for step in process.transitions if step not in process.likelihood_only]
        table, table["move"] = self._run(moves, table, self._plain)
        table, table["presence"] = self._run(process.presence, table, self._plain)
        living = np.flatnonzero(table["alive"] == ALIVE)
        rows = {name: column[living] for name, column in table.items()} | {"arc": living}
        seen, chance = self._model.arcs([process.detection], rows)
        effort = seen[process.detection.factor]
        examples, kind = alike(chance, effort)
        pairs = [(self._model.chances.items[chance[n, 0]], int(effort[n])) for n in examples]
        detection = np.zeros_like(table["move"])
        detection[seen["arc"]] = np.array(list(map(self._detections, pairs)), int)[kind]
        after = [
            self._numbered(self._model.arcs(process.afterwards, table | {"seen": was})[0])
            for was in (np.ones_like(detection), np.zeros_like(detection))
        ]
        known = [table[name] for name in ("key", "state", "move", "presence")]
        return np.array([*known, detection, *after, table["alive"] == FOUND_DEAD])

    def _releases(self, releases: Columns) -> Outcomes:
        records, codes = self._records, np.flatnonzero(self._records.possible)
        written = {
            f"recorded_{f}": v for f, v in zip(records.fields, records.values[codes].T, strict=True)
        }
        newborn = {
            name: np.full(len(codes), v) for name, v in self._process.newborn._asdict().items()
        }
        table = self._crossed(releases, written | newborn | {"code": codes})
        table, chance = self._run(self._process.entry, table, self._by_days)
        order, bounds = _listed(
            table["key"], table["code"], (len(releases["mark"]), len(records.values))
        )
        return Outcomes(bounds, self._numbered(table)[order], chance[order])

    def _sightings(self) -> Outcomes:
        shape = len(self._model.design.effects.rows("pup_recorded")), len(self.states.items)
        table = self._crossed(
            {"recording_row": np.arange(shape[0])}, self._columns(range(1, shape[1]))
        )
        table, chance = self._run(self._process.records, table, self._by_days)
        order, bounds = _listed(table["key"], table["state"], shape)
        code = self._records.code([table[field] for field in self._records.fields])
        return Outcomes(bounds, code[order], chance[order])

    def _remarked(self, old: int, released: tuple[int, ...]) -> int:
        """At her first release, when `old` is 0, all of her state is new."""
        marks = {name: getattr(released, name) for name in self._process.marks}
        return self.states(self.states.items[old]._replace(**marks) if old else released)

    def _run(
        self, steps: Sequence[ProcessStep], table: Columns, numbering: Enumeration[Chance]
    ) -> tuple[Columns, np.ndarray]:
        """The table after these steps, and the number of each row's product of their chances."""
        table, chances = self._model.arcs(steps, table)
        examples, kind = alike(np.zeros(len(chances), int), chances)
        known = self._model.chances.items
        products = (reduce(mul, (known[n] for n in row), Chance()) for row in chances[examples])
        return table, np.array(list(map(numbering, products)))[kind]

    def _columns(self, states: range) -> Columns:
        values = np.array([self.states.items[state] for state in states], np.int32).T
        return dict(zip(self._model.dead._fields, values, strict=True)) | {
            "state": np.array(states)
        }

    def _numbered(self, table: Columns) -> np.ndarray:
        """Each row's state between seasons."""
        dead = self._model.dead
        values = np.column_stack([table[name] for name in dead._fields])
        examples, kind = alike(values)
        states = (
            self._process.between_seasons(dead._make(row)) for row in values[examples].tolist()
        )
        return np.array([self.states(state) if state.alive == ALIVE else 0 for state in states])[
            kind
        ]

    @staticmethod
    def _crossed(left: Columns, right: Columns) -> Columns:
        """Every row of one with every row of the other. `key` is the row of the first."""
        key, row = np.indices([len(next(iter(one.values()))) for one in (left, right)]).reshape(
            2, -1
        )
        return (
            {n: v[key] for n, v in left.items()}
            | {n: v[row] for n, v in right.items()}
            | {"key": key}
        )


def _listed(
    key: np.ndarray, other: np.ndarray, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """An order that sorts rows by both keys, and where each pair of keys then begins."""
    width = shape[1] + 1
    cell = key * width + other
    order = np.argsort(cell, kind="stable")
    bounds = np.searchsorted(cell[order], np.arange(shape[0] * width))
    return order, bounds.reshape(-1, width).astype(np.uint32)
