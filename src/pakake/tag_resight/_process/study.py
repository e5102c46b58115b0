"""A study as the arrays that `loops` takes, and its process at each draw of a posterior."""

from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from pakake.fitting.files import thinned
from pakake.kernel.distinct import distinct_rows
from pakake.tag_resight._process import loops
from pakake.tag_resight._process.arcs import Compiled
from pakake.tag_resight._process.arrays import (
    REMOVED,
    RETAGGED,
    Counts,
    Fieldwork,
    GroupArrays,
    Histories,
)
from pakake.tag_resight._process.contexts import Groups, Records
from pakake.tag_resight._process.evaluator import Evaluator
from pakake.tag_resight._process.histories import counted_share
from pakake.tag_resight._process.rates import CompiledProcess
from pakake.tag_resight._process.tally import Tally, tally
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import UNKNOWN


class StudyArrays:
    """A design's histories and compiled arcs.

    `distinct` has one of each kind of history, and `frequency` says how many there are of each.
    """

    def __init__(self, design: Design, animal: np.ndarray) -> None:
        """`animal` numbers the design's histories, of which one animal's are together."""
        self.design, self.model, encounters = design, CompiledProcess(design), design.encounters
        self.animal = animal
        self._groups, self.records = Groups(design, encounters), Records(design)
        self.continued = np.append(animal[1:] == animal[:-1], False)
        self.opening = np.insert(~self.continued[:-1], 0, True)  # an animal's first release
        self.everyone = self.histories(np.arange(len(encounters)))
        self.which = encounters.distinct()[1]
        rows = np.unique(self.which, return_index=True)[1]
        self.distinct, self.frequency = self.histories(rows), np.bincount(self.which)
        self.most_days = int(max(design.effort.max(), encounters.days_at_release.max()))
        self.groups, self.compiled = self._compile()

    @classmethod
    def of(cls, design: Design, histories: pd.DataFrame) -> Self:
        """From the histories that the design was built from."""
        return cls(design, pd.factorize(histories["animal_id"][histories["released"]])[0])

    def histories(self, rows: np.ndarray) -> Histories:
        """These rows of the design's encounters."""
        encounters, group = self.design.encounters.take(rows), self._groups.of_history[rows]
        recording = (
            np.zeros_like(encounters.days) if encounters.recording is None else encounters.recording
        )
        flags = [
            0 * group if one is None else one
            for one in (encounters.found_dead, encounters.joined, encounters.handled)
        ]
        by_row = (
            encounters.first,
            encounters.last,
            encounters.mark,
            group,
            encounters.days_at_release,
            *flags,
        )
        by_season = encounters.days, self.records.of(encounters), recording
        arrays = [*(array.astype(np.int64) for array in by_row), self.continued[rows]]
        return Histories(*arrays, *(array.astype(np.int32) for array in by_season))

    @cached_property
    def first_releases(self) -> Histories:
        """In order of content, so that ids and row order cannot change a replicate."""
        rows = np.flatnonzero(self.opening)
        return self.histories(rows[np.argsort(self.which[rows], kind="stable")])

    def room_for_a_replicate(self) -> Histories:
        """With space for far more retaggings than chance could give."""
        size = self.opening.sum() + 5 * self.continued.sum() + 100
        return self.histories(np.zeros(size, int))

    def room_to_filter(self) -> np.ndarray:
        """For the chance of each state, by distinct history and season."""
        return np.empty((*self.distinct.days.shape, len(self.compiled.states.items)))

    def tally(self, histories: Histories, count: int) -> Tally:
        """What the predictive checks count, in the first `count` of these."""
        decoded = map(self.records.field, ("bred", "tags", "site"))
        return tally(self.groups, histories, count, self.design.effort.max(), *decoded)

    def _compile(self) -> tuple[GroupArrays, Compiled]:
        design, groups, encounters = self.design, self._groups, self.design.encounters
        seasons = np.arange(len(design.seasons))
        # A group is followed from its first release, with its own marks and any given at retagging.
        entry = np.full((len(groups.birth), 3), len(seasons))
        np.minimum.at(entry, (groups.of_history, encounters.mark), encounters.first)
        for mark in np.unique(encounters.mark[~self.opening]):
            entry[:, mark] = entry[:, : mark + 1].min(axis=1)
            np.minimum.at(entry[:, mark], groups.retagged, np.maximum(entry[:, [mark]], seasons))
        numbers, tables = np.zeros((2, *entry.shape, len(seasons)), np.int64), []
        for lag, describe in enumerate((groups.releases, groups.contexts)):
            followed = np.nonzero(seasons >= entry[..., None] + lag)
            table = describe(*followed)
            examples, numbers[lag][followed] = distinct_rows(*table.values())
            tables.append({name: column[examples] for name, column in table.items()})

        (release, context), tail = numbers, np.zeros_like(numbers[0])
        runs = [np.zeros((1, 2), np.int64)]
        for t in seasons[:0:-1]:
            active = t > entry
            pairs = np.column_stack([context[..., t][active], tail[..., t][active]])
            distinct, which = np.unique(pairs, axis=0, return_inverse=True)
            tail[..., t - 1][active] = sum(map(len, runs)) + which
            runs.append(distinct)
        recording = design.effects.row_of("pup_recorded", groups.profile[:, None], seasons)[..., 1]
        effect = design.effects.of.get("pup_recorded")
        arrays = GroupArrays(
            groups.birth.astype(np.int64),
            groups.female,
            design.variant.model.age_classes[0],
            np.full_like(recording, UNKNOWN)
            if effect and effect.index is None
            else recording.copy(),
            groups.retagged,
            groups.searched,
            release,
            context,
            tail,
            *np.ascontiguousarray(np.concatenate(runs).T),
        )
        return arrays, Compiled(self.model, contexts=tables[1], releases=tables[0])

    @cached_property
    def fieldwork(self) -> Fieldwork:
        """How often the real animals were counted, retagged and removed."""
        design, encounters = self.design, self.design.encounters
        row, season = np.nonzero(encounters.days)
        n_seasons, adult_age = len(design.seasons), self.groups.adult_age
        closes = season == encounters.last[row]
        retagged = closes & self.continued[row]
        outcome = np.select([retagged, closes & (season < n_seasons - 1)], [RETAGGED, REMOVED], 0)
        following = row + retagged
        new = (
            encounters.mark[following] * retagged,
            encounters.at_release(encounters.tags)[following] * retagged,
        )
        adult = season - self._groups.birth[self._groups.of_history[row]] >= adult_age
        strata = n_seasons, 2, 3, 4
        like = np.ravel_multi_index(
            (season, 1 * adult, encounters.mark[row], encounters.tags[row, season] + 1), strata
        )
        order, size = (
            np.lexsort((*new, outcome, like)),
            np.bincount(like, minlength=np.prod(strata)),
        )
        start = size.cumsum() - size
        size *= np.bincount(like, outcome, minlength=len(size)) > 0  # nothing happens to the others
        records, tags = self.records, self.records.field("tags")
        others = dict(zip(records.fields, records.values.T[..., None], strict=True))
        return Fieldwork(
            counted_share(encounters),
            records.code(list((others | {"tags": np.unique(tags)}).values())),
            *(values.reshape(strata)[..., tags + 1].copy() for values in (start, size)),
            *(values[order].astype(np.int64) for values in (outcome, *new)),
            *self._recordings(row, season),
        )

    def _recordings(self, row: np.ndarray, season: np.ndarray) -> tuple[np.ndarray, ...]:
        """Those of each season's seen adult females; or of all seasons', for one that has none."""
        encounters, n_seasons = self.design.encounters, len(self.design.seasons)
        adult = encounters.age[row, season] >= self.design.variant.model.first_breeding_age
        row, season = (values[adult & encounters.females[row]] for values in (row, season))
        recording = self.everyone.recording[row, season].astype(np.int64)
        size = np.bincount(season, minlength=n_seasons)
        start = np.where(size > 0, size.cumsum() - size, 0)
        ordered = np.append(recording[np.lexsort((recording, season))], 0)
        return start, np.where(size > 0, size, len(row)), ordered


class AtDraw:
    """A study's process, at one vector of its parameters."""

    def __init__(
        self, study: StudyArrays, vector: np.ndarray, room: np.ndarray | None = None
    ) -> None:
        """`room`, from `room_to_filter`, can serve one draw after another."""
        self._room = room
        self.study, self.vector, compiled = study, vector, study.compiled
        plain, daily = compiled.plain(vector)[:, 0], compiled.daily(vector)[:, 0]
        by_days = compiled.by_days(vector, study.most_days)
        in_error = np.zeros(compiled.misreading.shape)
        if compiled.misreading.ways:
            self._ways_in_error = compiled.in_error(vector)[:, 0]
            np.add.at(in_error, compiled.cell_in_error, self._ways_in_error)
        in_error[..., 0] += in_error[..., 0] == 0  # where no mark was in use
        self.chances = loops.chances(compiled.arcs, study.groups, plain, by_days, daily, in_error)
        self._model = compiled.arcs, compiled.recording, study.groups, self.chances
        self._shape = len(study.design.seasons), len(compiled.states.items)

    @cached_property
    def _filtered(self) -> tuple[np.ndarray, np.ndarray]:
        distinct = self.study.distinct
        states = self.study.room_to_filter() if self._room is None else self._room
        return loops.forward(*self._model, distinct, len(states), states), states

    @property
    def log_likelihood(self) -> np.ndarray:
        """Of each distinct real history."""
        return self._filtered[0]

    @property
    def gradient(self) -> np.ndarray:
        """Of the whole study's log likelihood, by parameter. By Fisher's identity it is the
        expected gradient of the likelihood that known states would have."""
        parts = [one.gradient(self.vector, *outcomes) for one, outcomes in self._outcomes.items()]
        return np.sum(parts, axis=0)

    @property
    def complete_information(self) -> np.ndarray:
        """Fisher's, if every state were known. It is at least that of the records alone."""
        parts = [one.information(self.vector, n) for one, (_, n) in self._outcomes.items()]
        return np.sum(parts, axis=0)

    @property
    def chance_misread(self) -> np.ndarray:
        """With misreads, by distinct history and season: that her record is another animal's."""
        return self._counts.misread / self.study.frequency[:, None]

    @cached_property
    def _counts(self) -> Counts:
        study = self.study
        return loops.backward(*self._model, study.distinct, self._filtered[1], study.frequency)

    @cached_property
    def _outcomes(self) -> dict[Evaluator, tuple[np.ndarray, np.ndarray]]:
        """The expected successes and trials of every probability, given the records."""
        compiled, counts, size = self.study.compiled, self._counts, len(self.chances.plain)
        steps = compiled.arcs.move, compiled.arcs.presence
        plain = np.sum([np.bincount(chance, counts.taken, size) for chance in steps], axis=0)
        days = counts.days_seen, counts.days_searched
        seen, searched = (compiled.daily.outcomes(one[:, None])[0] for one in days)
        outcomes = {
            compiled.plain: compiled.plain.outcomes(plain[:, None]),
            compiled.by_days: compiled.by_days.outcomes(counts.by_days),
            compiled.daily: (seen, searched),
        }
        if compiled.misreading.ways:
            outcomes[compiled.in_error] = compiled.in_error.outcomes(self._errors()[:, None])
        return outcomes

    def _errors(self) -> np.ndarray:
        """The expected count of each way to be recorded in error, or not to be."""
        compiled, histories, misread = (
            self.study.compiled,
            self.study.distinct,
            self._counts.misread,
        )
        by_cell, (row, season) = np.zeros(compiled.misreading.shape), np.nonzero(misread)
        cells = histories.first[row], season, histories.days[row, season]
        np.add.at(by_cell, cells, misread[row, season])
        by_cell[..., 0] = compiled.misreading.unseen
        each = by_cell / self.chances.in_error.clip(min=1e-300)
        return each[compiled.cell_in_error] * self._ways_in_error

    def log_likelihood_of(self, histories: Histories, count: int) -> np.ndarray:
        """For each of the first `count` of these histories."""
        return loops.forward(*self._model, histories, count, np.empty((1, *self._shape)))

    def last_states(self, histories: Histories) -> np.ndarray:
        """By history and state: its chance at the end of that history, which must not end with the
        study unless she is seen then."""
        count = len(histories.first)
        filtered = np.zeros((count, *self._shape))
        loops.forward(*self._model, histories, count, filtered)
        return filtered[np.arange(count), histories.last]

    def sample_states(self, rows: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, float]:
        """For these distinct histories: the state in each season, and the conditional deviance.
        It is 0 if she is dead, and outside her history."""
        return loops.sample_states(*self._model, self.study.distinct, self._filtered[1], rows, rng)

    def simulate(self, out: Histories, rng: np.random.Generator) -> tuple[int, float]:
        """Write a replicate to `out`. Returns its number of rows and its conditional deviance."""
        field, releases = self.study.fieldwork, self.study.first_releases
        return loops.simulate(*self._model, field, releases, out, rng)


def at_draws(study: StudyArrays, posterior: xr.Dataset, wanted: int) -> Iterator[AtDraw]:
    """For up to `wanted` draws, spread evenly through the posterior."""
    for vector in study.model.vector.from_posterior(thinned(posterior, wanted))[0]:
        yield AtDraw(study, vector)
