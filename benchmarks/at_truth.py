"""One full-size simulated export, with or without a fault, cleaned and fitted."""

import logging
import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import pakake
from benchmarks.common import OUTPUT, example_study
from pakake.fitting.files import SAMPLE
from pakake.report._common.verdict import failed_checks
from pakake.report.main._assumptions.tested import departure_of
from pakake.tag_resight.growth import growth_rate
from pakake.tag_resight.posterior import seasonal_rate

SHORT: dict[str, Any] = {
    "sampler": {"chains": 2, "warmup": 250, "draws": 500},
    "checks": {"draws": 200, "replicates": 200},
}
PAPERS, FULL = "classes_zi", "classes_full"
PLAIN, BOTH = "no fault", "missed pups and lasting absence"
# Each kind's settings under `example`, and the models that it is fitted with.
KINDS: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    PLAIN: ({}, (PAPERS, FULL)),
    "many retaggings": ({"retagging": 0.5}, (PAPERS,)),
    "lasting absence": ({"presence_memory": 4}, (PAPERS,)),
    "missed pups": ({"pup_recorded": 0.15}, (PAPERS, FULL)),
    BOTH: ({"pup_recorded": 0.15, "presence_memory": 4, "effects": {"pup": -0.5}}, (PAPERS, FULL)),
}
OPTIONS = ("missed_pups", "presence_memory", "pup")
_MAX_AGE = 35
_GROUPS = {"0": 0, "1-3": 2, "4-14": 9, "15+": 18}


def study(
    kind: str, model: str, seed: int, sighting_prior: list[float]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each estimate against its truth, and the checks. Each seed draws new year effects."""
    logging.disable(logging.WARNING)  # such short chains are not expected to converge
    settings = {"example": KINDS[kind][0] | {"seed": seed}, "priors": {"sighting": sighting_prior}}
    example, truth = example_study(settings | SHORT, OUTPUT / "store")
    with warnings.catch_warnings(action="ignore", category=pakake.ConvergenceWarning):
        fit = example.with_settings({"sampler": {"seed": seed}}).fit(model, threads=1)
    rows, keys = _rates(fit.posterior, truth), {"kind": kind, "model": model, "study": seed}
    rows += alive(fit.check_draws, truth)
    verdicts: dict[str, Any] = {"failed": ", ".join(failed_checks(fit.checks))}
    if model == FULL:
        rows += _options(fit.posterior, example.config.example)
        verdicts |= {option: departure_of(fit.posterior, option) for option in OPTIONS}
    return pd.concat(rows).assign(**keys), fit.checks | verdicts | keys


def _rates(posterior: xr.Dataset, truth: pd.DataFrame) -> list[pd.DataFrame]:
    rows, means, true_means = [], [], []
    for rate in ("survival", "breeding"):
        draws = seasonal_rate(posterior, rate)
        values = truth[truth["quantity"] == rate].set_index(["season", "age", "bred"])["value"]
        true = values.to_xarray().reindex_like(draws.isel(chain=0, draw=0, drop=True))
        means.append(draws.mean("season").fillna(0).data)
        true_means.append(true.mean("season").fillna(0).data)
        for bred, state in enumerate(("non-breeder", "breeder")):
            for label, age in _GROUPS.items():
                if age > 3 or (rate, bred) == ("survival", 0):
                    ours, real = (v.sel(age=age, bred=bred) for v in (draws, true))
                    name = f"mean {rate}, {state}, {label}"
                    rows.append(against(name, ours.mean("season"), real.mean("season")))
                    rows.append(against(f"{rate} by season", ours, real))
    for name in ("tags_1_to_0", "tags_2_to_0", "tags_2_to_1"):
        true_value = truth["value"][truth["quantity"] == name].item()
        rows.append(against(name, posterior[name], true_value))
    growth, true_growth = (growth_rate(s, b, 0.5, _MAX_AGE) for s, b in (means, true_means))
    return [*rows, against("growth rate", xr.DataArray(growth, dims=SAMPLE), true_growth)]


def alive(draws: xr.Dataset, truth: pd.DataFrame) -> list[pd.DataFrame]:
    """The marked females alive in each season, of the cohorts that entered as pups."""
    true = truth[(truth["quantity"] == "tagged_alive") & truth["cohort"].isin(draws["cohort"].data)]
    counts = true.groupby("season")["value"].sum()
    living = draws["alive"].sum("cohort").expand_dims("chain")
    return [
        against(f"alive in {season:.0f}", living.sel(season=season), counts[season])
        for season in counts.index[1:]
    ]


def _options(posterior: xr.Dataset, example: Any) -> list[pd.DataFrame]:
    true = {"presence_memory": example.presence_memory, "effect": example.effects.pup}
    if example.pup_recorded:
        true |= {"pup_recorded_in_a_day": example.pup_recorded, "days_exponent": 1}
    return [against(name, posterior[name], value) for name, value in true.items()]


def against(name: str, draws: xr.DataArray, truth: Any) -> pd.DataFrame:
    values, true = (
        draws.data.reshape(draws.sizes["chain"] * draws.sizes["draw"], -1),
        np.ravel(truth),
    )
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
    covered = (low <= true) & (true <= high)
    return pd.DataFrame(
        {
            "quantity": name,
            "truth": true,
            "covered": covered,
            "median": median,
            "error": median - true,
            "sd": values.std(axis=0),
        }
    )


def coverage(estimates: pd.DataFrame) -> pd.DataFrame:
    """Rates within a study are correlated, so standard errors come from the studies' means."""
    keys, values = ["kind", "model", "quantity"], ["truth", "covered", "error", "sd"]
    grouped = (
        estimates.groupby([*keys, "study"], sort=False)[values].mean().groupby(keys, sort=False)
    )
    table = grouped.mean().join(grouped[["covered", "error"]].sem().add_suffix("_mcse"))
    return table.rename(columns={"error": "bias", "error_mcse": "bias_mcse"}).reset_index()
