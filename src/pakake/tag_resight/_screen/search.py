"""Relax assumptions one at a time while the data clearly call for it, then look for a rival.

docs/methods/screen.md states these rules.
"""

import logging
import time
from collections.abc import Callable, Iterator

from pakake._declaring import CLEAR_GAIN, Screen, Task
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.config._relaxing import in_order
from pakake.tag_resight._screen.candidates import MISSED, NONE, Candidates, Keys
from pakake.tag_resight._screen.departures import DEPARTURES
from pakake.tag_resight._screen.lasting import LastingChanges
from pakake.tag_resight._screen.rivals import rival_of, swaps
from pakake.tag_resight._screen.verdicts import findings

log = logging.getLogger(__name__)
_PLAIN_GAIN = 5 * CLEAR_GAIN
_QUIET_SECONDS = 15  # between reports of progress


def screen(task: Task, cores: Callable[[], int] = lambda: 1) -> Screen:
    """A lasting change is looked for first, so that no other option is taken to explain it."""
    models = Candidates(task, cores=cores)
    changes = LastingChanges(models, NONE)
    if changes.keys:
        models = Candidates(task, changes.keys, cores)
    chosen = _choose(models)
    verdicts, rival = findings(models, chosen), rival_of(models, chosen)
    if chosen or models.lasting:
        changes = LastingChanges(models, chosen)
    with_misreads = models.modes.get(chosen | {"misreads"}, models.modes[chosen])
    return Screen(
        findings=verdicts + changes.findings,
        chosen=in_order(chosen | changes.keys),
        rival=in_order(rival | changes.keys) if rival else [],
        rival_aic_gain=round(models.gain(rival, chosen), 1) if rival else None,
        changes=changes.clear,
        suspects=with_misreads.suspects,
    )


def _choose(models: Candidates) -> Keys:
    """A local search, in which each relaxed assumption is charged `CLEAR_GAIN`.

    Missed pups must show in the records instead. Breeders that are easier to see give nearly
    the same likelihood, so even where half of the pups are missed the gain is often less.
    """
    chosen, last_report = NONE, time.monotonic()
    models.try_all([chosen])

    def cost(keys: Keys) -> float:
        return models.aic(keys) + CLEAR_GAIN * len(keys - {MISSED})

    while True:
        for neighbours in _NEIGHBOURS:
            others = list(filter(models.records_allow, neighbours(models, chosen)))
            models.try_all(others, near := models.modes[chosen].point)
            if time.monotonic() - last_report > _QUIET_SECONDS:
                last_report, failed = time.monotonic(), f"assumptions failed so far: {len(chosen)}"
                log.info("models tried: %d; %s", len(models.modes), failed)
            better = [k for k in others if cost(k) < cost(chosen) and models.is_founded(k)]
            if larger := [keys for keys in better if keys > chosen]:
                gains = {key: cost(chosen) - cost(keys) for keys in larger for key in keys - chosen}
                models.try_all([at_once := chosen | _plain_gains(gains)], near)
                better += filter(models.is_founded, [at_once])
            if better:
                chosen = min(better, key=cost)
                break
        else:
            return chosen


def _plain_gains(gains: dict[str, float]) -> Keys:
    """Those that are too large to need a round each. Of any that can pass for each other, or that
    would share the hidden classes, only the largest counts."""
    taken, signs = set[str](), set[str]()
    for key in sorted(gains, key=gains.__getitem__, reverse=True):
        own = {*ASSUMPTIONS[key].shows_in, ASSUMPTIONS[key].option} - {""}
        if gains[key] > _PLAIN_GAIN and not own & signs:
            taken.add(key)
            signs |= own
    return frozenset(taken)


def _with_one_that_promised(models: Candidates, keys: Keys) -> Iterator[Keys]:
    """Those that gained clearly when they were last added to a model."""
    untaken = (key for key in DEPARTURES if key not in keys)
    return (keys | {key} for key in untaken if (models.gains_of(key) or [0])[-1] > CLEAR_GAIN)


def _with_one_less(models: Candidates, keys: Keys) -> Iterator[Keys]:
    return (keys - {key} for key in in_order(keys))


def _with_one_more(models: Candidates, keys: Keys) -> Iterator[Keys]:
    return (keys | {key} for key in DEPARTURES if key not in keys)


def _with_one_swapped(models: Candidates, keys: Keys) -> Iterator[Keys]:
    return (keys - {key} | {other} for key, other in swaps(models, keys))


# The search ends only when none of these is better. The smaller sets come first, to spare the rest.
_NEIGHBOURS = _with_one_that_promised, _with_one_less, _with_one_more, _with_one_swapped
