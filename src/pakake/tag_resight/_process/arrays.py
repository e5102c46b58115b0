"""The arrays that `loops` takes and gives.

State 0 is death. A *context* is the known facts of one animal's season, and an *arc* is one way
through it from one state.
"""

from typing import NamedTuple

import numpy as np

UNKNOWN, DEAD = -1, 0
CONTINUES, RETAGGED, REMOVED = range(3)  # what becomes of a history after a sighting


class Arcs(NamedTuple):
    """Through a season's transitions and presence. Chances are given by their place in `Draw`."""

    bounds: np.ndarray  # by context and state, with one more state: where its arcs begin
    move: np.ndarray  # the chance of its transitions
    presence: np.ndarray
    detection: np.ndarray  # 0 if she cannot be seen
    if_seen: np.ndarray  # her next state
    if_unseen: np.ndarray
    found_dead: np.ndarray  # 1 if she dies and is found, which is not to go unseen
    effort: np.ndarray  # by detection: the season's days
    log_ways: np.ndarray  # by effort and days seen: the binomial coefficient


class Outcomes(NamedTuple):
    """Lists of values, whose chances can depend on the days seen."""

    bounds: np.ndarray  # by two keys, with one more of the second: where its list begins
    value: np.ndarray
    chance: np.ndarray  # a row of `Draw.by_days`


class Recording(NamedTuple):
    """What is written down of an animal at a release and at a sighting."""

    records: Outcomes  # by row of effects and state: the full records that a sighting can give
    agree: np.ndarray  # by the record as written, and a full record
    releases: Outcomes  # by kind of release and its record: her states
    remarked: np.ndarray  # by her state before retagging and a released state: her state after
    joins: bool  # whether the likelihood carries her state through a retagging
    # Of a record that is put down to her in error: see `Misreading`.
    spares_the_seen: bool
    false_frequency: np.ndarray
    false_share: np.ndarray


class GroupArrays(NamedTuple):
    """A group is animals alike in birth, sex and covariates."""

    birth: np.ndarray  # far in the past where ages are unknown
    female: np.ndarray
    adult_age: int
    recording: np.ndarray  # by group and season; UNKNOWN if it is borrowed from a real sighting
    retagged: np.ndarray  # by group and season: her group from then on, if she is retagged
    searched: np.ndarray  # by group and season
    # By group, mark and season:
    release: np.ndarray  # the kind of a release
    context: np.ndarray  # of the interval that ends in that season
    tail: np.ndarray  # the run of contexts after that season; 0 is the empty run
    # By run: its first context, and the run that follows.
    tail_context: np.ndarray
    tail_next: np.ndarray


class Histories(NamedTuple):
    """A row for each release. `record` and `recording` mean nothing unless she was seen."""

    first: np.ndarray
    last: np.ndarray
    mark: np.ndarray
    group: np.ndarray
    release_days: np.ndarray
    found_dead: np.ndarray  # in the interval that ends in her last season
    joined: np.ndarray  # whether her state carries on from the row before, but for her marks
    handled: np.ndarray  # whether it ends as she is retagged or removed, and so is no misread
    continued: np.ndarray  # whether the next row is the same animal
    days: np.ndarray
    record: np.ndarray  # a code: see `Records`
    recording: np.ndarray  # the row of effects on what is recorded

    def until(self, season: int) -> "Histories":
        """As they stood in that season. One that starts later has only its release."""
        is_whole = self.last <= season
        return self._replace(
            last=self.last.clip(max=season).clip(min=self.first),
            found_dead=self.found_dead * is_whole,
            handled=self.handled * is_whole,
        )


class Fieldwork(NamedTuple):
    """What the field team did with the animals that it saw, for replicates to do likewise."""

    counted: np.ndarray  # by season and mark: the share whose tags were counted
    with_tags: np.ndarray  # by record and tag count + 1: that record with that count
    # By season, whether adult, mark and record: a run of the three arrays that follow.
    start: np.ndarray
    size: np.ndarray
    outcome: np.ndarray
    new_mark: np.ndarray
    new_tags: np.ndarray
    recording_start: np.ndarray  # by season: a run of `recording`
    recording_size: np.ndarray
    recording: np.ndarray


class Draw(NamedTuple):
    """The chances at one posterior draw."""

    plain: np.ndarray
    by_days: np.ndarray  # by chance and days seen
    daily: np.ndarray  # by detection, as are the next three
    log_daily: np.ndarray
    log_not_daily: np.ndarray
    overlooked: np.ndarray  # on every day
    taken: np.ndarray  # by arc
    unseen: np.ndarray  # by arc: to take it and not be seen
    tail: np.ndarray  # by run and state: never to be seen again
    in_error: np.ndarray  # by season of release, season and days: to be so recorded, if not seen


class Counts(NamedTuple):
    """How often each chance was met, in expectation, given the records."""

    taken: np.ndarray  # by arc
    by_days: np.ndarray  # by chance and days seen
    days_seen: np.ndarray  # by detection
    days_searched: np.ndarray
    misread: np.ndarray  # by history and season: animals whose record is another's; or else empty


class Ways(NamedTuple):
    """Room to list the ways through one season of a history."""

    arc: np.ndarray
    before: np.ndarray  # her state
    after: np.ndarray
    is_seen: np.ndarray  # truly
    weight: np.ndarray
    log_days: np.ndarray
