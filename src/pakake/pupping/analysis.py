"""The pupping family, as the shared rules see it."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from pakake._declaring import Task
from pakake.config.models import Checks
from pakake.config.reports import Coding
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting._priors import beta, normal, only_informed
from pakake.fitting._replicates import expected_counts
from pakake.fitting.files import SAMPLE, each_draw, thinned
from pakake.fitting.predictive import Checking
from pakake.kernel import markov
from pakake.pupping import stan_data
from pakake.pupping.data import FIRST_BREEDING_AGE, Observations
from pakake.pupping.process import (
    REFERENCE_AGE,
    Process,
    breeding_curve,
    log_beta_binomial,
    log_negative_binomial,
    mortality_curve,
    population_rate,
)

CURVE = [
    "peak_rate",
    "plateau_age",
    "rising_half_age",
    "falling_half_age",
    "plateau_width",
    "non_breeder_factor",
]
PARAMETERS: dict[str, str | None] = {
    **dict.fromkeys(CURVE),
    **dict.fromkeys(
        [
            "least_mortality",
            "safest_age",
            "mortality_at_0",
            "mortality_at_20",
            "mortality_curvature",
        ]
    ),
    "first_year_survival": "cohort",
    **dict.fromkeys(
        [
            "seen_if_breeder",
            "seen_at_1_and_2",
            "seen_at_3",
            "seen_at_20",
            "brand_multiplier",
            "zero_factor",
        ]
    ),
    "season_multiplier": "season",
    "variance_ratio": "bred",
    "breeder_observation_share": "bred",
    "share_shape": None,
    "birth_observed": "season",
}
HIGHEST_COUNT = 40  # in the histograms, the last bin holds all higher counts too


class Analysis:
    """The pupping model with its data. `fitting.family.Analysis` describes the methods."""

    def __init__(self, job: Task) -> None:
        self._observed = Observations.of(job.tables, Coding.model_validate(job.model))

    def stan_input(self) -> StanInput:
        return stan_data.stan_input(self._observed)

    def posterior(self, draws: Draws) -> xr.Dataset:
        return label_draws(self._observed, draws)

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        by_name = quantities(posterior, np.arange(len(self._observed.cohorts.seasons)))
        return only_informed(by_name, _informed(self._observed, posterior))

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        """The log prior density of the pupping curve, as stan/pupping.stan states it."""
        peak, plateau, rising, falling, width, factor = (posterior[name].data for name in CURVE)
        spans = np.log(np.stack([plateau - rising, width, falling - plateau - width], axis=-1))
        return beta(peak) + beta(factor) + normal(rising, 5.5, 2) + normal(spans, [1, 1, 2], 0.7)

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        return check(self._observed, posterior, settings, seed, given)


def _informed(observed: Observations, posterior: xr.Dataset) -> dict[str, Any]:
    """Which parameters any data bear on. The others are only their priors, and are not reported."""
    watched, age = observed.cohorts.watched, observed.cohorts.age
    ages = age[watched]
    past_plateau = ages.max() > (posterior["plateau_age"] + posterior["plateau_width"]).median()
    adults = (watched & (age >= FIRST_BREEDING_AGE)).any(axis=0)[observed.surveys]
    return {
        "seen_at_1_and_2": ages.min() < 3,
        **dict.fromkeys(["plateau_width", "falling_half_age"], past_plateau),
        **dict.fromkeys(["mortality_at_20", "seen_at_20"], ages.max() > REFERENCE_AGE / 2),
        "birth_observed": xr.DataArray(adults, dims="season"),
    }


def label_draws(found: Observations, draws: Draws) -> xr.Dataset:
    """The draws of each parameter, with its seasons, cohorts or states as coordinates."""
    seasons = found.cohorts.seasons
    keys = {"season": seasons[found.surveys], "cohort": seasons[found.births], "bred": [0, 1]}
    return xr.Dataset(draws.labelled(PARAMETERS), keys)


def quantities(posterior: xr.Dataset, ages: np.ndarray) -> dict[str, xr.DataArray]:
    """What the summary lists: the parameters, curves at these ages, and missed breeders."""
    result = {str(name): draws for name, draws in posterior.items()}
    draw = {name: draws.data[..., None] for name, draws in result.items() if draws.ndim == 2}
    after_breeding, factor = breeding_curve(draw, ages), draw["non_breeder_factor"]
    survival = 1 - mortality_curve(draw, ages)
    survival[..., 0] = posterior["first_year_survival"].mean("cohort")
    curves = {
        "pupping_after_breeding": after_breeding,
        "pupping_after_not_breeding": factor * after_breeding,
        "pupping_rate": population_rate(after_breeding, factor[..., 0]),
        "survival": survival,
    }
    result |= {name: xr.DataArray(v, {"age": ages}, (*SAMPLE, "age")) for name, v in curves.items()}
    result["highest_pupping_rate"] = result["pupping_rate"].max("age")

    # For a tagged breeder, at the mean season multiplier.
    mean = draw["seen_if_breeder"] * posterior["season_multiplier"].mean("season").data[..., None]
    breeders, totals = posterior.sel(bred=[1]), np.arange(200)
    chances = np.exp(log_negative_binomial(totals, mean, breeders["variance_ratio"].data))
    share = breeders["breeder_observation_share"].data
    silent = np.exp(log_beta_binomial(0, totals, share, draw["share_shape"]))
    result["breeder_unseen"] = xr.DataArray(chances[..., 0], dims=SAMPLE)
    without_sign = (chances * silent)[..., 1:].sum(axis=-1)
    result["breeder_seen_without_sign"] = xr.DataArray(without_sign, dims=SAMPLE)
    return result


def check(
    found: Observations,
    posterior: xr.Dataset,
    settings: Checks,
    seed: int,
    given: StanInput | None = None,
) -> tuple[dict[str, Any], xr.Dataset]:
    """Headline figures of fit; and the replicates, each female's chances and the mode."""
    from pakake.engines.embedded import mode

    rng = np.random.default_rng(seed)
    distinct, which = found.distinct()
    everyone = distinct.take(np.sort(which))
    states = np.zeros((*distinct.total.shape, 3))

    def replicated(
        process: Process, filtered: list[np.ndarray], steps: list[markov.Step]
    ) -> dict[str, Any]:
        states[:] += markov.smooth(filtered, steps)
        again, hidden = process.simulate(everyone, rng)
        kept = {f"replicate_{name}": counts for name, counts in _histograms(again).items()}
        kept |= expected_counts(lambda: _histograms(process.simulate(everyone, rng)[0]), len(which))
        unseen = (hidden < 2) & (again.total == 0) & again.cohorts.watched
        return kept | {
            "replicate_deviance": -2 * process.filter(again)[0].sum(),
            "replicate_alive_unseen": _by_cohort_and_season(again, unseen),
        }

    checking = Checking(settings, posterior, which)
    for draw in each_draw(thinned(posterior, checking.n_draws)):
        process = Process(draw, found)
        log_likelihood, filtered, steps = process.filter(distinct)
        checking.add(log_likelihood, partial(replicated, process, filtered, steps))

    observed = _histograms(found)
    dimensions: dict[str, tuple[str, ...]] = {
        name: (name.rpartition("_")[2], "count") for name in observed
    }
    dimensions["alive_unseen"] = ("cohort", "season")
    coordinates = {key: posterior[key].data for key in ("cohort", "season")}
    coordinates["count"] = np.arange(HIGHEST_COUNT + 1)
    headline, draws = checking.finish(dimensions, observed, coordinates)
    chances = (states / headline["replicates"])[which][:, found.surveys]
    draws["chance_bred"] = ("animal", "season"), chances[..., 1]
    draws["chance_alive"] = ("animal", "season"), 1 - chances[..., 2]
    best = label_draws(found, mode(given or stan_data.stan_input(found))[0]).squeeze(SAMPLE)
    return headline, draws.merge(best.rename({name: f"mode_{name}" for name in best}))


def _by_cohort_and_season(observed: Observations, chosen: np.ndarray) -> np.ndarray:
    cohort_starts = np.searchsorted(observed.cohorts.birth, observed.births)
    return np.add.reduceat(1 * chosen, cohort_starts)[:, observed.surveys]


def _histograms(observed: Observations) -> dict[str, np.ndarray]:
    """Of the counts of animal-seasons in which she was seen."""
    row, season = np.nonzero(observed.total)
    groups = {
        "cohort": (observed.births, observed.cohorts.birth[row]),
        "season": (observed.surveys, season),
    }
    histograms = {}
    for name, counts in (("total", observed.total), ("breeder", observed.breeder)):
        for by, (levels, level) in groups.items():
            histogram = np.zeros((len(levels), HIGHEST_COUNT + 1), dtype=int)
            bins = counts[row, season].clip(max=HIGHEST_COUNT)
            np.add.at(histogram, (np.searchsorted(levels, level), bins), 1)
            histograms[f"{name}_by_{by}"] = histogram
    return histograms
