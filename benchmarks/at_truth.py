"""One full-size simulated export, cleaned and fitted with the true model."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.common import example_study
from pakake.config.models import Checks
from pakake.engines import run
from pakake.engines.choice import choose_engine
from pakake.tag_resight.checks import check
from pakake.tag_resight.design import Design
from pakake.tag_resight.growth import growth_rate
from pakake.tag_resight.posterior import label_draws, seasonal_rate
from pakake.tag_resight.stan_data import stan_input

_GROUPS = {"0-3": 0, "4-14": 9, "15+": 18}


def study(seed: int, sighting_prior: list[float]) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each estimate against its truth, and the checks. Each seed draws new year effects."""
    variant, found, histories, truth = example_study({"sighting": sighting_prior}, seed=seed)
    design = Design.build(variant, found, histories)
    shorter = variant.model.sampler.model_copy(
        update={"chains": 2, "warmup": 250, "draws": 500, "seed": seed}
    )
    posterior = label_draws(
        design, run.sample(choose_engine("stanli"), stan_input(design), shorter)
    )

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
    headline, _ = check(design, posterior, histories, Checks(draws=200, replicates=200), seed)
    return pd.concat(rows).assign(study=seed), headline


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
