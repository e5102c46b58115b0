"""The graph of a study's histories, and what its table holds, under their released names.

The workflow does not use this module. `_process` compiles the graph from the declared process.
"""

from typing import Any, NamedTuple

import numpy as np

from pakake.kernel.graph import Graph
from pakake.tag_resight._process.rates import CompiledProcess
from pakake.tag_resight._process.stan_graph import Likelihood
from pakake.tag_resight.design import Design

GONE = "gone"  # dead, or alive with nothing left to identify her by
State = tuple[int, int, int, int] | str
_NO_ROWS = (0, 0)


class Occasion(NamedTuple):
    """One season of a history. The season of release has `previous_age` UNKNOWN."""

    season: int
    previous_age: int
    age: int
    mark: int
    days: int
    bred: int
    tags: int
    counted_later: bool  # whether her tags are counted in this season or a later one
    female: bool = True
    # Rows of each rate's effects, by breeding state; and of those on recording her pup.
    survival_rows: tuple[int, int] = _NO_ROWS
    breeding_rows: tuple[int, int] = _NO_ROWS
    sighting_rows: tuple[int, int] = _NO_ROWS
    recording_row: int = 0
    parts: tuple[int, ...] = (0, 1, 2)


class Section:
    """A run of table entries, numbered in order of first use."""

    def __init__(self) -> None:
        self.start = 0
        self.keys: dict[Any, int] = {}

    def __call__(self, *key: Any) -> int:
        return self.start + self.keys.setdefault(key, len(self.keys))

    def column(self, position: int, offset: int = 1) -> list[int]:
        """One part of every key, with the offset added."""
        return [int(key[position]) + offset for key in self.keys]


class Compiler:
    """`compile` fills in the rest. A section has a key for each table entry of its kind, and
    `seen` and `missed` are sums of days by sighting cell."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.rate, self.miss, self.ratio = Section(), Section(), Section()
        self.presence, self.recorded, self.weight = Section(), Section(), Section()
        self.shifted = Section()
        self.age_rows = np.unique(design.age_design.reshape(-1, len(design.terms)), axis=0)
        self.seen = np.zeros(len(design.sighting_cells))
        self.missed = np.zeros(len(design.sighting_cells))
        self.log_constant = 0.0

    def compile(self) -> Graph:
        """The graph of the design's histories."""
        model = CompiledProcess(self.design)
        likelihood, places = Likelihood(model), model.vector.places
        chances = {"age_term": self.rate, "availability": self.presence}
        chances |= {"log_recording_rate": self.recorded, "release_weight": self.weight}
        for kind, *key in likelihood.entries:
            if kind != "chance":
                {"unseen": self.miss, "ratio": self.ratio}.get(kind, Section())(*key)
            elif (name := model.vector.name_of(key[0].terms[0][0][0])) in chances:
                chances[name](key[0])
        for (number, seen), days in likelihood.days.items():
            own, *others = (term[0][0] for term in model.predictors[number].terms)
            two_tags = any(place in places.get("two_tag_log_odds_ratio", ()) for place in others)
            cell = places["sighting"].index(own) + two_tags * len(places["sighting"])
            (self.seen if seen else self.missed)[cell] += days
            if len(others) > two_tags:
                self.shifted(cell, *model.predictors[number].terms[1 + two_tags :])
        self.log_constant = likelihood.log_ways
        return likelihood.graph
