"""One full-size simulated export, cleaned and fitted with the true model."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import pakake
from benchmarks.common import example_study
from pakake.tag_resight.growth import growth_rate
from pakake.tag_resight.posterior import seasonal_rate

SHORT: dict[str, Any] = {
    "sampler": {"chains": 2, "warmup": 250, "draws": 500},
    "checks": {"draws": 200, "replicates": 200},
}
_GROUPS = {"0-3": 0, "4-14": 9, "15+": 18}


def study(seed: int, sighting_prior: list[float]) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each estimate against its truth, and the checks. Each seed draws new year effects."""
    settings = {"example": {"seed": seed}, "priors": {"sighting": sighting_prior}}
    example, truth = example_study(settings | SHORT)
    with warnings.catch_warnings(action="ignore", category=pakake.ConvergenceWarning):
        fit = example.with_settings({"sampler": {"seed": seed}}).fit("classes_zi", threads=1)
    posterior = fit.posterior

    rows, means, true_means = [], [], []
    for rate in ("survival", "breeding"):
        draws = seasonal_rate(posterior, rate)
        values = truth[truth["quantity"] == rate].set_index(["season", "age", "bred"])["value"]
        true = values.to_xarray().reindex_like(draws.isel(chain=0, draw=0, drop=True))
        means.append(draws.mean("season").fillna(0).data)
        true_means.append(true.mean("season").fillna(0).data)
        for bred, state in enumerate(("non-breeder", "breeder")):
            for label, age in _GROUPS.items():
                if age or (rate, bred) == ("survival", 0):
                    ours, real = (v.sel(age=age, bred=bred) for v in (draws, true))
                    rows.append(
                        _against(
                            f"mean {rate}, {state}, {label}",
                            ours.mean("season"),
                            real.mean("season"),
                        )
                    )
                    rows.append(_against(f"{rate} by season", ours, real))
    for name in ("tags_1_to_0", "tags_2_to_0", "tags_2_to_1"):
        rows.append(
            _against(name, posterior[name], truth["value"][truth["quantity"] == name].item())
        )
    growth = xr.DataArray(growth_rate(means[0], means[1], 0.5), dims=("chain", "draw"))
    rows.append(_against("growth rate", growth, growth_rate(true_means[0], true_means[1], 0.5)))
    return pd.concat(rows).assign(study=seed), fit.checks


def _against(name: str, draws: xr.DataArray, truth: Any) -> pd.DataFrame:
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
            "error": median - true,
            "sd": values.std(axis=0),
        }
    )
