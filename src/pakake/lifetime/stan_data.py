"""Everything that stan/lifetime.stan needs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pakake.engines.inputs import StanInput
from pakake.kernel.graph import Graph, Step, Table
from pakake.lifetime._declaration import PRIORS
from pakake.lifetime.process import Observations, lifetime_prior, prior_survival, recruits_first

_YOUNG, _RECRUITED, _DEAD = range(3)
_UNWATCHED, _UNSEEN, _ALONE, _WITH_PUP, _END = range(5)


def stan_input(everyone: Observations, constrained: bool) -> StanInput:
    """The data of stan/lifetime.stan. If `constrained`, every female recruits before she dies."""
    distinct, which = everyone.distinct()
    cohorts, n, pupping = distinct.cohorts, distinct.n_ages, distinct.pupping_recorded
    table = Table()
    # Each of the first six runs is by the age at the start of a step.
    survives, dies, recruits, waits, dies_young, outlives_study = (table.add(n) for _ in range(6))
    classes, n_classes = everyone.age_classes, everyone.age_classes.max() + 1
    seen, unseen, with_pup, without_pup = (table.add(n_classes) for _ in range(4))
    evidence = {
        _YOUNG: {_UNSEEN: unseen, _ALONE: seen},
        _RECRUITED: {_UNSEEN: unseen, _ALONE: without_pup, _WITH_PUP: with_pup},
    }

    def steps(occasion: tuple[int, int], state: int) -> Iterator[Step]:
        age, record = occasion
        if record == _END:
            yield (outlives_study[age],) if state == _YOUNG else (), _DEAD
            return
        if record in (_UNWATCHED, _UNSEEN):
            dying = {_YOUNG: (dies[age], dies_young[age]), _RECRUITED: (dies[age],), _DEAD: ()}
            yield dying[state], _DEAD
        moves: dict[int, tuple[int, ...]] = {state: ()} if state != _DEAD else {}
        if state == _YOUNG and pupping:
            moves = {_YOUNG: (waits[age],), _RECRUITED: (recruits[age],)}
        for after, entries in moves.items():
            chances = evidence[after if age + 1 >= distinct.first_pupping_age else _YOUNG]
            if record == _UNWATCHED:
                yield (survives[age], *entries), after
            elif record in chances:
                yield (survives[age], *entries, chances[record][classes[age + 1]]), after

    graph = Graph(table.size, steps)
    records = (1 * cohorts.watched + distinct.seen + distinct.with_pup).tolist()
    for history, birth, last, count in zip(
        records, cohorts.birth, cohorts.last, np.bincount(which).tolist(), strict=True
    ):
        graph.add(_YOUNG, list(enumerate([*history[birth + 1 : last + 1], _END])), count)

    alive = prior_survival(np.arange(n))
    # By the age that she has reached unrecruited, and her recruitment age.
    outlive = (np.triu(np.ones((n, n))) * lifetime_prior(n)) @ recruits_first(n) / alive[:, None]
    data = graph.stan_data() | {
        "n_age": n,
        "survival": np.append(alive[1:] / alive[:-1], 0).round(14),
        "pupping": pupping,
        "constrained": constrained and pupping,
        "recruits_in_time": np.triu(outlive, k=1).round(12),
        "n_class": n_classes,
        "reference": everyone.reference_class + 1,
        **{f"{name}_prior": values for name, values in vars(PRIORS).items()},
    }
    guess: dict[str, tuple[Any, Any]] = {
        "sighting_logit": (np.zeros(n_classes), 0.1),
        "recruitment_raw": ([0, 1.6, -1.2] if pupping else [], 0.2),
    }
    return StanInput.build("lifetime", data, guess)
