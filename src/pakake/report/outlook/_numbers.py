"""How many there are: from pup counts or from captures, whichever the study supports."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pakake._declaring import Fit
from pakake._fit_tests import sightings_by_group
from pakake._projection.measures import potential_biological_removal
from pakake.fitting._columns import IDENTIFIED
from pakake.fitting.files import thinned
from pakake.report.outlook._labels import QUANTITIES
from pakake.report.outlook._summaries import summary
from pakake.report.outlook._types import Numbers, Row
from pakake.report.results import Results
from pakake.report.tag_resight.view import View

BySeason = dict[int, dict[str, np.ndarray]]  # draws of each quantity


def pups_counted(results: Results) -> tuple[dict[int, float], float]:
    """The female pups of each of the study's seasons that has a count, less the share that the
    models never see because they are found dead in that season. Also that share, overall."""
    study, animals = results.study, results.cleaned("animals")
    counts = study.census(results.config.population.female_share)
    pups = animals[animals["marked_as_pup"]]
    by_cohort = pups.groupby("birth_season")["dead_pup"].mean()
    usual = float(pups["dead_pup"].mean()) if len(pups) else 0
    living = {s: n * (1 - by_cohort.get(s, usual)) for s, n in counts.items() if s in study.seasons}
    return dict(sorted(living.items())), usual


def are_caught_alike(results: Results) -> bool:
    """Whether she says so, and any animal besides pups was ever marked."""
    says_so = results.settings.study.all_caught_are_marked
    return says_so and not results.cleaned("animals")["marked_as_pup"].all()


def from_captures(view: View, fit: Fit, draws: int, seed: int) -> BySeason:
    """For the seasons in which the data identify the chance of capture."""
    from pakake.tag_resight._outlook.captures import numbers_by_season  # Numba is slow to load

    results, study = view.results, view.study
    is_male = results.cleaned("animals").set_index("animal_id")["sex"].eq("M").fillna(False)
    histories, posterior = (
        results.tables.histories(fit.definition),
        thinned(results.posterior(fit), draws),
    )
    numbers = numbers_by_season(view.design(fit), histories, is_male, posterior, seed)
    sighting = results.rows(fit, "sighting")
    known = (
        (sighting[IDENTIFIED] != 0).groupby(sighting["season"]).any()
        if IDENTIFIED in sighting
        else {}
    )
    has_sexes = "F" in study.sexes or (view.variant(fit).breeding and not study.sexes)
    kept = list(QUANTITIES)[: 1 + has_sexes + (has_sexes and study.has_ages)]
    return {
        season: {name: own[name] for name in kept}
        for season, own in numbers.items()
        if known.get(season, True)
    }


def described(results: Results, variants: Sequence[BySeason], **facts: object) -> Numbers:
    """With a row for each quantity and season, and the potential biological removal."""
    rows = [
        {
            "quantity": name,
            "season": season,
            **summary([v[season][name] for v in variants if season in v]),
        }
        for name in QUANTITIES
        for season, own in variants[0].items()
        if name in own
    ]
    last, constants = max(variants[0]), results.config.reports.outlook.pbr
    removals = (
        potential_biological_removal(
            own.get("females", own.get("animals", np.zeros(1))), **dict(constants)
        )
        for own in (variant[last] for variant in variants if last in variant)
    )
    return Numbers.model_validate({"rows": rows, "pbr": min(removals), **facts})


def ever_present(results: Results) -> Row | None:
    """By POPAN. It cannot allow for animals that alone were not searched for."""
    from pakake.tag_resight._outlook.popan import popan

    study, animals = results.study, results.tables
    if study.not_searched:
        return None
    as_one = replace(animals, study=study.model_copy(update={"sexes": [], "covariates": []}))
    ((_, caught),) = sightings_by_group(as_one)
    if len(caught.seasons) < 3:
        return None
    years = np.diff(np.interp(caught.seasons, study.seasons, study.times))
    fitted = popan(caught.seen, caught.released, years)
    return {
        "q2.5": fitted.low,
        "q50": fitted.ever_present,
        "q97.5": fitted.high,
        "entry_varies": fitted.entry_varies,
    }
