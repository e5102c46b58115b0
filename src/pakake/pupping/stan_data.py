"""Everything that stan/pupping.stan needs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import gammaln

from pakake.engines.inputs import StanInput
from pakake.kernel.distinct import distinct_rows
from pakake.kernel.graph import Graph, Step, Table
from pakake.pupping.data import FIRST_BREEDING_AGE, Observations
from pakake.pupping.process import REFERENCE_AGE

_DEAD = 2


def stan_input(everyone: Observations) -> StanInput:
    """The data of stan/pupping.stan, and a guess at its posterior."""
    distinct, which = everyone.distinct()
    cohorts, surveys, repeats = distinct.cohorts, distinct.surveys, np.bincount(which)
    row, season = np.nonzero(cohorts.watched)
    survey, brand = np.searchsorted(surveys, season), 1 * distinct.branded[row, season]
    age = cohorts.age[row, season]
    total, breeder, born = (
        a[row, season] for a in (distinct.total, distinct.breeder, distinct.birth)
    )

    # Counts share their terms by setting (season and brand), then by age for non-breeders.
    setting = survey + len(surveys) * brand
    visibility = np.where(age < 3, 0, age.clip(max=REFERENCE_AGE) - 2)
    cells, cell = distinct_rows(setting, visibility)
    shares, share = distinct_rows(total, breeder)
    resting, pupping = distinct_rows(cell, total), distinct_rows(setting, total)
    n_ages, n_cohorts, table = len(cohorts.seasons), len(distinct.births), Table()
    survives, dies = table.add(n_cohorts + n_ages), table.add(n_cohorts + n_ages)
    breeds, rests = table.add(2 * n_ages), table.add(2 * n_ages)
    counts = [table.add(len(rows)).start + kind for rows, kind in (resting, pupping)]
    signs = [table.add(len(shares)).start + share for _ in range(2)]
    birth = table.add(4 * len(surveys)).start + setting + 2 * len(surveys) * ~born
    evidence = {
        (r, t): (() if b else (c0, s0), (c1, s1, seen_birth), n > 0)
        for r, t, c0, c1, s0, s1, seen_birth, b, n in np.column_stack(
            [row, season, *counts, *signs, birth, born, total]
        ).tolist()
    }

    def steps(occasion: tuple[Any, ...], state: int) -> Iterator[Step]:
        """Each season is two occasions, so that both earlier states share the second."""
        if len(occasion) == 3:  # what was observed of a non-breeder and of a breeder
            if state == _DEAD and not occasion[2]:  # the dead cannot be seen
                yield (), _DEAD
            elif state != _DEAD and occasion[state]:
                yield occasion[state], state
        elif state == _DEAD:
            yield (), _DEAD
        else:
            rate, age = occasion
            yield (dies[rate],), _DEAD
            if age < FIRST_BREEDING_AGE:
                yield (survives[rate],), 0
            else:
                yield (survives[rate], rests[state * n_ages + age]), 0
                yield (survives[rate], breeds[state * n_ages + age]), 1

    graph = Graph(table.size, steps)
    lives = zip(cohorts.birth.tolist(), cohorts.last.tolist(), strict=True)
    for animal, (start, last) in enumerate(lives):
        cohort = int(np.searchsorted(distinct.births, start))
        occasions: list[tuple[Any, ...]] = []
        for t in range(start + 1, last + 1):
            rate = cohort if t == start + 1 else n_cohorts + t - start - 1
            occasions.append((rate, t - start))
            if (animal, t) in evidence:
                occasions.append(evidence[animal, t])
        graph.add(0, occasions, int(repeats[animal]))

    data = graph.stan_data() | {
        "n_age": n_ages,
        "n_cohort": n_cohorts,
        "n_survey": len(surveys),
        "any_brand": brand.any(),
        "adults_branded": np.bincount(survey, brand * (age >= FIRST_BREEDING_AGE), len(surveys))
        > 0,
        "n_cell": len(cells),
        "cell_setting": setting[cells] + 1,
        "cell_visibility": visibility[cells] + 1,
        "n_resting": len(resting[0]),
        "resting_cell": cell[resting[0]] + 1,
        "resting_total": total[resting[0]],
        "resting_log_factorial": gammaln(total[resting[0]] + 1),
        "n_pupping": len(pupping[0]),
        "pupping_setting": setting[pupping[0]] + 1,
        "pupping_total": total[pupping[0]],
        "pupping_log_factorial": gammaln(total[pupping[0]] + 1),
        "n_share": len(shares),
        "share_total": total[shares],
        "share_breeder": breeder[shares],
    }
    return StanInput.build("pupping", data, _guess(distinct, data))


def _guess(observed: Observations, data: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    likely = (observed.breeder > 0) | observed.birth
    typical = np.log(observed.total[likely].mean()) if likely.any() else 2
    return {
        "curve_raw": ([1, 5.5, 1, 1, 2, -0.5], 0.2),
        "mortality_raw": ([-3, 1, -1.5, -1, 0], 0.2),
        "first_year_logit": (np.zeros(data["n_cohort"]), 0.2),
        "log_seen": (typical - np.array([3, 2, 2, 0]), 0.1),
        "log_season": (np.zeros(data["n_survey"] - 1), 0.07),
        "brand_raw": (np.zeros(int(data["any_brand"])), 0.1),
        "spread_raw": ([2, 1.5, 2, 1.5], [0.1, 0.1, 0.2, 0.2]),
        "share_raw": ([-3, -0.5], [0.3, 0.05]),
        "birth_logit": (np.full(data["n_survey"], -1), 0.3),
    }
