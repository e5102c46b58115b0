"""Everything that stan/tag_resight.stan needs for one variant and study."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

import numpy as np

from pakake.engines.inputs import StanInput
from pakake.tag_resight._posterior.priors import beta_prior, survival_contrasts
from pakake.tag_resight._process.parameters import Parameter, Vector
from pakake.tag_resight._process.rates import Model
from pakake.tag_resight._process.stan_graph import Likelihood
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import Design
from pakake.tag_resight.geometry import _whitened, geometry

PROGRAM = "tag_resight"
_SD_OF_TWO_MODES = 1.6  # of an empty sighting cell, of which a pilot may find only one
_SD_OF_A_UNIFORM_LOGIT = 1.8
_SHARE_OF_BINOMIAL_INFORMATION = 0.6  # that is left when states and presence are hidden


def stan_input(design: Design) -> StanInput:
    compiled = Model(design)
    with _without_garbage_collection():
        data = Likelihood(compiled).stan_data()
    data |= _regression(design) | _sighting(design)
    data |= _pooling(design) | _recording(design) | _declared(compiled.vector) | _classes(design)
    # Missed pups, classes and emigration each trade off against other rates. A dense metric follows
    # such a ridge.
    model = design.variant.model
    ridges = (model.missed_pups and model.pooled_sighting) or model.hidden_classes
    metric = "dense_e" if ridges or model.emigration else "diag_e"
    given = StanInput.build(PROGRAM, data, _guess(design, compiled.vector, data), metric)
    empty = np.array(data["place_among_empty"]) > 1
    least_sd = {"sighting_logit": (_SD_OF_TWO_MODES * empty).tolist()}
    return replace(given, least_sd=least_sd, modes=_modes_of_classes(len(model.hidden_classes)))


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A graph is millions of tuples, all in use. Searching them for cycles takes a third as long
    again as making them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _modes_of_classes(n_rates: int) -> list[dict[str, list[float]]]:
    """Either class may be the small one, and the higher in each later rate."""
    signs = product(*[(1.0, -1.0)] * (n_rates - 1), (1.0, -1.0)) if n_rates else ()
    # Of eight modes, four chains take the half in which each pair of signs meets in every way.
    return [
        {"class_share_logit": [share], "later_difference_raw": [0.5 * sign for sign in later]}
        for *later, share in sorted(signs, key=lambda one: n_rates > 2 and prod(one) < 0)
    ]


def _classes(design: Design) -> dict[str, Any]:
    model = design.variant.model
    return {
        "n_class_rate": len(model.hidden_classes),
        "class_share_prior": model.priors.class_share,
        "class_difference_sd": model.priors.class_difference_sd,
    }


def _regression(design: Design) -> dict[str, Any]:
    model = design.variant.model
    prior = model.priors.age_term
    shape = geometry(design, prior.sd)
    fixed = [term for term in design.terms if term.kind != "knot"]
    shapes = [beta_prior(model.priors, term) for term in fixed]
    betas, contrasts = [one for one in shapes if one], survival_contrasts(design)
    return {
        "n_rate_effect": len(design.effects.labels(*RATES)),
        "n_fixed": len(fixed),
        "n_random": len(shape.group),
        "n_knot_sd": len(design.knot_groups),
        "n_year_sd": len(design.year_groups),
        "mixing": shape.mixing,
        "fixed_centre": shape.centre,
        "random_group": shape.group + 1,
        "random_information": shape.information,
        "n_beta": len(betas),
        "fixed_by_prior": np.argsort([not one for one in shapes], kind="stable") + 1,
        "level_prior_a": [a for a, _ in betas],
        "level_prior_b": [b for _, b in betas],
        "n_contrast": len(contrasts),
        "contrast_first": [first + 1 for first, _ in contrasts],
        "contrast_second": [second + 1 for _, second in contrasts],
        "contrast_sd": model.priors.survival_contrast_sd or 1,
        "fixed_prior_mean": [prior.mean * (term.kind == "level") for term in fixed],
        "fixed_prior_sd": prior.sd,
        "knot_sd_scale": model.knot_sd_scale,
        "year_sd_max": model.priors.year_sd_max,
        "effect_sd": model.priors.effect_sd,
    }


def _sighting(design: Design) -> dict[str, Any]:
    model, (empty, effort) = design.variant.model, design.empty_cells
    place = np.zeros(0 if model.pooled_sighting else design._n_free_cells, int)
    place[empty] = np.arange(1, len(empty) + 1)
    return {
        "n_sighting": design._n_free_cells,
        "sighting_prior": model.priors.sighting,
        "n_separate": len(place),
        "n_empty": len(empty),
        "empty_cell": empty + 1,
        "place_among_empty": place + 1,
        # Halfway through the jump from there, an animal who is present is seen on about 4 days.
        "empty_cell_threshold": (-0.6 - np.log(effort)).round(3),
    }


def _pooling(design: Design) -> dict[str, Any]:
    """Pooled sighting: a level for each kind of animal, an effect of each season, and a deviation
    for each cell. Without it, each of these has no members."""
    model = design.variant.model
    cells = design.sighting_cells[: design._n_free_cells * model.pooled_sighting]
    level = cells.groupby(["seen_by", "adult", "bred"]).ngroup().to_numpy()
    season = cells.groupby("season").ngroup().to_numpy()
    n_level, n_season = len(set(level)), len(set(season))
    predictors = np.hstack([np.eye(n_level)[level], np.eye(n_season)[season], np.eye(len(cells))])
    seen, missed = (days[: len(cells)] for days in _rough_days(design))
    shape = _whitened(
        predictors,
        weight=_SHARE_OF_BINOMIAL_INFORMATION * seen * missed / (seen + missed),
        guess=np.log(seen / missed),
        prior=np.repeat(
            [_SD_OF_A_UNIFORM_LOGIT, model.priors.sighting_season_sd], [n_level, n_season]
        ),
        group=np.zeros(len(cells), int),
    )
    return {
        "n_pooled_level": n_level,
        "n_pooled_season": n_season,
        "pooled_level": level + 1,
        "pooled_season": season + 1,
        "pooled_mixing": shape.mixing.ravel("F"),
        "pooled_centre": shape.centre,
        "pooled_information": shape.information.round(2),
        "sighting_season_sd": model.priors.sighting_season_sd,
        "sighting_deviation_scale": model.priors.sighting_deviation_scale,
    }


def _recording(design: Design) -> dict[str, Any]:
    model, priors = design.variant.model, design.variant.model.priors
    return {
        "missed_pups": model.missed_pups,
        "by_days": model.missed_pups and design.counts_days,
        "recorded_prior": priors.pup_recorded,
        "exponent_prior": [priors.days_exponent.mean, priors.days_exponent.sd],
    }


def _declared(vector: Vector) -> dict[str, Any]:
    shapes = [one.prior for one in vector.probabilities for _ in one.labels]
    sds = [one.prior for one in vector.coefficients for _ in one.labels]
    return {
        "n_probability": len(shapes),
        "probability_a": [a for a, _ in shapes],
        "probability_b": [b for _, b in shapes],
        "n_shift": len(sds),
        "shift_sd": sds,
    }


def _rough_days(design: Design) -> tuple[np.ndarray, np.ndarray]:
    """Days seen and days missed, by sighting cell."""
    cell, days, effort = design._sightings
    seen = np.bincount(cell, days, design._n_free_cells) + 0.5
    # The sums leave out seasons in which she went unseen, so add some misses.
    missed = np.bincount(cell, effort - days, len(seen)) + 0.5 * seen
    missed[seen < 1] = 1 + missed.sum() / seen.sum()
    return seen, missed


def _guess(design: Design, vector: Vector, data: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    """A centre and an SD for each of Stan's parameters, in its order."""
    seen, missed = _rough_days(design)
    separate, pooled = slice(data["n_separate"]), len(data["pooled_level"])
    centre, spread = np.log(seen / missed), np.sqrt(1 / seen + 1 / missed)
    empty, rates = np.array(data["empty_cell"], int) - 1, data["n_class_rate"]
    centre[empty], spread[empty] = data["empty_cell_threshold"], 0.8
    return {
        "fixed_raw": (np.zeros(data["n_rate_effect"] + data["n_fixed"]), 1),
        "random_raw": (np.zeros(data["n_random"]), 1),
        "knot_sd_raw": (np.zeros(data["n_knot_sd"]), 1),
        "year_sd_raw": (np.zeros(data["n_year_sd"]), 1),
        "sighting_logit": (centre[separate], spread[separate]),
        "pooled_fixed_raw": (np.zeros(len(data["pooled_centre"])), 1),
        "pooled_deviation_raw": (np.zeros(pooled), 1),
        "pooled_sd_raw": (np.full(min(pooled, 1), -0.5), 0.7),
        "recording_raw": (np.zeros(1 * data["missed_pups"]), 1),
        "exponent_raw": (np.full(1 * data["by_days"], 0.5), 0.2),
        "probability_logit": _starts(vector.probabilities),
        "shift": _starts(vector.coefficients),
        "class_share_logit": (np.zeros(min(rates, 1)), 0.3),
        "first_difference_raw": (np.zeros(min(rates, 1)), 0.2),
        "later_difference_raw": (np.zeros(max(rates - 1, 0)), 0.2),
    }


def _starts(declared: Sequence[Parameter]) -> tuple[np.ndarray, np.ndarray]:
    centre, sd = np.reshape([one.start for one in declared for _ in one.labels], (-1, 2)).T
    return centre, sd
