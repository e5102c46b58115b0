"""Deviances, predictive checks, leave-one-animal-out and numbers alive, from a fitted model."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake._declaring import Suspect
from pakake.config.models import Checks
from pakake.fitting._replicates import expected_counts
from pakake.fitting.predictive import Checking, p_value
from pakake.tag_resight.design import Design

if TYPE_CHECKING:  # Numba is slow to import, and only the checks need it
    from pakake.tag_resight._process.study import StudyArrays
    from pakake.tag_resight._process.tally import Tally

_DIMENSIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("animals_seen", "breeders_seen", "older_alive"), ("season",)),
    "days_seen": ("days",),
    "alive": ("cohort", "season"),
    "returns": ("last_season", "seen"),
    "gaps": ("gap",),
    "never_seen": ("season", "seen"),
    "pups_by_days": ("days_class", "bred"),
    "tags_by_age": ("tag_age", "tags"),
    "moves": ("last_move", "next_move"),
    "deaths": ("since_seen",),
}
_SHARES = ("returns", "never_seen", "pups_by_days", "tags_by_age", "moves")
_DAYS_CLASSES = {"1": 1, "2": 2, "3-4": 3, "5-8": 5, "9-16": 9, "17+": 17}  # and their fewest days


def check(
    design: Design,
    posterior: xr.Dataset,
    histories: pd.DataFrame,
    settings: Checks,
    seed: int,
    study: "StudyArrays | None" = None,
) -> tuple[dict[str, Any], xr.Dataset]:
    """Headline figures, and the draws behind them. `study` spares building it again."""
    from pakake.tag_resight._posterior.suspects import suspects
    from pakake.tag_resight._process.arrays import Histories
    from pakake.tag_resight._process.study import AtDraw, StudyArrays, at_draws

    rng, releases = np.random.default_rng(seed), histories[histories["released"]]
    study = study or StudyArrays.of(design, histories)
    animal = study.animal
    youngest = releases.groupby("animal_id")["age"].transform("min")
    cohorts = _Cohorts(design, study, (youngest == 0).to_numpy(bool, na_value=False))
    again = study.room_for_a_replicate()

    def counts(replicate: Histories, rows: int) -> dict[str, np.ndarray]:
        return _counts(study.tally(replicate, rows))

    real = _informative(counts(study.everyone, len(animal)), design)

    misread = np.zeros(())

    def replicated(process: AtDraw) -> dict[str, Any]:
        nonlocal misread
        if design.variant.model.misreads:
            misread = misread + process.chance_misread
        states, conditional = process.sample_states(cohorts.rows, rng)
        rows, replicate_conditional = process.simulate(again, rng)
        kept = {
            "replicate_deviance": -2 * process.log_likelihood_of(again, rows).sum(),
            "conditional_deviance": conditional,
            "replicate_conditional_deviance": replicate_conditional,
            **dict(zip(("alive", "older_alive"), cohorts.alive(states), strict=True)),
            **{f"replicate_{name}": v for name, v in counts(again, rows).items() if name in real},
        }
        more = expected_counts(lambda: counts(again, process.simulate(again, rng)[0]), len(animal))
        return kept | {f"expected_{name}": more[f"expected_{name}"] for name in real}

    checking = Checking(settings, posterior, study.which)
    for process in at_draws(study, posterior, checking.n_draws):
        checking.add(process.log_likelihood, partial(replicated, process))

    years = np.arange(1, len(design.seasons))
    coordinates = {
        "season": design.seasons,
        "cohort": cohorts.names,
        "days": np.arange(1, design.effort.max() + 1),
        "last_season": ["unseen", "seen"],
        "gap": years,
        "days_class": list(_DAYS_CLASSES),
        "tag_age": years,
    }
    if "moves" in real:
        coordinates |= {
            "last_move": ["stayed", "moved"],
            "next_move": ["stays", "returns", "goes on"],
        }
    coordinates |= {"since_seen": years} if "deaths" in real else {}
    headline, draws = checking.finish(_DIMENSIONS, real, coordinates, animal, _SHARES)
    observed = draws["conditional_deviance"].data
    headline["conditional_deviance"] = observed.mean()
    headline["conditional_p_value"] = p_value(
        draws["replicate_conditional_deviance"].data, observed
    )
    if design.variant.model.misreads:
        listed = np.reshape(suspects(study, misread / headline["replicates"]), (-1, 3))
        for field, column in zip(Suspect._fields, listed.T, strict=True):
            draws[f"suspect_{field}"] = "suspect", column
    return headline, draws


def _counts(tally: "Tally") -> dict[str, np.ndarray]:
    """The targets of the predictive checks."""
    starts = list(_DAYS_CLASSES.values())
    pups = np.vstack([tally.pups_by_days, np.zeros((starts[-1], 2), int)])
    return {
        "animals_seen": tally.animals_seen,
        "breeders_seen": tally.breeders_seen,
        "days_seen": tally.days_seen[1:],
        "returns": tally.returns,
        "gaps": tally.gaps[1:],
        "never_seen": tally.released,
        "pups_by_days": np.add.reduceat(pups, starts),
        "tags_by_age": tally.tags_by_age[1:],
        "moves": tally.moves,
        "deaths": tally.deaths[1:],
    }


def _informative(counts: dict[str, np.ndarray], design: Design) -> dict[str, np.ndarray]:
    """A check that the study cannot vary is left out."""
    breeding = design.variant.breeding
    applies = {
        "breeders_seen": breeding,
        "days_seen": design.counts_days,
        "returns": len(design.seasons) > 2 and counts["returns"].any(),
        "gaps": len(design.seasons) > 2,
        "pups_by_days": breeding and design.counts_days,
        "tags_by_age": counts["tags_by_age"].any(),
        "moves": counts["moves"][1].any(),
        "deaths": counts["deaths"].any() and len(design.seasons) > 2,
    }
    return {name: values for name, values in counts.items() if applies.get(name, True)}


class _Cohorts:
    """Counts living animals: those that entered as pups by birth season, and the rest together."""

    def __init__(self, design: Design, study: "StudyArrays", as_pup: np.ndarray) -> None:
        encounters, order = design.encounters, np.lexsort((study.continued, as_pup, study.which))
        birth = design.seasons[0] + encounters.first - encounters.at_release(encounters.age)
        self.names, self.rows = np.unique(birth[as_pup]), study.which[order]
        cohort = np.where(as_pup, np.searchsorted(self.names, birth), len(self.names))[order]
        self._shape = len(self.names) + 1, len(design.seasons) + 1
        self._offset = cohort * self._shape[1]
        self._first = encounters.first[order]
        self._entering = self._by_cell(self._first)
        # A retagged animal is alive throughout, and her next history counts that season.
        self._continued, self._last = study.continued[order], encounters.last[order]

    def _by_cell(self, season: np.ndarray) -> np.ndarray:
        return np.bincount(self._offset + season, minlength=np.prod(self._shape)).reshape(
            self._shape
        )

    def alive(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lived = self._first + np.count_nonzero(states, axis=1)
        leaving = self._by_cell(np.where(self._continued, self._last, lived))
        counts = (self._entering - leaving).cumsum(axis=1)[:, :-1]
        return counts[:-1], counts[-1]
