"""Compile a study into the kernel's graph, and index the table that the Stan program fills."""

from collections.abc import Iterator
from math import lgamma
from typing import Any, NamedTuple

import numpy as np

from pakake.kernel.graph import ONE, Graph, Step
from pakake.tag_resight.design import NONE, Design
from pakake.tag_resight.encounters import BRAND, TAG, UNKNOWN

GONE = "gone"  # dead, or alive with nothing left to identify her by
State = tuple[int, int] | str  # breeding state and tag count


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


class Section:
    """A run of table entries, numbered in order of first use."""

    def __init__(self) -> None:
        self.start = 0
        self.keys: dict[Any, int] = {}

    def __call__(self, *key: Any) -> int:
        return self.start + self.keys.setdefault(key, len(self.keys))

    def column(self, position: int, offset: int = 1) -> list[int]:
        return [int(key[position]) + offset for key in self.keys]


class Compiler:
    """The table's sections are in the order that stan/tag_resight.stan joins them."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.rate, self.miss, self.ratio = Section(), Section(), Section()
        flat = design.age_design.reshape(-1, len(design.terms))
        self.age_rows, row = np.unique(flat, axis=0, return_inverse=True)
        self._age_row = row.reshape(design.possible.shape)
        self._tag_start = 1
        self._release_start = self._tag_start + 5 * design.variant.model.tag_loss
        self._availability_start = self._release_start + 3 * len(design.release_groups)
        self.seen = np.zeros(len(design.sighting_cells))
        self.missed = np.zeros(len(design.sighting_cells))
        self.log_constant = 0.0
        self._failure_offset = 0

    def compile(self) -> Graph:
        histories = list(self._histories())
        size = 0
        for _ in range(2):  # the first pass finds which entries are used, and so where they go
            graph = Graph(size, self._steps)
            for occasions, count in histories:
                graph.add("unreleased", occasions, count)
            self.rate.start = self._availability_start + len(self.design.availability_labels)
            self._failure_offset = len(self.rate.keys)
            self.miss.start = self.rate.start + 2 * len(self.rate.keys)
            self.ratio.start = self.miss.start + len(self.miss.keys)
            size = self.ratio.start + len(self.ratio.keys)
        return graph

    def _histories(self) -> Iterator[tuple[list[Occasion], int]]:
        """Each distinct history, with its binomial terms added to the sums for each cell."""
        found, which = self.design.encounters.distinct()
        counted = np.flip(np.flip(found.tags != UNKNOWN, axis=1).cumsum(axis=1) > 0, axis=1)
        grids = [found.age, found.days, found.bred, found.tags, counted]
        for row, count in enumerate(np.bincount(which).tolist()):
            first, last, mark = int(found.first[row]), int(found.last[row]), int(found.mark[row])
            if first == last:
                continue
            age, days, bred, tags, later = (grid[row].tolist() for grid in grids)
            age_before = [UNKNOWN] * (first + 1) + age[first:]
            occasions = [
                Occasion(t, age_before[t], age[t], mark, days[t], bred[t], tags[t], later[t])
                for t in range(first, last + 1)
            ]
            for occasion in occasions:
                if occasion.days:
                    self._add_binomial(occasion, count)
            yield occasions, count

    def _add_binomial(self, occasion: Occasion, count: int) -> None:
        seen, effort = occasion.days, int(self.design.effort[occasion.season])
        cell = self._reference_cell(occasion)
        self.seen[cell] += count * seen
        self.missed[cell] += count * (effort - seen)
        ways = lgamma(effort + 1) - lgamma(seen + 1) - lgamma(effort - seen + 1)
        self.log_constant += count * ways

    def _cell(self, occasion: Occasion, bred: int, tags: int) -> int:
        key = occasion.season, occasion.age, bred, occasion.mark, tags
        return int(self.design.sighting_index[key])

    def _reference_cell(self, occasion: Occasion) -> int:
        """Her cell when seen. With tags uncounted, other counts enter as ratios to one tag.

        Ratios, unlike the binomial terms themselves, do not underflow along a long history.
        """
        return self._cell(occasion, occasion.bred, 1 if occasion.tags == UNKNOWN else occasion.tags)

    def _steps(self, occasion: Occasion, state: State) -> Iterator[Step]:
        if occasion.previous_age == UNKNOWN:
            yield from self._releases(occasion)
        elif isinstance(state, str):
            if not occasion.days:
                yield (), GONE
        else:
            yield from self._transitions(occasion, *state)

    def _releases(self, occasion: Occasion) -> Iterator[Step]:
        if occasion.tags != UNKNOWN:
            yield (), (occasion.bred, occasion.tags)
            return
        group = self.design.release_groups.index((occasion.age == 0, occasion.mark == TAG))
        for tags in range(occasion.mark == TAG, 3):
            entry = self._release_start + tags * len(self.design.release_groups) + group
            yield (entry,), (occasion.bred, tags)

    def _transitions(self, occasion: Occasion, bred: int, tags: int) -> Iterator[Step]:
        dies, survives = self._outcomes(0, occasion, bred)
        if not occasion.days:
            yield (dies,), GONE
        if survives is None:
            return
        for tags_after, kept in self._tag_outcomes(occasion, tags):
            if self.design.seen_by[occasion.mark, tags_after] == NONE:
                if not occasion.days:
                    yield (survives, kept), GONE
                continue
            for bred_after, breeds in enumerate(self._outcomes(1, occasion, bred)):
                if breeds is not None and (not occasion.days or occasion.bred == bred_after):
                    observed = self._observation(occasion, bred, bred_after, tags_after)
                    yield (survives, breeds, kept, *observed), (bred_after, tags_after)

    def _outcomes(self, rate: int, occasion: Occasion, bred: int) -> tuple[int, int | None]:
        """The entries for failure and success."""
        design, key = self.design, (rate, occasion.previous_age, bred)
        if not design.possible[key]:
            return ONE, None
        year = NONE
        if design.varies_by_year[key]:
            group = design.year_groups.index((rate, bred))
            year = group * (len(design.seasons) - 1) + occasion.season - 1
        success = self.rate(self._age_row[key], year)
        return success + self._failure_offset, success

    def _tag_outcomes(self, occasion: Occasion, tags: int) -> list[tuple[int, int]]:
        if occasion.mark == BRAND and not occasion.counted_later:
            return [(0, ONE)]  # nothing further depends on her tags, so their outcomes sum to 1
        start = self._tag_start + 2 * (tags - 1)
        outcomes = [(after, start + after) for after in range(tags + 1)] if tags else [(0, ONE)]
        return [outcome for outcome in outcomes if occasion.tags in (UNKNOWN, outcome[0])]

    def _observation(
        self, occasion: Occasion, bred_before: int, bred: int, tags: int
    ) -> tuple[int, ...]:
        effort = int(self.design.effort[occasion.season])
        if not effort:
            return ()
        appendix = self.design.variant.model.conventions == "appendix"
        available = self.design.availability_index[occasion.age, bred_before if appendix else bred]
        cell = self._cell(occasion, bred, tags)
        if not occasion.days:
            return (self.miss(cell, available, effort),)
        present = ONE if available == NONE else self._availability_start + int(available)
        reference = self._reference_cell(occasion)
        if cell == reference:
            return (present,)
        return present, self.ratio(cell, reference, occasion.days, effort)
