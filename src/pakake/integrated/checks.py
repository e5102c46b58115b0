"""How well the integrated model fits each kind of data, and whether it recovers known values."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import logit

from pakake.config.models import Checks
from pakake.engines.inputs import StanInput
from pakake.fitting.files import each_draw, thinned
from pakake.fitting.predictive import Checking, p_value
from pakake.integrated._declaration import IntegratedModel
from pakake.integrated._evidence import informed_rates
from pakake.integrated.data import CLASSES, Observations
from pakake.integrated.posterior import RATES, label_draws
from pakake.integrated.process import Process, pup_production, resightings
from pakake.integrated.stan_data import stan_input
from pakake.reading.values import MARKS

_DIMENSIONS: dict[str, tuple[str, ...]] = {
    "resightings": ("mark", "seen_as", "season"),
    "discrepancy": ("mark", "seen_as"),
}


def check(
    found: Observations,
    model: IntegratedModel,
    posterior: xr.Dataset,
    female_share: float,
    settings: Checks,
    seed: int,
    given: StanInput | None = None,
) -> tuple[dict[str, Any], xr.Dataset]:
    """Headline figures of fit, and the replicates behind them.

    The deviance is that of the histories of pups that were not found dead.
    """
    rng = np.random.default_rng(seed)
    distinct, rows, which = found.cohorts.distinct(found.mark, found.seen_as)
    ordered = rows[np.sort(which)]
    everyone, marks = found.cohorts.take(ordered), found.mark[ordered]
    releases, kinds, kind = everyone.distinct(marks)
    observed, searched = resightings(found.mark, found.seen_as), found.searched(model.conventions)

    def replicated(process: Process) -> dict[str, Any]:
        seen_as = process.simulate(everyone, marks, rng)
        counts = resightings(marks, seen_as)
        expected = process.expected_resightings(releases, marks[kinds], np.bincount(kind))
        return {
            "replicate_deviance": -2 * process.log_likelihood(everyone, marks, seen_as).sum(),
            "replicate_resightings": counts,
            "expected_resightings": expected,
            "discrepancy": np.log((observed + 0.5) / (expected + 0.5)).sum(axis=2),
            "replicate_discrepancy": np.log((counts + 0.5) / (expected + 0.5)).sum(axis=2),
            "resightings_error": np.mean(
                (1 - expected[observed > 0] / observed[observed > 0]) ** 2
            ),
            **_series(found, model, process, female_share, rng),
        }

    checking = Checking(settings, posterior, which)
    for draw in each_draw(thinned(posterior, checking.n_draws)):
        process = Process(draw, model.conventions, searched)
        likelihood = process.log_likelihood(distinct, found.mark[rows], found.seen_as[rows])
        checking.add(likelihood, partial(replicated, process))
    coordinates = {"season": found.cohorts.seasons, "mark": list(MARKS), "seen_as": list(CLASSES)}
    headline, draws = checking.finish(_DIMENSIONS, {"resightings": observed}, coordinates)
    for name in ("census", "tag_counts"):
        if f"{name}_misfit" in draws:
            misfits = (draws[f"{prefix}{name}_misfit"].data for prefix in ("replicate_", ""))
            headline[f"{name}_p_value"] = p_value(*misfits)
    if model.recovery_replicates:
        draws = draws.merge(recovery(found, model, female_share, rng, given))
    return headline, draws


def _series(
    observed: Observations,
    model: IntegratedModel,
    process: Process,
    female_share: float,
    rng: np.random.Generator,
) -> dict[str, float]:
    """Pearson's statistics for the census and the tag counts, and mean squared errors."""
    draw, census = process.draw, observed.census[observed.census_start :]
    pups = pup_production(draw, draw["pup_survival"][observed.census_start : -1], female_share)
    variance = pups + (draw.get("census_cv", 0) * pups) ** 2
    values = {
        "census_misfit": np.nansum((census - pups) ** 2 / variance),
        "replicate_census_misfit": rng.chisquare(np.isfinite(census).sum()),
        "census_error": np.nanmean((1 - pups / np.where(census > 0, census, np.nan)) ** 2),
    }
    totals = observed.tag_counts[0].sum(axis=1)
    if totals.any():
        expected = (totals[:, None] * process.tags).clip(min=1e-9)
        replicate = rng.multinomial(totals, process.tags)
        for prefix, counts in (("", observed.tag_counts[0]), ("replicate_", replicate)):
            values[f"{prefix}tag_counts_misfit"] = ((counts - expected) ** 2 / expected).sum()
    if "tau" in draw:
        centre, scale = observed.covariate_scale(model.conventions)
        line = draw["covariate_intercept"] + draw["covariate_slope"] * logit(draw["pup_survival"])
        values["covariate_error"] = np.nanmean(((observed.covariate - centre) / scale - line) ** 2)
    return values


def recovery(
    found: Observations,
    model: IntegratedModel,
    female_share: float,
    rng: np.random.Generator,
    given: StanInput | None = None,
) -> xr.Dataset:
    """The modes of data sets simulated at the real data's mode."""
    from pakake.engines.embedded import mode

    informed = informed_rates(found, model)

    def rates(posterior: xr.Dataset) -> dict[str, float]:
        series = {name: posterior[name][0, 0].where(informed.get(name, True)) for name in RATES}
        return {
            f"{name} {key}".strip(): value
            for name, draws in series.items()
            for key, value in (draws.to_series().items() if draws.ndim else [("", float(draws))])
            if np.isfinite(value)
        }

    best, point = mode(given or stan_input(found, model, female_share))
    true = label_draws(found, best)
    process = Process(next(each_draw(true)), model.conventions, found.searched(model.conventions))
    estimates = []
    for _ in range(model.recovery_replicates):
        replicate = process.simulate_everything(found, female_share, rng)
        simulated = stan_input(replicate, model, female_share)
        alike = simulated.data["finds_dead"] == process.found_dead.any()
        draws = mode(simulated, point if alike else None)[0]
        estimates.append(list(rates(label_draws(found, draws)).values()))
    variables = {
        "recovered": (("simulation", "rate"), estimates),
        "simulated_at": ("rate", list(rates(true).values())),
    }
    return xr.Dataset(variables, {"rate": list(rates(true))})
