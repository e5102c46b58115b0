"""Compile a study into the kernel's graph, and index the table that the Stan program fills."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from math import lgamma
from typing import Any, NamedTuple

import numpy as np

from pakake.kernel.graph import ONE, Graph, Step
from pakake.tag_resight.design import NONE, Design
from pakake.tag_resight.encounters import BRAND, TAG, UNKNOWN

GONE = "gone"  # dead, or alive with nothing left to identify her by
# Her breeding state and tag count; what she remembers, if anything (1 for present or seen last
# season); and the state that decides her presence, while that is still to come.
State = tuple[int, int, int, int] | str
_SURVIVE, _CHANGE, _OBSERVE = _PARTS = range(3)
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
    parts: tuple[int, ...] = tuple(_PARTS)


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
        self.presence, self.recorded, self.weight = Section(), Section(), Section()
        # Sighting cells whose logit is shifted by effects or by memory. They follow the plain ones.
        self.shifted = Section()
        self.shifted.start = len(design.sighting_cells)
        flat = design.age_design.reshape(-1, len(design.terms))
        self.age_rows, row = np.unique(flat, axis=0, return_inverse=True)
        self._age_row = row.reshape(design.possible.shape)
        self._tag_start = 1
        self._release_start = self._tag_start + 5 * bool(design.variant.model.tag_loss)
        self._availability_start = self._release_start + 3 * len(design.release_groups)
        self.seen = np.zeros(len(design.sighting_cells))
        self.missed = np.zeros(len(design.sighting_cells))
        self.log_constant = 0.0
        self._days: Counter[tuple[int, bool]] = Counter()
        self._failure_offset = self._complement_offset = 0

    def compile(self) -> Graph:
        histories = list(self._histories())
        size = 0
        for _ in range(2):  # the first pass finds which entries are used, and so where they go
            graph = Graph(size, self._steps)
            for occasions, count in histories:
                graph.add("unreleased", occasions, count)
            size = self._place_sections()
        cells = range(self.shifted.start + len(self.shifted.keys))
        self.seen, self.missed = (
            np.array([self._days[cell, seen] for cell in cells], float) for seen in (True, False)
        )
        return graph

    def _place_sections(self) -> int:
        self.rate.start = self._availability_start + len(self.design.availability_labels)
        self._failure_offset = len(self.rate.keys)
        size = self.rate.start + 2 * len(self.rate.keys)
        for section in (self.miss, self.ratio, self.presence, self.recorded, self.weight):
            section.start, size = size, size + len(section.keys)
        self._complement_offset = size - self.presence.start
        return size + self._complement_offset

    def _histories(self) -> Iterator[tuple[list[Occasion], int]]:
        """Each distinct history, with its binomial terms added to the sums for each cell."""
        design = self.design
        found, which = design.encounters.distinct()
        counted = np.flip(np.flip(found.tags != UNKNOWN, axis=1).cumsum(axis=1) > 0, axis=1)
        season, profile = np.arange(len(design.seasons)), found.profiles[:, None]
        rows = [
            design.effects.row_of(rate, profile, season - lag)
            for rate, lag in (("survival", 1), ("breeding", 1), ("sighting", 0))
        ]
        recording = np.zeros_like(found.days) if found.recording is None else found.recording
        grids = [found.age, found.days, found.bred, found.tags, counted, recording, *rows]
        females, release_days, split = found.females, found.days_at_release, cache(self._split)
        for row, count in enumerate(np.bincount(which).tolist()):
            first, last, mark = int(found.first[row]), int(found.last[row]), int(found.mark[row])
            if first == last:
                continue
            age, days, bred, tags, later, record, *effect = (grid[row].tolist() for grid in grids)
            female, ashore = bool(females[row]), int(release_days[row])
            occasions = [
                Occasion(
                    first,
                    UNKNOWN,
                    age[first],
                    mark,
                    ashore,
                    bred[first],
                    tags[first],
                    False,
                    female,
                )
            ]
            for t in range(first + 1, last + 1):
                known: Any = [days[t], bred[t], tags[t], later[t], female]
                known += [*(tuple(of_rate[t]) for of_rate in effect), record[t]]
                occasion = Occasion(t, age[t - 1], age[t], mark, *known)
                if occasion.days:
                    self._add_binomial(occasion, 1 * (t == first + 1 or days[t - 1] > 0), count)
                occasions += split(occasion)
            yield occasions, count

    def _split(self, occasion: Occasion) -> list[Occasion]:
        """A season in parts, each with only what it depends on, so that animals share more."""
        design, seen = self.design, min(occasion.days, 1)
        if not (design.variant.model.missed_pups or design.memory or design.effects.of):
            return [occasion]
        hidden = self._may_hide_a_pup(occasion)
        observe = occasion._replace(
            survival_rows=_NO_ROWS, breeding_rows=_NO_ROWS, parts=(_OBSERVE,)
        )
        move = occasion._replace(
            days=seen,
            bred=UNKNOWN if hidden else occasion.bred,
            sighting_rows=_NO_ROWS,
            recording_row=0,
            parts=(_SURVIVE, _CHANGE),
        )
        if not any(occasion.survival_rows):
            return [move, observe]
        survive = move._replace(
            mark=0, bred=0, tags=0, counted_later=False, breeding_rows=_NO_ROWS, parts=(_SURVIVE,)
        )
        return [survive, move._replace(survival_rows=_NO_ROWS, parts=(_CHANGE,)), observe]

    def _add_binomial(self, occasion: Occasion, remembered: int, count: int) -> None:
        seen, effort = occasion.days, int(self.design.effort[occasion.season])
        cell = self._reference_cell(occasion, remembered)
        self._days[cell, True] += count * seen
        self._days[cell, False] += count * (effort - seen)
        ways = lgamma(effort + 1) - lgamma(seen + 1) - lgamma(effort - seen + 1)
        self.log_constant += count * ways

    def _sign(self, occasion: Occasion, remembered: int) -> int:
        """Of half the memory's log odds ratio. The season after her birth has none."""
        newborn = self.design.variant.ages and occasion.previous_age == 0
        return 0 if newborn else 2 * remembered - 1

    def _cell(self, occasion: Occasion, bred: int, tags: int, remembered: int) -> int:
        key = occasion.season, occasion.age, bred, occasion.mark, tags
        cell, row = int(self.design.sighting_index[key]), occasion.sighting_rows[bred]
        sign = self._sign(occasion, remembered) if self.design.memory == "sighting" else 0
        return self.shifted(cell, row, sign) if row or sign else cell

    def _reference_cell(self, occasion: Occasion, remembered: int) -> int:
        """Her cell as recorded. Other states that she could be in enter as ratios to it.

        Ratios, unlike the binomial terms themselves, do not underflow along a long history.
        """
        tags = 1 if occasion.tags == UNKNOWN else occasion.tags
        return self._cell(occasion, occasion.bred, tags, remembered)

    def _may_hide_a_pup(self, occasion: Occasion) -> bool:
        missed_pups = bool(self.design.variant.model.missed_pups)
        return missed_pups and occasion.bred == 0 and occasion.female

    def _steps(self, occasion: Occasion, state: State) -> list[Step]:
        if occasion.previous_age == UNKNOWN:
            return list(self._releases(occasion))
        steps: list[Any] = [((), state)]
        for part in occasion.parts:
            act = (self._survive, self._change, self._observe)[part]
            steps = [
                ((*entries, *more), after)
                for entries, before in steps
                for more, after in ([((), GONE)] if before == GONE else act(occasion, *before))
            ]
        return [step for step in steps if not (occasion.days and step[1] == GONE)]

    def _releases(self, occasion: Occasion) -> Iterator[Step]:
        design = self.design
        states: list[tuple[int, int]] = [(ONE, occasion.bred)]
        if self._may_hide_a_pup(occasion) and design.may_be_released_with_pup(occasion.age):
            weight = self.weight(occasion.days)
            states = [(weight + self._complement_offset, 0), (weight, 1)]
        counts = [(ONE, occasion.tags)]
        if occasion.tags == UNKNOWN:
            group = design.release_groups.index((occasion.age == 0, occasion.mark == TAG))
            counts = [
                (self._release_start + tags * len(design.release_groups) + group, tags)
                for tags in range(occasion.mark == TAG, 3)
            ]
        for share, tags in counts:
            for weight, bred in states:
                yield (share, weight), (bred, tags, 1 * bool(design.memory), 0)

    def _survive(self, occasion: Occasion, bred: int, *rest: int) -> Iterator[Step]:
        dies, survives = self._outcomes(0, occasion, bred)
        yield (dies,), GONE
        if survives is not None:
            yield (survives,), (bred, *rest)

    def _change(
        self, occasion: Occasion, bred: int, tags: int, remembered: int, _: int
    ) -> Iterator[Step]:
        """Her tags and her breeding state."""
        appendix = self.design.variant.model.conventions == "appendix"
        free = occasion.bred == UNKNOWN or self._may_hide_a_pup(occasion)
        for tags_after, kept in self._tag_outcomes(occasion, tags):
            if self.design.seen_by[occasion.mark, tags_after] == NONE:
                yield (kept,), GONE
                continue
            for bred_after, breeds in enumerate(self._outcomes(1, occasion, bred)):
                if breeds is not None and (free or occasion.bred == bred_after):
                    deciding = bred if appendix else bred_after
                    yield (breeds, kept), (bred_after, tags_after, remembered, deciding)

    def _outcomes(self, rate: int, occasion: Occasion, bred: int) -> tuple[int, int | None]:
        """The entries for failure and success."""
        design, key = self.design, (rate, occasion.previous_age, bred)
        if not design.possible[key] or (rate and not occasion.female):
            return ONE, None
        year = NONE
        if design.varies_by_year[key]:
            group = design.year_groups.index((rate, bred))
            year = group * (len(design.seasons) - 1) + occasion.season - 1
        row = (occasion.breeding_rows if rate else occasion.survival_rows)[bred]
        row += len(design.effects.rows("survival")) * bool(rate and row)  # see stacked_rows
        success = self.rate(self._age_row[key], year, row)
        return success + self._failure_offset, success

    def _tag_outcomes(self, occasion: Occasion, tags: int) -> list[tuple[int, int]]:
        if occasion.mark == BRAND and not occasion.counted_later:
            return [(0, ONE)]  # nothing further depends on her tags, so their outcomes sum to 1
        start = self._tag_start + 2 * (tags - 1)
        outcomes = [(after, start + after) for after in range(tags + 1)] if tags else [(0, ONE)]
        return [outcome for outcome in outcomes if occasion.tags in (UNKNOWN, outcome[0])]

    def _observe(
        self, occasion: Occasion, bred: int, tags: int, remembered: int, deciding: int
    ) -> Iterator[Step]:
        design, effort = self.design, int(self.design.effort[occasion.season])
        available = int(design.availability_index[occasion.age, deciding])
        cell = self._cell(occasion, bred, tags, remembered) if effort else NONE
        forgets, remembers = (bred, tags, 0, 0), (bred, tags, 1 * bool(design.memory), 0)
        present = ONE if available == NONE else self._availability_start + available
        if design.memory == "presence":
            present = self.presence(available, self._sign(occasion, remembered))
        if occasion.days:
            yield (present, *self._sighting(occasion, bred, cell, remembered)), remembers
        elif design.memory == "presence":
            yield (present + self._complement_offset,), forgets
            yield (present, self.miss(cell, NONE, effort) if effort else ONE), remembers
        else:
            yield (self.miss(cell, available, effort) if effort else ONE,), forgets

    def _sighting(self, occasion: Occasion, bred: int, cell: int, remembered: int) -> Iterator[int]:
        reference = self._reference_cell(occasion, remembered)
        if cell != reference:
            yield self.ratio(cell, reference, occasion.days, self.design.effort[occasion.season])
        if bred and self.design.variant.model.missed_pups:
            recorded = self.recorded(occasion.days, occasion.recording_row)
            yield recorded if occasion.bred else recorded + self._complement_offset
