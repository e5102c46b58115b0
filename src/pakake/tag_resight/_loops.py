"""The forward algorithm, sampled states and replicates, compiled by Numba, for use after a fit.

They share no code with the graph that Stan evaluates, so each side tests the other. They are all
in one file because Numba's cache does not notice a change in a function that another file holds.

A living state is `(remembered * n_bred + bred) * n_tags + tags`, and the last state is death.
`remembered` is 1 if the model has memory and she was present (or, without zero inflation, seen).
A *step* is one interval of one kind of animal. Its chances are computed once for all who take it.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

# With Python's checks for division by zero, Numba would also count references in the inner loops.
_compiled = njit(cache=True, error_model="numpy")
_inlined = njit(cache=True, error_model="numpy", inline="always")
UNKNOWN = -1
CONTINUES, RETAGGED, REMOVED = range(3)  # what becomes of a history after a sighting


class Shape(NamedTuple):
    n_tags: int
    n_bred: int
    memory: bool
    remembers_presence: bool  # and not sightings
    lagged: bool  # whether the previous season's breeding state decides her presence
    missed_pups: bool


class Steps(NamedTuple):
    """Indexed by group, mark and season. A group is animals alike in birth, sex and covariates."""

    step: np.ndarray  # of the interval that ends in that season
    tail: np.ndarray  # the run of steps from that season to the last; 0 is the empty run
    tail_step: np.ndarray  # by run: its first step, and the run that follows
    tail_next: np.ndarray
    effort: np.ndarray  # by step
    log_ways: np.ndarray  # by effort and days seen


class Histories(NamedTuple):
    """A row for each release. `bred`, `tags` and `recording` mean nothing unless she was seen."""

    first: np.ndarray
    last: np.ndarray
    mark: np.ndarray
    group: np.ndarray
    release_days: np.ndarray
    continued: np.ndarray  # whether the next row is the same animal
    days: np.ndarray
    bred: np.ndarray
    tags: np.ndarray
    recording: np.ndarray


class Groups(NamedTuple):
    birth: np.ndarray  # far in the past where ages are unknown
    female: np.ndarray
    pup_at: np.ndarray  # by group and season: whether a release then has a pup's uncounted tags
    may_hide_pup: np.ndarray  # by group and season, at release
    recording: np.ndarray  # by group and season; UNKNOWN if it is borrowed from a real sighting
    adult_age: int


class Fieldwork(NamedTuple):
    """What the field team did with the animals that it saw, for replicates to do likewise."""

    counted: np.ndarray  # by season and mark: the share whose tags were counted
    # By season, whether adult, mark and tag count + 1: a run of the three arrays that follow.
    start: np.ndarray
    size: np.ndarray
    outcome: np.ndarray
    new_mark: np.ndarray
    new_tags: np.ndarray
    recording_start: np.ndarray  # by season: a run of `recording`
    recording_size: np.ndarray
    recording: np.ndarray


class Draw(NamedTuple):
    survival: np.ndarray  # by step and breeding state
    breeding: np.ndarray
    tag_change: np.ndarray
    present: np.ndarray  # by step, what she remembers, and breeding state
    daily: np.ndarray  # by step, what she remembers, and the breeding state and tags that she gets
    recorded: np.ndarray  # by row of effects and days seen
    weight: np.ndarray  # by days seen at release
    release_tags: np.ndarray


class Chances(NamedTuple):
    move: np.ndarray  # by step, and breeding state and tags before and after; after has death too
    present: np.ndarray  # by step, state, and breeding state and tags after: to move and be there
    unseen: np.ndarray  # by step, state and next state
    log_daily: np.ndarray
    log_not_daily: np.ndarray
    overlooked: np.ndarray  # on every day, though present
    tail: np.ndarray  # by run and state: the chance of never being seen again


@_compiled
def chances(shape: Shape, steps: Steps, draw: Draw) -> Chances:
    n_tags, n_steps = shape.n_tags, len(steps.effort)
    n_own = shape.n_bred * n_tags
    dead = n_own * (1 + shape.memory)
    move, present = np.zeros((n_steps, n_own, n_own + 1)), np.zeros((n_steps, dead, n_own))
    unseen = np.zeros((n_steps, dead + 1, dead + 1))
    log_daily, log_not_daily = np.log(draw.daily), np.log1p(-draw.daily)
    overlooked = np.ones(draw.daily.shape)
    for k in range(n_steps):
        for m in range(1 + shape.memory):
            for after in range(n_own if steps.effort[k] else 0):
                overlooked[k, m, after] = np.exp(steps.effort[k] * log_not_daily[k, m, after])
        unseen[k, dead, dead] = 1
        for state in range(dead):
            m, before = divmod(state, n_own)
            bred, tags = divmod(before, n_tags)
            survival, breeding = draw.survival[k, bred], draw.breeding[k, bred]
            move[k, before, n_own] = unseen[k, state, dead] = 1 - survival
            for bred_after in range(shape.n_bred):
                there = draw.present[k, m, bred if shape.lagged else bred_after]
                lives = survival * (breeding if bred_after else 1 - breeding)
                for tags_after in range(tags + 1):
                    after = bred_after * n_tags + tags_after
                    chance = move[k, before, after] = lives * draw.tag_change[tags, tags_after]
                    present[k, state, after] = chance * there
                    unseen[k, state, after] += chance * (1 - there)
                    missed = chance * there * overlooked[k, m, after]
                    unseen[k, state, after + n_own * shape.remembers_presence] += missed
    tail = np.ones((len(steps.tail_step), dead + 1))
    for run in range(1, len(tail)):
        k, rest = steps.tail_step[run], steps.tail_next[run]
        for state in range(dead):
            total = 0.0
            for after in range(dead + 1):
                total += unseen[k, state, after] * tail[rest, after]
            tail[run, state] = total
    return Chances(move, present, unseen, log_daily, log_not_daily, overlooked, tail)


@_inlined
def _share_at_release(
    state: int, n_tags: int, bred: int, tags: int, weight: float, uncounted: float
) -> float:
    """`weight` is the chance that she has a pup which was not recorded."""
    own_bred, own_tags = divmod(state, n_tags)
    share = 1.0 * (own_bred == bred) if not weight else weight if own_bred else 1 - weight
    return share * (uncounted if tags == UNKNOWN else 1.0 * (own_tags == tags))


@_compiled
def forward(
    shape: Shape, steps: Steps, groups: Groups, draw: Draw, given: Chances, found: Histories,
    count: int, filtered: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """The log likelihood of the first `count` histories.

    `filtered` gets each one's states up to her last sighting. Give it one row to keep none.
    """
    n_tags, n_seasons = shape.n_tags, found.days.shape[1]
    n_own = shape.n_bred * n_tags
    dead, offset = n_own * (1 + shape.memory), n_own * shape.memory
    result, evidence = np.zeros(count), np.zeros(n_own)
    for row in range(count):
        at = min(row, len(filtered) - 1)
        first, mark, group = found.first[row], found.mark[row], found.group[row]
        hides = groups.may_hide_pup[group, first] and found.bred[row, first] == 0
        weight = draw.weight[found.release_days[row]] if hides else 0.0
        for state in range(dead + 1):
            filtered[at, first, state] = 0
        for state in range(n_own):
            uncounted = draw.release_tags[groups.pup_at[group, first], mark, state % n_tags]
            filtered[at, first, offset + state] = _share_at_release(
                state, n_tags, found.bred[row, first], found.tags[row, first], weight, uncounted
            )
        end = found.last[row]
        while found.last[row] == n_seasons - 1 and end > first and not found.days[row, end]:
            end -= 1
        total, product = 0.0, 1.0
        for t in range(first + 1, end + 1):
            k, days = steps.step[group, mark, t], found.days[row, t]
            for state in range(dead + 1):
                filtered[at, t, state] = 0
            if days:
                m = 1 * (shape.memory and (t == first + 1 or found.days[row, t - 1] > 0))
                effort, highest = steps.effort[k], -1e300
                bred, tags = found.bred[row, t], found.tags[row, t]
                for after in range(n_own):
                    evidence[after] = -np.inf
                    if (after // n_tags == bred or (shape.missed_pups and not bred)) and (
                        tags == UNKNOWN or after % n_tags == tags
                    ):
                        evidence[after] = days * given.log_daily[k, m, after]
                        if effort > days:
                            evidence[after] += (effort - days) * given.log_not_daily[k, m, after]
                        highest = max(highest, evidence[after])
                total += highest + steps.log_ways[effort, days]
                for after in range(n_own):
                    if evidence[after] > -np.inf:
                        chance = 0.0
                        for state in range(dead):
                            chance += filtered[at, t - 1, state] * given.present[k, state, after]
                        if evidence[after] < highest:
                            chance *= np.exp(evidence[after] - highest)
                        if shape.missed_pups and after >= n_tags:
                            recorded = draw.recorded[found.recording[row, t], days]
                            chance *= recorded if bred else 1 - recorded
                        filtered[at, t, offset + after] = chance
            else:
                for state in range(dead + 1):
                    chance = filtered[at, t - 1, state]
                    if chance:
                        for after in range(dead + 1):
                            filtered[at, t, after] += chance * given.unseen[k, state, after]
            chance = 0.0
            for state in range(dead + 1):
                chance += filtered[at, t, state]
            product *= chance
            for state in range(dead + 1 if chance else 0):
                filtered[at, t, state] /= chance
            if product < 1e-100:
                total, product = total + np.log(product), 1.0
        if end < found.last[row]:
            run, chance = steps.tail[group, mark, end], 0.0
            for state in range(dead):
                chance += filtered[at, end, state] * given.tail[run, state]
            product *= chance
        result[row] = total + np.log(product)
    return result


@_inlined
def _choose(weights: np.ndarray, count: int, uniform: float) -> int:
    total = 0.0
    for place in range(count):
        total += weights[place]
    left, chosen = uniform * total, 0
    for place in range(count):
        if weights[place] > 0:
            chosen, left = place, left - weights[place]
            if left < 0:
                break
    return chosen


@_compiled
def sample_states(
    shape: Shape, steps: Steps, draw: Draw, given: Chances, found: Histories, filtered: np.ndarray,
    rows: np.ndarray, rng: np.random.Generator,
) -> tuple[np.ndarray, float]:  # fmt: skip
    """For each of `rows`, which may repeat, the last season in which she is alive; and the
    conditional deviance of them all: given states and presence, with no term for presence."""
    n_tags, n_seasons = shape.n_tags, found.days.shape[1]
    n_own = shape.n_bred * n_tags
    dead = n_own * (1 + shape.memory)
    path, weights = np.zeros(n_seasons, np.int64), np.zeros(dead + 1)
    lived, total = np.zeros(len(rows), np.int64), 0.0
    for place, row in enumerate(rows):
        first, last = found.first[row], found.last[row]
        mark, group, end = found.mark[row], found.group[row], last
        while last == n_seasons - 1 and end > first and not found.days[row, end]:
            end -= 1
        run = steps.tail[group, mark, end] if end < last else 0
        for state in range(dead + 1):
            weights[state] = filtered[row, end, state] * given.tail[run, state]
        path[end] = _choose(weights, dead + 1, rng.random())
        for t in range(end, first, -1):
            k = steps.step[group, mark, t]
            for state in range(dead + 1):
                if not found.days[row, t]:
                    into = given.unseen[k, state, path[t]]
                else:
                    into = given.present[k, state, path[t] % n_own] if state < dead else 0.0
                weights[state] = filtered[row, t - 1, state] * into
            path[t - 1] = _choose(weights, dead + 1, rng.random())
        t, product = first + 1, 1.0
        while t <= last and path[t - 1] != dead:
            k, days, before = steps.step[group, mark, t], found.days[row, t], path[t - 1]
            if t > end:
                run = steps.tail[group, mark, t]
                for state in range(dead + 1):
                    weights[state] = given.unseen[k, before, state] * given.tail[run, state]
                path[t] = _choose(weights, dead + 1, rng.random())
            if path[t] == dead:
                product *= given.move[k, before % n_own, n_own]
                break
            m, after, effort = before // n_own, path[t] % n_own, steps.effort[k]
            product *= given.move[k, before % n_own, after]
            if days:
                total += steps.log_ways[effort, days] + days * given.log_daily[k, m, after]
                if shape.missed_pups and after >= n_tags:
                    recorded = draw.recorded[found.recording[row, t], days]
                    product *= recorded if found.bred[row, t] else 1 - recorded
                there = True
            elif shape.remembers_presence:
                there = path[t] >= n_own
            else:
                missed = given.present[k, before, after] * given.overlooked[k, m, after]
                there = rng.random() * given.unseen[k, before, after] <= missed
            if there and effort > days:
                total += (effort - days) * given.log_not_daily[k, m, after]
            if product < 1e-100:
                total, product = total + np.log(product), 1.0
            t += 1
        lived[place], total = t - 1, total + np.log(product)
    return lived, -2 * total


@_compiled
def simulate(
    shape: Shape, steps: Steps, groups: Groups, draw: Draw, given: Chances, field: Fieldwork,
    releases: Histories, out: Histories, rng: np.random.Generator,
) -> tuple[int, float]:  # fmt: skip
    """New histories from these first releases, written to `out`. Returns their number and their
    conditional deviance. An animal who is seen is retagged or removed as often as her like were."""
    n_tags, n_seasons = shape.n_tags, out.days.shape[1]
    n_own = shape.n_bred * n_tags
    weights, row, total = np.zeros(n_own + 1), -1, 0.0
    for animal in range(len(releases.first)):
        t, mark, group = releases.first[animal], releases.mark[animal], releases.group[animal]
        bred, tags = releases.bred[animal, t], releases.tags[animal, t]
        days, own, product, opens, fresh = releases.release_days[animal], 0, 1.0, True, True
        while True:
            if opens:
                row += 1
                out.first[row], out.last[row], out.continued[row] = t, n_seasons - 1, False
                out.mark[row], out.group[row], out.release_days[row] = mark, group, days
                out.bred[row, t], out.tags[row, t] = bred, tags
                for season in range(n_seasons):
                    out.days[row, season] = 0
                # A retagged animal keeps her true breeding state.
                hides = fresh and groups.may_hide_pup[group, t] and bred == 0
                weight, state = (
                    draw.weight[days] if hides else 0.0,
                    bred if fresh else own // n_tags,
                )
                for own in range(n_own):
                    uncounted = draw.release_tags[groups.pup_at[group, t], mark, own % n_tags]
                    weights[own] = _share_at_release(own, n_tags, state, tags, weight, uncounted)
                own, m = _choose(weights, n_own, rng.random()), 1 * shape.memory
                opens = fresh = False
            t += 1
            if t == n_seasons:
                break
            k, before, left = steps.step[group, mark, t], own, rng.random()
            own = n_own
            for after in range(n_own):
                left -= given.move[k, before, after]
                if left < 0:
                    own = after
                    break
            product *= given.move[k, before, own]
            if own == n_own:
                break
            if product < 1e-100:
                total, product = total + np.log(product), 1.0
            deciding = (before if shape.lagged else own) // n_tags
            there, days, effort = rng.random() < draw.present[k, m, deciding], 0, steps.effort[k]
            if there and effort:
                days = _binomial(effort, draw.daily[k, m, own], given.overlooked[k, m, own], rng)
                if days:
                    total += steps.log_ways[effort, days] + days * given.log_daily[k, m, own]
                if effort > days:
                    total += (effort - days) * given.log_not_daily[k, m, own]
            m = 1 * (shape.memory and (there if shape.remembers_presence else days > 0))
            if not days:
                continue
            bred, tags = divmod(own, n_tags)
            recording = groups.recording[group, t]
            if recording == UNKNOWN:
                borrowed = field.recording_start[t] + int(rng.random() * field.recording_size[t])
                recording = field.recording[borrowed]
            if shape.missed_pups and bred:
                recorded = draw.recorded[recording, days]
                bred = 1 * (rng.random() < recorded)
                product *= recorded if bred else 1 - recorded
            tags = tags if rng.random() < field.counted[t, mark] else UNKNOWN
            out.days[row, t], out.bred[row, t], out.tags[row, t] = days, bred, tags
            out.recording[row, t] = recording
            like = t, 1 * (t - groups.birth[group] >= groups.adult_age), mark, tags + 1
            if field.size[like]:
                real = field.start[like] + int(rng.random() * field.size[like])
                has_room = row + len(releases.first) - animal < len(out.first)
                if field.outcome[real] == REMOVED:
                    out.last[row] = t
                    break
                if field.outcome[real] == RETAGGED and has_room:
                    out.last[row], out.continued[row], opens = t, True, True
                    mark, tags = field.new_mark[real], field.new_tags[real]
        total += np.log(product)
    return row + 1, -2 * total


@_inlined
def _binomial(trials: int, chance: float, none: float, rng: np.random.Generator) -> int:
    """By adding up the chances from that of `none`, unless that has underflowed."""
    count = 0
    if none < 1e-200:
        for _ in range(trials):
            count += rng.random() < chance
        return count
    left, term, odds = rng.random() - none, none, chance / (1 - chance)
    while left > 0 and count < trials:
        term *= odds * (trials - count) / (count + 1)
        count, left = count + 1, left - term
    return count


class Tally(NamedTuple):
    animals_seen: np.ndarray  # by season
    breeders_seen: np.ndarray
    days_seen: np.ndarray  # by days, from 0
    returns: np.ndarray  # of adults known to outlive a season: by seen in it, and seen in the next
    gaps: np.ndarray  # by the number of seasons unseen between two records
    released: np.ndarray  # by season of first release, and whether she was ever seen again
    pups_by_days: np.ndarray  # of adult females seen: by days, and whether recorded as a breeder
    tags_by_age: np.ndarray  # by years since she was given two tags, and tags counted


@_compiled
def tally(groups: Groups, found: Histories, count: int, most_days: int) -> Tally:
    """What the predictive checks count. An animal's rows are read as one history."""
    n_seasons = found.days.shape[1]
    seen, breeders = np.zeros(n_seasons, np.int64), np.zeros(n_seasons, np.int64)
    days_seen, pups = np.zeros(most_days + 1, np.int64), np.zeros((most_days + 1, 2), np.int64)
    returns, gaps = np.zeros((2, 2), np.int64), np.zeros(n_seasons, np.int64)
    released, tags = np.zeros((n_seasons, 2), np.int64), np.zeros((n_seasons, 3), np.int64)
    entry = previous = 0
    for row in range(count):
        first, group = found.first[row], found.group[row]
        retagged, adult_in = (
            row > 0 and found.continued[row - 1],
            groups.birth[group] + groups.adult_age,
        )
        if not retagged:
            entry = previous = first
        new_tags = found.tags[row, first] == 2 and (retagged or first == groups.birth[group])
        for t in range(first + 1, found.last[row] + 1):
            days = found.days[row, t]
            if not days:
                continue
            seen[t] += 1
            breeders[t] += found.bred[row, t]
            days_seen[days] += 1
            gaps[t - previous - 1] += 1
            for season in range(max(previous, adult_in), t):
                returns[1 * (season == previous), 1 * (season == t - 1)] += 1
            if groups.female[group] and t >= adult_in:
                pups[days, found.bred[row, t]] += 1
            if new_tags and found.tags[row, t] != UNKNOWN:
                tags[t - first, found.tags[row, t]] += 1
            previous = t
        if not found.continued[row]:
            released[entry, 1 * (previous > entry)] += 1
    return Tally(seen, breeders, days_seen, returns, gaps, released, pups, tags)
