"""The forward and backward algorithms, and simulation, over arcs. Numba compiles them.

They know no biology. The functions are all in one file because Numba's cache does not notice a
change in a function that another file holds.
"""

import numpy as np

from pakake.tag_resight._process.arrays import (
    DEAD,
    REMOVED,
    RETAGGED,
    UNKNOWN,
    Arcs,
    Counts,
    Draw,
    Fieldwork,
    GroupArrays,
    Histories,
    Outcomes,
    Recording,
    Ways,
)
from pakake.tag_resight._process.compiling import compiled

# With Python's checks for division by zero, Numba would also count references in the inner loops.
_compiled = compiled(error_model="numpy")
_inlined = compiled(error_model="numpy", inline="always")
_TINY = 1e-100  # a running product below this moves into a running log


@_compiled
def chances(
    arcs: Arcs, groups: GroupArrays, plain: np.ndarray, by_days: np.ndarray, daily: np.ndarray,
    in_error: np.ndarray,
) -> Draw:  # fmt: skip
    """All that the loops need at one draw, from the values of `Compiled`'s chances."""
    log_not_daily = np.log1p(-daily)
    overlooked = np.exp(arcs.effort * log_not_daily)
    taken, unseen = np.empty(len(arcs.move)), np.empty(len(arcs.move))
    for arc in range(len(taken)):
        taken[arc] = plain[arcs.move[arc]] * plain[arcs.presence[arc]]
        unseen[arc] = 0.0 if arcs.found_dead[arc] else taken[arc] * overlooked[arcs.detection[arc]]
    tail = np.ones((len(groups.tail_next), arcs.bounds.shape[1] - 1))
    for run in range(1, len(tail)):
        context, rest = groups.tail_context[run], groups.tail_next[run]
        for state in range(1, tail.shape[1]):
            total = 0.0
            for arc in range(arcs.bounds[context, state], arcs.bounds[context, state + 1]):
                total += unseen[arc] * tail[rest, arcs.if_unseen[arc]]
            tail[run, state] = total
    log_daily = np.log(daily)
    return Draw(
        plain, by_days, daily, log_daily, log_not_daily, overlooked, taken, unseen, tail, in_error
    )


@_inlined
def _log_days(arcs: Arcs, draw: Draw, detection: int, days: int) -> float:
    """The binomial log probability of the days on which she was seen, of which there are some."""
    effort = arcs.effort[detection]
    misses = (effort - days) * draw.log_not_daily[detection] if effort > days else 0.0
    return arcs.log_ways[effort, days] + days * draw.log_daily[detection] + misses


@_inlined
def _written(
    records: Outcomes, agree: np.ndarray, by_days: np.ndarray, row: int, state: int,
    record: int, days: int,
) -> float:  # fmt: skip
    """The chance of what was written down, given her state and that she was seen."""
    total = 0.0
    for one in range(records.bounds[row, state], records.bounds[row, state + 1]):
        if agree[record, records.value[one]]:
            total += by_days[records.chance[one], days]
    return total


@_inlined
def _is_adult_female(groups: GroupArrays, group: int, t: int) -> int:
    return groups.female[group] * (t - groups.birth[group] >= groups.adult_age) * 1


@_inlined
def _is_exposed(
    recording: Recording, groups: GroupArrays, histories: Histories, row: int, t: int
) -> bool:
    """Whether a sighting of another can be put down to her in this season, if she is not seen."""
    is_spared = recording.spares_the_seen & (histories.days[row, t - 1] > 0)
    return groups.searched[histories.group[row], t] & (not is_spared)


@_inlined
def _in_error(
    recording: Recording, groups: GroupArrays, draw: Draw, histories: Histories, row: int, t: int
) -> float:
    """The chance of this season's record, given that she was not seen."""
    days = histories.days[row, t]
    if not 0 < days < draw.in_error.shape[2]:
        return 0.0
    if histories.handled[row] and t == histories.last[row]:
        return 0.0
    if not _is_exposed(recording, groups, histories, row, t):
        return 0.0
    kind = _is_adult_female(groups, histories.group[row], t)
    share = recording.false_share[kind, histories.record[row, t]]
    return draw.in_error[histories.first[row], t, days] * share


@_inlined
def _log_no_error(
    recording: Recording, groups: GroupArrays, draw: Draw, histories: Histories, row: int
) -> float:
    """That no sighting was put down to her in the seasons in which she has no record."""
    first, product = histories.first[row], 1.0
    for t in range(first + 1, histories.last[row] + 1 - histories.found_dead[row]):
        if _is_exposed(recording, groups, histories, row, t) & (histories.days[row, t] == 0):
            product *= draw.in_error[first, t, 0]
    return np.log(product)


@_inlined
def _last_to_filter(histories: Histories, row: int) -> int:
    """Her last sighting, if the seasons after it are a tail; otherwise the end of her history."""
    end = histories.last[row]
    if end == histories.days.shape[1] - 1 and not histories.found_dead[row]:
        while end > histories.first[row] and not histories.days[row, end]:
            end -= 1
    return end


@_compiled
def forward(
    arcs: Arcs, recording: Recording, groups: GroupArrays, draw: Draw, histories: Histories,
    count: int, filtered: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """The log likelihood of the first `count` histories.

    `filtered` gets the chance of each state, by history and season, given her records so far. Give
    it one row to keep none. Each sighting's largest binomial term is kept as a log, as is the
    running product, so that nothing underflows.
    """
    n_states, releases, records = filtered.shape[2], recording.releases, recording.records
    result, written, carried = np.zeros(count), np.zeros(n_states), np.zeros(n_states)
    has_misreads = draw.in_error.shape[2] > 1
    for row in range(count):
        at, end = min(row, len(filtered) - 1), _last_to_filter(histories, row)
        first, mark, group = histories.first[row], histories.mark[row], histories.group[row]
        for state in range(n_states if histories.joined[row] else 0):
            carried[state] = filtered[min(row - 1, len(filtered) - 1), first, state]
        for t in range(first, end + 1):
            for state in range(n_states):
                filtered[at, t, state] = 0
        kind, record = groups.release[group, mark, first], histories.record[row, first]
        for one in range(releases.bounds[kind, record], releases.bounds[kind, record + 1]):
            chance = draw.by_days[releases.chance[one], histories.release_days[row]]
            if not histories.joined[row]:
                filtered[at, first, releases.value[one]] += chance
                continue
            for state in range(1, n_states):
                after = recording.remarked[state, releases.value[one]]
                filtered[at, first, after] += carried[state] * chance
        total, product = 0.0, 1.0
        for t in range(first + 1, end + 1):
            context, days, highest = groups.context[group, mark, t], histories.days[row, t], -1e300
            effects, record = histories.recording[row, t], histories.record[row, t]
            dies = t == histories.last[row] and histories.found_dead[row]
            for state in range(1, n_states if days else 0):
                written[state] = _written(
                    records, recording.agree, draw.by_days, effects, state, record, days
                )
            error = 0.0
            if has_misreads and days:
                error = _in_error(recording, groups, draw, histories, row, t)
            if error:
                highest = np.log(error)
                for state in range(n_states):
                    before = filtered[at, t - 1, state]
                    for arc in range(arcs.bounds[context, state], arcs.bounds[context, state + 1]):
                        filtered[at, t, arcs.if_unseen[arc]] += before * draw.unseen[arc]
            for state in range(n_states):
                before = filtered[at, t - 1, state]
                if not before:
                    continue
                for arc in range(arcs.bounds[context, state], arcs.bounds[context, state + 1]):
                    if dies:
                        filtered[at, t, DEAD] += before * draw.taken[arc] * arcs.found_dead[arc]
                    elif not days:
                        filtered[at, t, arcs.if_unseen[arc]] += before * draw.unseen[arc]
                    elif written[arcs.if_seen[arc]] and arcs.detection[arc]:
                        chance = before * draw.taken[arc] * written[arcs.if_seen[arc]]
                        log_days = _log_days(arcs, draw, arcs.detection[arc], days)
                        if log_days < highest:
                            chance *= np.exp(log_days - highest)
                        elif log_days > highest:
                            for other in range(n_states if highest > -1e300 else 0):
                                filtered[at, t, other] *= np.exp(highest - log_days)
                            highest = log_days
                        filtered[at, t, arcs.if_seen[arc]] += chance
            chance = 0.0
            for state in range(n_states):
                chance += filtered[at, t, state]
            for state in range(n_states if chance else 0):
                filtered[at, t, state] /= chance
            total, product = total + (highest if days else 0.0), product * chance
            if product < _TINY:
                total, product = total + np.log(product), 1.0
        if end < histories.last[row]:
            run, chance = groups.tail[group, mark, end], 0.0
            for state in range(n_states):
                chance += filtered[at, end, state] * draw.tail[run, state]
            product *= chance
        result[row] = total + np.log(product)
        if has_misreads:
            result[row] += _log_no_error(recording, groups, draw, histories, row)
    return result


@_inlined
def _room_for_ways(arcs: Arcs, n_states: int) -> Ways:
    most = (arcs.bounds[:, -1] - arcs.bounds[:, 0]).max() if len(arcs.bounds) else 0
    arc, before, after, is_seen = np.zeros((4, max(2 * most, n_states)), np.int64)
    return Ways(arc, before, after, is_seen, np.zeros(len(arc)), np.zeros(len(arc)))


@_inlined
def _list_ways(
    arcs: Arcs, draw: Draw, context: int, days: int, dies: bool, error: float,
    before: np.ndarray, after: np.ndarray, written: np.ndarray, ways: Ways,
) -> int:  # fmt: skip
    """The terms that `forward` added up in one season, from the chances `before` into any state
    that `after` has. They are in proportion, but not to scale. Gives their number."""
    count, highest = 0, -1e300
    for is_seen in range(1 if days and not error else 0, 2 if days else 1):
        for state in range(len(before)):
            if not before[state]:
                continue
            for arc in range(arcs.bounds[context, state], arcs.bounds[context, state + 1]):
                end = arcs.if_seen[arc] if is_seen else arcs.if_unseen[arc]
                if not after[end]:
                    continue
                if dies:
                    chance = draw.taken[arc] * arcs.found_dead[arc]
                elif is_seen:
                    chance = draw.taken[arc] * written[end] if arcs.detection[arc] else 0.0
                else:
                    chance = draw.unseen[arc]
                if not chance:
                    continue
                if days:
                    log_days = (
                        _log_days(arcs, draw, arcs.detection[arc], days)
                        if is_seen
                        else np.log(error)
                    )
                    ways.log_days[count], highest = log_days, max(highest, log_days)
                ways.arc[count], ways.before[count], ways.after[count] = arc, state, end
                ways.is_seen[count], ways.weight[count] = is_seen, before[state] * chance
                count += 1
    for one in range(count if days else 0):
        if ways.log_days[one] < highest:
            ways.weight[one] *= np.exp(ways.log_days[one] - highest)
    return count


@_compiled
def backward(
    arcs: Arcs, recording: Recording, groups: GroupArrays, draw: Draw, histories: Histories,
    filtered: np.ndarray, animals: np.ndarray,
) -> Counts:  # fmt: skip
    """From what `forward` kept. Each history stands for its number of `animals`.

    Going back through a history, `after` holds the animals in each state. They are shared among the
    ways into that state, in proportion to the terms that `forward` added up.
    """
    n_states, releases, records = filtered.shape[2], recording.releases, recording.records
    taken, by_days = np.zeros(len(arcs.move)), np.zeros(draw.by_days.shape)
    days_seen, in_tail = np.zeros(len(arcs.effort)), np.zeros(draw.tail.shape)
    after, before, into, written, seen = np.zeros((5, n_states))
    ways, has_misreads = _room_for_ways(arcs, n_states), draw.in_error.shape[2] > 1
    misread = np.zeros(histories.days.shape if has_misreads else (0, 0))
    for row in range(len(animals) - 1, -1, -1):
        first, last = histories.first[row], histories.last[row]
        mark, group = histories.mark[row], histories.group[row]
        end = _last_to_filter(histories, row)
        if row == len(animals) - 1 or not histories.joined[row + 1]:
            run, total = groups.tail[group, mark, end] if end < last else 0, 0.0
            for state in range(n_states):
                after[state] = filtered[row, end, state] * draw.tail[run, state]
                total += after[state]
            for state in range(n_states):
                after[state] *= animals[row] / total
                in_tail[run, state] += after[state]
        for t in range(end, first, -1):
            context, days = groups.context[group, mark, t], histories.days[row, t]
            effects, record = histories.recording[row, t], histories.record[row, t]
            dies = t == last and histories.found_dead[row] > 0
            error = 0.0
            if has_misreads and days:
                error = _in_error(recording, groups, draw, histories, row, t)
            for state in range(n_states):
                before[state], into[state], seen[state] = 0, 0, 0
                if days and after[state]:
                    written[state] = _written(
                        records, recording.agree, draw.by_days, effects, state, record, days
                    )
            earlier = filtered[row, t - 1]
            count = _list_ways(
                arcs, draw, context, days, dies, error, earlier, after, written, ways
            )
            for one in range(count):
                into[ways.after[one]] += ways.weight[one]
            for one in range(count):
                if not ways.weight[one]:
                    continue
                arc, state = ways.arc[one], ways.after[one]
                share = after[state] * ways.weight[one] / into[state]
                before[ways.before[one]] += share
                taken[arc] += share
                if ways.is_seen[one]:
                    seen[state] += share
                    days_seen[arcs.detection[arc]] += share * days
                elif days:
                    misread[row, t] += share
            for state in range(n_states):
                if seen[state]:
                    for one in range(
                        records.bounds[effects, state], records.bounds[effects, state + 1]
                    ):
                        if recording.agree[record, records.value[one]]:
                            cell = records.chance[one], days
                            by_days[cell] += seen[state] * draw.by_days[cell] / written[state]
                after[state] = before[state]
        # Her release. A state that retagging carried on gets `before`, for the row that it ended.
        kind, record = groups.release[group, mark, first], histories.record[row, first]
        before[:] = 0
        for one in range(releases.bounds[kind, record], releases.bounds[kind, record + 1]):
            cell = releases.chance[one], histories.release_days[row]
            for state in range(1, n_states) if histories.joined[row] else range(1):
                new = recording.remarked[state, releases.value[one]]
                chance = draw.by_days[cell] * (filtered[row - 1, first, state] if state else 1.0)
                if chance and after[new]:
                    share = after[new] * chance / filtered[row, first, new]
                    before[state] += share
                    by_days[cell] += share
        after[:] = before
    for run in range(len(in_tail) - 1, 0, -1):
        context, rest = groups.tail_context[run], groups.tail_next[run]
        for state in range(1, n_states):
            if not in_tail[run, state]:
                continue
            scale = in_tail[run, state] / draw.tail[run, state]
            for arc in range(arcs.bounds[context, state], arcs.bounds[context, state + 1]):
                share = scale * draw.unseen[arc] * draw.tail[rest, arcs.if_unseen[arc]]
                taken[arc] += share
                in_tail[rest, arcs.if_unseen[arc]] += share
    days_searched = np.zeros(len(arcs.effort))
    for arc in range(len(taken)):
        days_searched[arcs.detection[arc]] += taken[arc] * arcs.effort[arcs.detection[arc]]
    return Counts(taken, by_days, days_seen, days_searched, misread)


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
    arcs: Arcs, recording: Recording, groups: GroupArrays, draw: Draw, histories: Histories,
    filtered: np.ndarray, rows: np.ndarray, rng: np.random.Generator,
) -> tuple[np.ndarray, float]:  # fmt: skip
    """For each of `rows`, which may repeat, her state in each season of her history; and the
    conditional deviance of them all: given states and presence, with no term for presence.

    The states before a retagging are drawn without the evidence that follows it.
    """
    n_states, records = filtered.shape[2], recording.records
    ways, has_misreads = _room_for_ways(arcs, n_states), draw.in_error.shape[2] > 1
    weights, (reached, written) = ways.weight, np.zeros((2, n_states))
    path, total = np.zeros((len(rows), histories.days.shape[1]), np.int16), 0.0
    for place, row in enumerate(rows):
        first, last, end = (
            histories.first[row],
            histories.last[row],
            _last_to_filter(histories, row),
        )
        mark, group, product = histories.mark[row], histories.group[row], 1.0
        run = groups.tail[group, mark, end] if end < last else 0
        for state in range(n_states):
            weights[state] = filtered[row, end, state] * draw.tail[run, state]
        path[place, end] = _choose(weights, n_states, rng.random())
        # Back from there to her release, and then on through her tail.
        for step in range(last - first):
            back = step < end - first
            t = end - step if back else first + step + 1
            context, days, count = groups.context[group, mark, t], histories.days[row, t], 0
            error, is_seen = 0.0, 0
            if back:
                after, dies = path[place, t], t == last and histories.found_dead[row] > 0
                if has_misreads and days:
                    error = _in_error(recording, groups, draw, histories, row, t)
                if days:
                    written[after] = _written(
                        records, recording.agree, draw.by_days, histories.recording[row, t], after,
                        histories.record[row, t], days,
                    )  # fmt: skip
                reached[after], earlier = 1, filtered[row, t - 1]
                count = _list_ways(
                    arcs, draw, context, days, dies, error, earlier, reached, written, ways
                )
                reached[after] = 0
                chosen = _choose(weights, count, rng.random()) if count > 1 else 0
                arc, is_seen = ways.arc[chosen], ways.is_seen[chosen]
                path[place, t - 1] = ways.before[chosen]
            else:
                state, run = path[place, t - 1], groups.tail[group, mark, t]
                if state == DEAD:
                    break
                for arc in range(arcs.bounds[context, state], arcs.bounds[context, state + 1]):
                    weights[count] = draw.unseen[arc] * draw.tail[run, arcs.if_unseen[arc]]
                    count += 1
                arc = arcs.bounds[context, state] + _choose(weights, count, rng.random())
                path[place, t] = arcs.if_unseen[arc]
            product *= draw.plain[arcs.move[arc]]
            detection = arcs.detection[arc]
            if is_seen:
                total += _log_days(arcs, draw, detection, days)
                product *= written[arcs.if_seen[arc]]
            else:
                total += arcs.effort[detection] * draw.log_not_daily[detection]
                product *= error if days else 1.0
            if product < _TINY:
                total, product = total + np.log(product), 1.0
        total += np.log(product)
        if has_misreads:
            total += _log_no_error(recording, groups, draw, histories, row)
    return path, -2 * total


@_inlined
def _outcome(
    outcomes: Outcomes, by_days: np.ndarray, key: int, other_key: int, days: int,
    rng: np.random.Generator,
) -> int:  # fmt: skip
    """The place of one that is drawn from their list."""
    one, last = outcomes.bounds[key, other_key], outcomes.bounds[key, other_key + 1] - 1
    left = rng.random() if one < last else 0.0
    while one < last and left >= by_days[outcomes.chance[one], days]:
        one, left = one + 1, left - by_days[outcomes.chance[one], days]
    return one


@_compiled
def simulate(
    arcs: Arcs, recording: Recording, groups: GroupArrays, draw: Draw, field: Fieldwork,
    releases: Histories, out: Histories, rng: np.random.Generator,
) -> tuple[int, float]:  # fmt: skip
    """New histories from these first releases, written to `out`. Returns their number and their
    conditional deviance. An animal who is seen is retagged or removed as often as her like were."""
    n_seasons, row, total = out.days.shape[1], -1, 0.0
    records, entries = recording.records, recording.releases
    has_misreads = draw.in_error.shape[2] > 1
    for animal in range(len(releases.first)):
        t, mark, group = releases.first[animal], releases.mark[animal], releases.group[animal]
        record, days = releases.record[animal, t], releases.release_days[animal]
        state, product, opens = DEAD, 1.0, True
        while True:
            if opens:
                row, opens = row + 1, False
                out.first[row], out.last[row], out.continued[row] = t, n_seasons - 1, False
                out.mark[row], out.group[row], out.release_days[row] = mark, group, days
                out.record[row, t], out.found_dead[row], out.handled[row] = record, 0, 0
                out.joined[row] = recording.joins and state != DEAD
                for season in range(n_seasons):
                    out.days[row, season] = 0
                kind = groups.release[group, mark, t]
                one = _outcome(entries, draw.by_days, kind, record, days, rng)
                state = recording.remarked[state, entries.value[one]]
            t += 1
            if t == n_seasons:
                break
            context, left = groups.context[group, mark, t], rng.random()
            arc, last = arcs.bounds[context, state], arcs.bounds[context, state + 1] - 1
            while arc < last and left >= draw.taken[arc]:
                arc, left = arc + 1, left - draw.taken[arc]
            product *= draw.plain[arcs.move[arc]]
            if product < _TINY:
                total, product = total + np.log(product), 1.0
            detection = arcs.detection[arc]
            effort, days = arcs.effort[detection], 0
            if effort:
                days = _binomial(effort, draw.daily[detection], draw.overlooked[detection], rng)
            state = arcs.if_seen[arc] if days else arcs.if_unseen[arc]
            if arcs.found_dead[arc]:
                out.last[row], out.found_dead[row] = t, 1
            if state == DEAD and (out.found_dead[row] or not has_misreads):
                break
            if not days:
                total += effort * draw.log_not_daily[detection]
                if has_misreads & _is_exposed(recording, groups, out, row, t):
                    days = _days_in_error(draw.in_error, out.first[row], t, rng.random())
                    if days:
                        product *= _record_in_error(recording, groups, out, row, t, days, rng)
                    product *= draw.in_error[out.first[row], t, out.days[row, t]]
                continue
            total += _log_days(arcs, draw, detection, days)
            effects = groups.recording[group, t]
            if effects == UNKNOWN:
                borrowed = field.recording_start[t] + int(rng.random() * field.recording_size[t])
                effects = field.recording[borrowed]
            one = _outcome(records, draw.by_days, effects, state, days, rng)
            record, product = records.value[one], product * draw.by_days[records.chance[one], days]
            if rng.random() >= field.counted[t, mark]:
                record = field.with_tags[record, UNKNOWN + 1]
            out.days[row, t], out.record[row, t], out.recording[row, t] = days, record, effects
            like = t, 1 * (t - groups.birth[group] >= groups.adult_age), mark, record
            if field.size[like]:
                real = field.start[like] + int(rng.random() * field.size[like])
                has_room = row + len(releases.first) - animal < len(out.first)
                if field.outcome[real] == REMOVED:
                    out.last[row], out.handled[row] = t, 1
                    break
                if field.outcome[real] == RETAGGED and has_room:
                    out.last[row], out.continued[row], out.handled[row], opens = t, True, 1, True
                    mark, group = field.new_mark[real], groups.retagged[group, t]
                    record = field.with_tags[record, field.new_tags[real] + 1]
        total += np.log(product)
    return row + 1, -2 * total


@_inlined
def _days_in_error(in_error: np.ndarray, first: int, t: int, uniform: float) -> int:
    days = 0
    for some in range(1, in_error.shape[2]):
        days += some * (0 <= uniform < in_error[first, t, some])
        uniform -= in_error[first, t, some]
    return days


@_compiled
def _record_in_error(
    recording: Recording, groups: GroupArrays, out: Histories, row: int, t: int, days: int,
    rng: np.random.Generator,
) -> float:  # fmt: skip
    """Give one who was not seen the record of another, if any of her kind was seen. Gives the
    chance of what was written down. A call is slow, so it is made only for the rare error."""
    kind = _is_adult_female(groups, out.group[row], t)
    frequency = recording.false_frequency[kind]
    if not frequency.any():
        return 1.0
    record = _choose(frequency, len(frequency), rng.random())
    out.days[row, t], out.record[row, t], out.recording[row, t] = days, record, 0
    return recording.false_share[kind, record]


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
