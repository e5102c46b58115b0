"""Complete data under one draw of the rates: sampled for real histories, or simulated afresh."""

from dataclasses import dataclass, replace

import numpy as np

from pakake.kernel.markov import choose
from pakake.tag_resight._former.likelihood import Process, binomial_log_pmf
from pakake.tag_resight._process.histories import counted_share as counted_share
from pakake.tag_resight.encounters import UNKNOWN, Encounters


@dataclass(frozen=True)
class Paths:
    """Every interval that an animal began alive, given a path of states for each history."""

    row: np.ndarray
    season: np.ndarray  # at the interval's end
    move: np.ndarray  # the chance of the step that she took
    available: np.ndarray  # the chance that she was there to be seen
    daily: np.ndarray

    @classmethod
    def along(cls, process: Process, found: Encounters, states: np.ndarray) -> "Paths":
        """`states` are by history and season."""
        row, start = np.nonzero(
            found.followed[:, 1:] & (states[:, :-1] < 2 * process.design.n_tags)
        )
        age, before, after = found.age[row, start], states[row, start], states[row, start + 1]
        return cls(
            row=row,
            season=start + 1,
            move=process.moves[start, age, before, after],
            available=process.available[age, before, after],
            daily=process.sighting[start, age, found.mark[row], after],
        )

    def deviance(self, days: np.ndarray, effort: np.ndarray, present: np.ndarray) -> float:
        """MacKenzie's deviance: given the states and who was present, with no term for presence."""
        counts = binomial_log_pmf(days[present], effort[present], self.daily[present])
        return float(-2 * (np.log(self.move).sum() + counts.sum()))


def conditional_deviance(
    process: Process, found: Encounters, states: np.ndarray, rng: np.random.Generator
) -> float:
    """Of observed histories, with presence sampled for seasons in which she went unseen."""
    paths = Paths.along(process, found, states)
    days, effort = found.days[paths.row, paths.season], process.design.effort[paths.season]
    overlooked = paths.available * (1 - paths.daily) ** effort
    unseen = overlooked + 1 - paths.available
    return paths.deviance(days, effort, (days > 0) | (rng.random(len(days)) * unseen <= overlooked))


def replicate(
    process: Process, releases: Encounters, counted: np.ndarray, rng: np.random.Generator
) -> tuple[Encounters, float]:
    """New histories from the real releases and effort, and their conditional deviance."""
    n_tags, followed = process.design.n_tags, releases.followed
    states = choose(process.initial(releases), rng)[:, None].repeat(followed.shape[1], axis=1)
    for t in range(1, followed.shape[1]):
        states[:, t] = states[:, t - 1]
        row = np.flatnonzero(followed[:, t] & (states[:, t] < 2 * n_tags))
        states[row, t] = choose(process.moves[t - 1, releases.age[row, t - 1], states[row, t]], rng)
    paths = Paths.along(process, releases, states)
    effort = process.design.effort[paths.season]
    present = rng.random(len(effort)) < paths.available
    days_seen = rng.binomial(effort, paths.daily * present)

    seen = days_seen > 0
    row, season = paths.row[seen], paths.season[seen]
    days = np.zeros_like(releases.days)
    bred = np.where(followed, UNKNOWN, releases.bred)
    tags = np.where(followed, UNKNOWN, releases.tags)
    days[row, season] = days_seen[seen]
    bred[row, season], carried = np.divmod(states[row, season], n_tags)
    recorded = rng.random(len(row)) < counted[season, releases.mark[row]]
    tags[row, season] = np.where(recorded, carried, UNKNOWN)
    histories = replace(releases, days=days, bred=bred, tags=tags)
    return histories, paths.deviance(days_seen, effort, present)
