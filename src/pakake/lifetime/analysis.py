"""The lifetime family, as the shared rules see it."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from pakake._declaring import Task
from pakake.config.models import Checks
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting._priors import beta, normal
from pakake.fitting._replicates import expected_counts
from pakake.fitting.files import each_draw, thinned
from pakake.fitting.predictive import Checking
from pakake.lifetime import stan_data
from pakake.lifetime._declaration import PRIORS, LifetimeModel
from pakake.lifetime.process import Draw, Observations, Sums, simulate

PARAMETERS = ("sighting", "seen_with_pup", "recruitment_log_mean", "recruitment_log_sd")


class Analysis:
    """One lifetime model with its data. `fitting.family.Analysis` describes the methods."""

    def __init__(self, job: Task) -> None:
        model = LifetimeModel.model_validate(job.model)
        self._observed = Observations.of(job.tables, model)
        self._constrained = model.recruit_before_death and self._observed.pupping_recorded

    def stan_input(self) -> StanInput:
        return stan_data.stan_input(self._observed, self._constrained)

    def posterior(self, draws: Draws) -> xr.Dataset:
        posterior, starts = label_draws(draws), self._observed.class_starts
        if starts:
            labels = [f"{a}-{b - 1}" if b - 1 > a else f"{a}" for a, b in pairwise((1, *starts))]
            labels.append(f"{starts[-1]}+")
            by_age = draws.labelled({"sighting_by_age": "age_class"})
            posterior = posterior.assign(by_age).assign_coords(age_class=labels)
            posterior.attrs["reference_ages"] = labels[self._observed.reference_class]
        return posterior

    def quantities(self, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
        by_name = {str(name): draws for name, draws in posterior.items()}
        if self._observed.pupping_recorded:
            log_mean = posterior["recruitment_log_mean"]
            by_name["median_recruitment_age"] = log_mean.copy(data=np.exp(log_mean.data))
        return by_name

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        priors, total = PRIORS, 0
        if self._observed.pupping_recorded:
            (shape, scale), sd = priors.log_age_variance, posterior["recruitment_log_sd"].data
            total += beta(posterior["seen_with_pup"], *priors.with_pup)
            total += normal(posterior["recruitment_log_mean"], *priors.log_age_mean)
            total += -2 * shape * np.log(sd) - scale / sd**2
        sighting = posterior.get("sighting_by_age", posterior["sighting"])
        return total + beta(sighting, *priors.sighting)

    def check(
        self, posterior: xr.Dataset, settings: Checks, seed: int, given: StanInput | None = None
    ) -> tuple[dict[str, Any], xr.Dataset]:
        rng = np.random.default_rng(seed)
        distinct, which = self._observed.distinct()
        everyone, sums = distinct.take(np.sort(which)), Sums(distinct, self._constrained)
        chances = np.zeros((2, len(distinct.seen), distinct.n_ages))

        cohorts = self._observed.cohorts
        may_live = np.bincount(which, ~cohorts.known_dead[:, -1]).astype(int)
        outlives = np.arange(distinct.n_ages) >= distinct.cohorts.age[:, -1:]

        def replicated(draw: Draw, lifetimes: np.ndarray) -> dict[str, Any]:
            alive = rng.binomial(may_live, (lifetimes * outlives).sum(axis=1).clip(max=1)).sum()
            again = simulate(everyone, draw, self._constrained, rng)
            kinds, kind = again.distinct()
            deviance = -2 * np.bincount(kind) @ Sums(kinds, self._constrained).posterior(draw)[0]
            kept = {f"replicate_{name}": counts for name, counts in _counts(again).items()}
            kept |= expected_counts(
                lambda: _counts(simulate(everyone, draw, self._constrained, rng)), len(which)
            )
            return kept | {"replicate_deviance": deviance, "alive": alive}

        checking = Checking(settings, posterior, which)
        for draw in each_draw(thinned(posterior, checking.n_draws)):
            log_likelihood, *each = sums.posterior(draw)
            chances += np.array(each) / checking.n_draws
            checking.add(log_likelihood, partial(replicated, draw, each[0]))
        observed, ages = _counts(self._observed), {"age": np.arange(distinct.n_ages)}
        headline, draws = checking.finish(dict.fromkeys(observed, ("age",)), observed, ages)
        draws["lifetime"] = ("animal", "age"), chances[0, which]
        if distinct.pupping_recorded:
            draws["recruitment_age"] = ("animal", "age"), chances[1, which]
        return headline, draws


def label_draws(draws: Draws) -> xr.Dataset:
    """The draws of those of `PARAMETERS` that the model has."""
    return xr.Dataset(draws.labelled(dict.fromkeys(PARAMETERS)))


def _counts(observed: Observations) -> dict[str, np.ndarray]:
    marks = {"seen_by_age": observed.seen}
    if observed.pupping_recorded:
        marks["with_pup_by_age"] = observed.with_pup
    return {name: observed.by_age(chosen).sum(axis=0) for name, chosen in marks.items()}
