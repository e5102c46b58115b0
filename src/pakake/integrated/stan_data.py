"""Everything that stan/integrated.stan needs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pakake.engines.inputs import StanInput
from pakake.integrated._declaration import IntegratedModel
from pakake.integrated.data import (
    BREEDER,
    IMMATURE,
    MATURE_AGE,
    NON_BREEDER,
    PLUS_AGE,
    UNKNOWN,
    UNSEEN,
    Observations,
)
from pakake.kernel.distinct import distinct_rows
from pakake.kernel.graph import Graph, Step, Table

_UNWATCHED, _FOUND_DEAD = -1, -2


def stan_input(found: Observations, model: IntegratedModel, female_share: float) -> StanInput:
    """The data of stan/integrated.stan for one model, and a guess at its posterior."""
    n_seasons, start = len(found.cohorts.seasons), found.census_start
    counted = np.flatnonzero(~np.isnan(found.census))
    measured = np.flatnonzero(~np.isnan(found.covariate) & (model.kind == "reference"))
    centre, scale = found.covariate_scale(model.conventions)
    searched, varies = found.searched(model.conventions), model.kind != "base"
    free_sd, as_text = model.kind == "no_covariate", model.conventions == "text"
    finds = searched.any()
    resighted = np.bincount(found.cohorts.birth, found.seen_as.any(axis=1), n_seasons)
    data = _graph(found, searched, as_text).stan_data() | {
        "n_season": n_seasons,
        "varies": varies,
        "free_sd": free_sd,
        "pup_information": (0.4 * resighted).round(2),
        "finds_dead": finds,
        "overdispersed": as_text,
        "sigma": model.sigma,
        "printed_tag_form": model.conventions == "appendix",
        "female_share": female_share,
        "census_start": start + 1,
        "n_census": len(counted),
        "census_season": counted - start + 1,
        "census": found.census[counted],
        "n_covariate": len(measured),
        "covariate_season": measured + 1,
        "covariate": ((found.covariate[measured] - centre) / scale).round(10),
        "tag_counts": found.tag_counts[0].T,
        "tag_counts_given_a_tag": found.tag_counts[1].T[:2],
    }
    n_finding = (2 if varies else 1) if finds else 0
    guess: dict[str, tuple[Any, Any]] = {
        "survival_raw": ([-1.8, 15, 75], [0.1, 3, 5]),
        "pup_survival_raw": (np.zeros(n_seasons if varies else 0), 1 if free_sd else 0.2),
        "pup_sd_raw": ([2] if free_sd else [], 0.5),
        "finding_raw": ([-2, 1][:n_finding], np.r_[0.15, 0.6][:n_finding]),
        "finding_noise": (np.zeros(n_seasons if finds and varies else 0), 0.8),
        "census_raw": ([3] if as_text else [], 0.6),
        "breeding_raw": ([-2, 50, 30, 20, 15], [0.2, 5, 5, 5, 5]),
        "return_raw": ([-1.5, 75, 75], [0.1, 5, 10]),
        "chance_logit": ([1, 1, 1, -2.4, -2.8], 0.1),
        "initial_raw": ([7, 2.7, 2.7, 2.7, 13.5, 13.5], [0.25, 0.7, 0.7, 0.7, 1.5, 0.5]),
        "initial_share_logit": (np.tile(-np.log([4, 3, 2, 1]), 2), 0.4),
        "regression_raw": (np.zeros(3 if len(measured) else 0), 0.3),
    }
    return StanInput.build("integrated", data, guess, "dense_e")


def _graph(observed: Observations, searched: np.ndarray, as_text: bool) -> Graph:
    """Breeding does not depend on last season's, so of the 16 states only life and death carry
    over. Each sighting then cuts a history, and status is summed out within the season."""
    cohorts, table = observed.cohorts, Table()
    n_seasons = len(cohorts.seasons)
    survives, dies = table.add(n_seasons + 2), table.add(n_seasons + 2)
    identified, missed = table.add(3 * PLUS_AGE), table.add(3 * PLUS_AGE)
    present = {kind: table.add(PLUS_AGE) for kind in (NON_BREEDER, BREEDER, UNKNOWN)}
    present[IMMATURE] = table.add(PLUS_AGE)
    is_found, not_found = (table.add(n_seasons if searched.any() else 0) for _ in range(2))

    def steps(occasion: tuple[int, int, int, int], alive: bool) -> Iterator[Step]:
        season, age, mark, seen_as = occasion
        rate = season - 1 if age == 1 else n_seasons + (age > MATURE_AGE)
        cell = mark * PLUS_AGE + age - 1
        if alive and seen_as <= UNSEEN and age == 1 and searched[rate, mark]:
            yield (dies[rate], (is_found if seen_as == _FOUND_DEAD else not_found)[rate]), False
        elif seen_as <= UNSEEN:
            yield (dies[rate],) if alive else (), False
        if alive and seen_as == _UNWATCHED:
            yield (survives[rate],), True
        elif alive and seen_as == UNSEEN:
            yield (survives[rate], missed[cell]), True
        elif alive and seen_as > UNSEEN:
            yield (survives[rate], identified[cell], present[seen_as][age - 1]), True

    graph = Graph(table.size, steps)
    codes = np.where(cohorts.watched, observed.seen_as, _UNWATCHED)
    for (birth, mark, start, end, row), count in _pieces(observed):
        seen_as = codes[row].tolist()
        seasons = range(start + 1, end + 1)
        graph.add(True, [(t, min(t - birth, PLUS_AGE), mark, seen_as[t]) for t in seasons], count)
    dead = observed.found_dead if as_text else observed.dead_pups[:, None]
    for season, mark in np.argwhere(dead).tolist():
        graph.add(True, [(season + 1, 1, mark, _FOUND_DEAD)], int(dead[season, mark]))
    return graph


def _pieces(observed: Observations) -> Iterator[tuple[list[int], int]]:
    """Each distinct stretch from one record of her to the next, or to the end; and its count."""
    cohorts = observed.cohorts
    row, start = np.nonzero((observed.seen_as > UNSEEN) | (cohorts.age == 0))
    final = np.diff(row, append=-1) != 0
    end = np.where(final, cohorts.last[row], np.roll(start, -1))
    ending = np.where(final, UNSEEN, observed.seen_as[row, end])
    columns = cohorts.birth[row], observed.mark[row], start, end
    rows, which = distinct_rows(*columns, ending)
    pieces = np.column_stack([*columns, row])[rows].tolist()
    return zip(pieces, np.bincount(which).tolist(), strict=True)
