"""Lay a study out as the arrays that the compiled loops take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from pakake.kernel.distinct import distinct_rows
from pakake.tag_resight import _loops
from pakake.tag_resight.design import NONE, Design
from pakake.tag_resight.encounters import UNKNOWN
from pakake.tag_resight.replicates import counted_share

_LONG_AGO = -1000


@dataclass(frozen=True)
class StepKeys:
    """What decides the chances of each step."""

    season: np.ndarray  # at its end
    age: np.ndarray  # at its start
    female: np.ndarray
    cell: np.ndarray  # of sighting, by breeding state and tags
    rows: dict[str, np.ndarray]  # of each rate's effects, by breeding state


class Arranged:
    def __init__(self, design: Design, animal: np.ndarray) -> None:
        """`animal` numbers the design's histories, of which one animal's are together."""
        self.design, found, model = design, design.encounters, design.variant.model
        self.shape = _loops.Shape(
            design.n_tags,
            design.n_bred,
            bool(design.memory),
            design.memory == "presence",
            model.conventions == "appendix",
            bool(model.missed_pups),
        )
        birth = found.first - found.at_release(found.age)
        birth = birth if design.variant.ages else np.full(len(found), _LONG_AGO)
        members, self._group = distinct_rows(birth - _LONG_AGO, found.females, found.profiles)
        self._birth, self._female = birth[members], found.females[members]
        self._profile = found.profiles[members]
        self.continued = np.append(animal[1:] == animal[:-1], False)
        self.opening = np.insert(~self.continued[:-1], 0, True)  # an animal's first release
        self.everyone = self.histories(np.arange(len(found)))
        rows, self.which = distinct_rows(*found._arrays().values())
        self.distinct = self.histories(rows)

    def histories(self, rows: np.ndarray) -> _loops.Histories:
        found = self.design.encounters.take(rows)
        recording = np.zeros_like(found.days) if found.recording is None else found.recording
        by_row = found.first, found.last, found.mark, self._group[rows], found.days_at_release
        by_season = found.days, found.bred, found.tags, recording
        arrays = [*(array.astype(np.int64) for array in by_row), self.continued[rows]]
        arrays += [array.astype(np.int32) for array in by_season]
        return _loops.Histories(*arrays)

    @cached_property
    def first_releases(self) -> _loops.Histories:
        """In order of content, so that ids and row order cannot change a replicate."""
        rows = np.flatnonzero(self.opening)
        return self.histories(rows[np.argsort(self.which[rows], kind="stable")])

    def room_for_a_replicate(self) -> _loops.Histories:
        """With space for far more retaggings than chance could give."""
        size = self.opening.sum() + 5 * self.continued.sum() + 100
        return self.histories(np.zeros(size, int))

    @cached_property
    def _ages(self) -> np.ndarray:
        """By group and season."""
        age = np.arange(len(self.design.seasons)) - self._birth[:, None]
        return age.clip(0, self.design.n_ages - 1) * self.design.variant.ages

    @cached_property
    def groups(self) -> _loops.Groups:
        design, age = self.design, self._ages
        hides = design.may_be_released_with_pup(age) & self._female[:, None]
        effect, seasons = design.effects.of.get("pup_recorded"), np.arange(age.shape[1])
        recording = design.effects.row_of("pup_recorded", self._profile[:, None], seasons)[..., 1]
        return _loops.Groups(
            self._birth.astype(np.int64),
            self._female,
            (age == 0).astype(np.int64),
            hides & design.variant.model.missed_pups,
            np.full_like(recording, UNKNOWN)
            if effect and effect.index is None
            else recording.copy(),
            design.variant.model.age_classes[0],
        )

    @cached_property
    def _steps(self) -> tuple[_loops.Steps, StepKeys]:
        design, found, n_seasons = self.design, self.design.encounters, len(self.design.seasons)
        # A group needs steps from its first release, with its own marks and any given at retagging.
        entry = np.full((len(self._birth), 3), n_seasons)
        np.minimum.at(entry, (self._group, found.mark), found.first)
        for mark in np.unique(found.mark[~self.opening]):
            entry[:, mark] = entry[:, : mark + 1].min(axis=1)
        group, mark, season = np.nonzero(np.arange(n_seasons) > entry[..., None])
        rates = {"survival": season - 1, "breeding": season - 1, "sighting": season}
        rows = {r: design.effects.row_of(r, self._profile[group], t) for r, t in rates.items()}
        age, female = self._ages[group, season - 1], self._female[group]
        kinds, kind = distinct_rows(season, age, mark, female, *rows.values())

        step, tail = np.zeros((2, len(entry), 3, n_seasons), np.int64)
        step[group, mark, season] = kind
        runs = [np.zeros((1, 2), np.int64)]
        for t in reversed(range(1, n_seasons)):
            active = t > entry
            pairs = np.column_stack([step[..., t][active], tail[..., t][active]])
            distinct, which = np.unique(pairs, axis=0, return_inverse=True)
            tail[..., t - 1][active] = sum(map(len, runs)) + which
            runs.append(distinct)
        effort, days = np.ogrid[: design.effort.max() + 1, : design.effort.max() + 1]
        ways = gammaln(effort + 1) - gammaln(days + 1) - gammaln((effort - days).clip(min=0) + 1)
        first_step, rest = np.ascontiguousarray(np.concatenate(runs).T)
        steps = _loops.Steps(
            step, tail, first_step, rest, design.effort[season[kinds]].astype(np.int64), ways
        )
        cell = self._cells()[season, self._ages[group, season], :, mark][kinds]
        keys = StepKeys(
            season[kinds],
            age[kinds],
            female[kinds],
            cell[:, : design.n_bred],
            {rate: row[kinds, : design.n_bred] for rate, row in rows.items()},
        )
        return steps, keys

    @property
    def steps(self) -> _loops.Steps:
        return self._steps[0]

    @property
    def keys(self) -> StepKeys:
        return self._steps[1]

    def _cells(self) -> np.ndarray:
        """A replicate can reach an age and mark that no real animal had, though her cell exists."""
        index, model = self.design.sighting_index, self.design.variant.model
        adult = (np.arange(index.shape[1]) >= model.age_classes[0]) * (
            model.resighting == "season_age"
        )
        shared = np.stack(
            [index[:, adult == group].max(axis=1, initial=NONE) for group in (0, 1)], 1
        )
        return shared[:, 1 * adult]

    @cached_property
    def fieldwork(self) -> _loops.Fieldwork:
        design, found = self.design, self.design.encounters
        row, season = np.nonzero(found.days)
        n_seasons, adult_age = len(design.seasons), self.groups.adult_age
        closes = season == found.last[row]
        retagged = closes & self.continued[row]
        outcome = np.select(
            [retagged, closes & (season < n_seasons - 1)], [_loops.RETAGGED, _loops.REMOVED], 0
        )
        following = row + retagged
        new = found.mark[following] * retagged, found.at_release(found.tags)[following] * retagged
        adult = season - self._birth[self._group[row]] >= adult_age
        strata = n_seasons, 2, 3, 4
        like = np.ravel_multi_index(
            (season, 1 * adult, found.mark[row], found.tags[row, season] + 1), strata
        )
        order, size = (
            np.lexsort((*new, outcome, like)),
            np.bincount(like, minlength=np.prod(strata)),
        )
        start = size.cumsum() - size
        size *= np.bincount(like, outcome, minlength=len(size)) > 0  # nothing happens to the others
        return _loops.Fieldwork(
            counted_share(found),
            start.reshape(strata),
            size.reshape(strata),
            *(values[order].astype(np.int64) for values in (outcome, *new)),
            *self._recordings(row, season),
        )

    def _recordings(self, row: np.ndarray, season: np.ndarray) -> tuple[np.ndarray, ...]:
        """Those of each season's seen adult females; or of all seasons', for one that has none."""
        found, n_seasons = self.design.encounters, len(self.design.seasons)
        adult = found.age[row, season] >= self.design.variant.model.first_breeding_age
        row, season = (values[adult & found.females[row]] for values in (row, season))
        recording = self.everyone.recording[row, season].astype(np.int64)
        size = np.bincount(season, minlength=n_seasons)
        start = np.where(size > 0, size.cumsum() - size, 0)
        ordered = np.append(recording[np.lexsort((recording, season))], 0)
        return start, np.where(size > 0, size, len(row)), ordered
