"""Simulate the further seasons of real animals, from the states that their records make likely.

`loops.simulate` starts each animal from her release, and takes its random numbers as it needs them.
Here each animal has numbers of her own for each season, so that she fares alike under every plan.
"""

import numpy as np
from scipy.stats import binom

from pakake.tag_resight._process.arrays import DEAD, UNKNOWN, Histories
from pakake.tag_resight._process.study import AtDraw

CHANCES = 5  # the uniform numbers that one animal needs in a season


def carried_on(
    process: AtDraw, so_far: Histories, rows: np.ndarray, uniforms: np.ndarray
) -> Histories:
    """The histories `so_far`, of which these `rows` go on to the study's last season.

    `uniforms` are by those rows, season and `CHANCES`. No mark is replaced, and none is misread.
    """
    study, draw, n_seasons = process.study, process.chances, so_far.days.shape[1]
    arcs, records, field = study.compiled.arcs, study.compiled.recording.records, study.fieldwork
    out, start = Histories(*(column.copy() for column in so_far)), so_far.last[rows]
    out.last[rows] = n_seasons - 1
    state = _pick(process.last_states(so_far)[rows], uniforms[:, 0, 0])
    for t in range(start.min(initial=n_seasons) + 1, n_seasons):
        alive = np.flatnonzero((start < t) & (state != DEAD))
        row, (for_arc, for_days, for_record, for_count, for_effects) = (
            rows[alive],
            uniforms[alive, t].T,
        )
        group, mark = out.group[row], out.mark[row]
        ways, is_way = _listed(arcs.bounds, study.groups.context[group, mark, t], state[alive])
        arc = ways[np.arange(len(row)), _pick(draw.taken[ways] * is_way, for_arc)]
        detection = arcs.detection[arc]
        days = (
            binom.ppf(for_days, arcs.effort[detection], draw.daily[detection]).clip(0).astype(int)
        )
        state[alive] = np.where(days > 0, arcs.if_seen[arc], arcs.if_unseen[arc])
        recovered = row[arcs.found_dead[arc] > 0]
        out.last[recovered], out.found_dead[recovered] = t, 1

        effects = study.groups.recording[group, t]
        borrowed = field.recording_start[t] + (for_effects * field.recording_size[t]).astype(int)
        effects = np.where(effects == UNKNOWN, field.recording[borrowed], effects)
        ways, is_way = _listed(records.bounds, effects, state[alive])
        chances = draw.by_days[records.chance[ways], days[:, None]] * is_way
        record = records.value[ways[np.arange(len(row)), _pick(chances, for_record)]]
        uncounted = field.with_tags[record, UNKNOWN + 1]
        out.record[row, t] = np.where(for_count < field.counted[t, mark], record, uncounted)
        out.days[row, t], out.recording[row, t] = days, effects
    return out


def _listed(
    bounds: np.ndarray, key: np.ndarray, other: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By animal: the places in the list that these keys have, padded; and which are not padding."""
    start, stop = (bounds[key, other + end].astype(int)[:, None] for end in (0, 1))
    places = start + np.arange((stop - start).max(initial=1))
    return places * (places < stop), places < stop


def _pick(weights: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """A column for each row."""
    totals = weights.cumsum(axis=1)
    return (totals > uniform[:, None] * totals[:, -1:]).argmax(axis=1)
