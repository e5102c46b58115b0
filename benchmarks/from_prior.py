"""One small study for simulation-based calibration: parameters from the prior, then data."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logit

from pakake._declaring import Tables
from pakake.config import load_config
from pakake.config.models import Model
from pakake.engines import run
from pakake.engines.choice import choose_engine
from pakake.engines.draws import Draws
from pakake.tag_resight._effects.matrices import Effects, with_effects
from pakake.tag_resight._process.study import StudyArrays, at_draws
from pakake.tag_resight.design import TWO_TAGS, Design
from pakake.tag_resight.encounters import UNKNOWN, Encounters
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.stan_data import stan_input
from pakake.tag_resight.variant import Variant

RANKED_AMONG = 99
_EFFORT = np.array([10, 12, 0, 15, 10, 12])
_SEASONS = list(range(2001, 2007))
_MODEL = {
    "zero_inflation": True,
    "age_classes": [2, 5],
    "sampler": {"chains": 2, "warmup": 200, "draws": 500},
    "priors": {
        "age_term": {"mean": 0.8, "sd": 0.6},
        "year_sd_max": 0.8,
        "sighting": [4, 16],
        "availability": [8, 4],
        "one_tag": [3, 20],
        "two_tags": [2, 5, 28],
        "log_odds_ratio_sd": 0.4,
        "effect_sd": 0.5,
        "presence_memory_sd": 1.5,
        "pup_recorded": [4, 6],
        "days_exponent": {"mean": 1, "sd": 0.2},
    },
}
_OPTIONS = {"missed_pups": True, "presence_memory": True, "effects": {"survival": "pup"}}


def study(seed: int, zero_inflation: bool = True, options: bool = False) -> pd.DataFrame:
    """The rank of each true value. Without zero inflation the fitted model is the wrong one."""
    rng = np.random.default_rng(seed)
    model = load_config({"models": {"m": _MODEL | (_OPTIONS if options else {})}}).models["m"]
    design = _design(model, _releases())
    true = label_draws(design, _from_prior(design, rng))
    histories = _simulated(design, true, rng)

    refit = _design(model.model_copy(update={"zero_inflation": zero_inflation}), histories)
    settings = model.sampler.model_copy(update={"seed": seed})
    draws = run.sample(choose_engine("stanli"), stan_input(refit), settings)
    posterior = label_draws(refit, draws)

    # The likelihood tests all parameters jointly, and catches a fit that ignores the data.
    at_truth = _log_likelihoods(replace(design, encounters=histories), true).item()
    pairs = {"log likelihood": (at_truth, _log_likelihoods(refit, posterior))}
    truths = _scalars(true)
    pairs |= {name: (truths[name].item(), values) for name, values in _scalars(posterior).items()}
    rows = []
    for name, (value, values) in pairs.items():
        thinned = values[np.linspace(0, len(values) - 1, RANKED_AMONG).astype(int)]
        low, high = np.quantile(values, [0.025, 0.975], method="weibull")
        rows.append(
            {"quantity": name, "rank": (thinned < value).sum(), "covered": low <= value <= high}
        )
    return pd.DataFrame(rows).assign(study=seed, divergences=draws.statistics["diverging"].sum())


def _design(model: Model, found: Encounters) -> Design:
    variant, effects = Variant(model, True, True), Effects()
    if model.effects.survival:
        ids = pd.DataFrame({"animal_id": np.arange(len(found)), "released": True})
        facts: Any = SimpleNamespace(
            seasons=_SEASONS, effort=_EFFORT.tolist(), has_ages=True, covariates=[]
        )
        tables = Tables(facts, lambda _: ids, lambda _: ids)
        found, effects = with_effects(variant, found, ids, tables, "m")
    return Design(variant, _SEASONS, _EFFORT, found, effects)


def _simulated(design: Design, true: xr.Dataset, rng: np.random.Generator) -> Encounters:
    """No one is retagged, and tags are counted at four sightings in five."""
    found = design.encounters
    arrays = StudyArrays(design, np.arange(len(found)))
    arrays.first_releases = arrays.everyone
    arrays.fieldwork.counted[:] = 0.8
    out = arrays.room_for_a_replicate()
    next(at_draws(arrays, true, 1)).simulate(out, rng)
    days = out.days[: len(found)] * found.followed
    bred, tags = (arrays.records.field(name)[out.record[: len(found)]] for name in ("bred", "tags"))
    return replace(
        found,
        days=days,
        bred=np.where(days, bred, found.bred),
        tags=np.where(days, tags, found.tags),
    )


def _log_likelihoods(design: Design, posterior: xr.Dataset) -> np.ndarray:
    arrays = StudyArrays(design, np.arange(len(design.encounters)))
    each = at_draws(arrays, posterior, RANKED_AMONG)
    return np.array([process.log_likelihood[arrays.which].sum() for process in each])


def _releases() -> Encounters:
    """Forty pups a season and sixty adults at the start, with all marks, some tags uncounted."""
    first = np.r_[np.zeros(60, int), np.arange(5).repeat(40)]
    number, seasons = np.arange(len(first)), np.arange(len(_EFFORT))
    adult, released = number < 60, seasons == first[:, None]
    tags = np.where(adult, np.resize([2, 1, 2, UNKNOWN], len(first)), 2)
    return Encounters(
        first=first,
        last=np.where(number % 17 == 0, first + 1, seasons[-1]),
        mark=np.where(adult & (tags == UNKNOWN), 1, number % 3),
        age=(adult * (2 + number % 5))[:, None] + (seasons - first[:, None]).clip(min=0),
        days=np.zeros(released.shape, int),
        bred=np.where(released, (adult & (number % 7 < 3))[:, None], UNKNOWN),
        tags=np.where(released, tags[:, None], UNKNOWN),
    )


def _from_prior(design: Design, rng: np.random.Generator) -> Draws:
    priors = design.variant.model.priors
    year_sd = rng.uniform(0, priors.year_sd_max, len(design.year_groups))
    levels = rng.normal(priors.age_term.mean, priors.age_term.sd, len(design.terms))
    both, one, _ = rng.dirichlet(priors.two_tags)
    n_free = (design.sighting_cells["seen_by"] != TWO_TAGS).sum()
    values = {
        "coefficient": np.r_[levels, rng.normal(0, year_sd.repeat(len(design.seasons) - 1))],
        "year_sd": year_sd,
        "sighting_logit": logit(rng.beta(*priors.sighting, n_free)),
    }
    shifts = [rng.normal(0, priors.log_odds_ratio_sd)]
    chances = [*rng.beta(*priors.availability, len(design.availability_labels))]
    chances += [rng.beta(*priors.one_tag), both, one / (1 - both)]
    chances += [*rng.random(2 * len(design.release_groups))]
    if design.variant.model.missed_pups:
        values["rate_effect"] = rng.normal(0, priors.effect_sd, 1)
        shifts.append(rng.normal(0, priors.presence_memory_sd))
        values["log_r"] = np.log(-np.log1p(-rng.beta(*priors.pup_recorded, 1)))
        values["days_exponent"] = rng.normal(priors.days_exponent.mean, priors.days_exponent.sd, 1)
        chances.append(rng.random())  # the release weight, and then its slope
        shifts.append(rng.normal())
    values |= {"probability_logit": logit(chances), "shift": np.array(shifts)}
    columns = [name for name, value in values.items() for _ in value]
    return Draws(columns, np.concatenate(list(values.values()))[None, None], 0)


def _scalars(posterior: xr.Dataset) -> dict[str, np.ndarray]:
    found = {}
    for name, variable in posterior.items():
        # The last two depend on the data, which the truth's labels do not.
        if not str(name).startswith(("typical_", "share_of_pups")) and name != "pup_recorded":
            for index in np.ndindex(variable.shape[2:]):
                keys = [
                    str(variable[d].data[i]) for d, i in zip(variable.dims[2:], index, strict=True)
                ]
                found[" ".join([str(name), *keys])] = variable.data[(..., *index)].ravel()
    return found
