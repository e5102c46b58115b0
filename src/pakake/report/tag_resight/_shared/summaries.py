"""A tag-resight fit's estimates for the whole study or for one stratum, and its formulas."""

from typing import Any

import pandas as pd
import xarray as xr

from pakake._declaring import Fit
from pakake.config._declarations import terms
from pakake.config._declarations.conditions import factors_in
from pakake.config._declarations.terms import Factor
from pakake.config._relaxing import model_named
from pakake.reading.values import simplify
from pakake.report.results import Results
from pakake.tag_resight._posterior.identified import mean_over_seasons
from pakake.tag_resight._posterior.overall import shares
from pakake.tag_resight.posterior import seasonal_rate
from pakake.tag_resight.variant import Variant, reduce_model

Stratum = dict[str, str]  # a level of each covariate that makes groups; empty for the whole study


def stratum_name(stratum: Stratum) -> str:
    """Its label, such as 'females, site North'."""
    return ", ".join(_level_name(name, level) for name, level in stratum.items())


def _level_name(name: str, level: str) -> str:
    if name == "sex":
        return {"F": "females", "M": "males"}.get(level, f"sex {level}")
    return f"{name} = {level}" if level.isdigit() else f"{name} {level}"


def summary_rows(
    results: Results, fit: Fit, quantity: str, stratum: Stratum | None = None, **keys: Any
) -> pd.DataFrame:
    """Summary rows for one stratum, or else for the whole study."""
    if stratum:
        return results.rows(fit, quantity, **keys, **stratum)
    whole = f"overall_{quantity}"
    named = whole if (results.summary(fit)["quantity"] == whole).any() else quantity
    return results.rows(fit, named, **keys).assign(quantity=quantity)


def summary_row(
    results: Results, fit: Fit, quantity: str, stratum: Stratum | None = None, **keys: Any
) -> pd.Series | None:
    """The one row that `summary_rows` gives, or None."""
    rows = summary_rows(results, fit, quantity, stratum, **keys)
    assert len(rows) <= 1, f"{quantity} {keys} names {len(rows)} rows"
    return None if rows.empty else rows.iloc[0]


def draws_of_rate(
    results: Results, fit: Fit, rate: str, age: int | None, by_season: bool
) -> xr.DataArray:
    """The whole study's rate at one age, by chain, draw and state, and by season if asked."""
    posterior = results.posterior(fit).sel(age=[age or 0])
    draws = seasonal_rate(posterior, rate)
    if not by_season:
        draws = mean_over_seasons(posterior, rate, draws)
    draws, share = draws.mean("age"), shares(posterior)
    return draws if share is None else (draws * share).sum(share.dims, skipna=False)


def variant_of(results: Results, fit: Fit) -> Variant:
    """Its model, less the parts that these data cannot inform."""
    return reduce_model(model_named(results.config, fit.model), results.study, fit.definition)


def factors_of(results: Results, fit: Fit, rate: str) -> set[Factor]:
    """Every factor of its formula for a rate."""
    return terms.factors_of(getattr(variant_of(results, fit).model.effects, rate))


def factors_behind(results: Results, fit: Fit, rate: str) -> set[Factor]:
    """Those of its formula for a rate, and of the conditions under which that rate is fixed."""
    fixed = getattr(variant_of(results, fit).model.fixed, rate, ())
    return factors_of(results, fit, rate) | factors_in(fixed)


def rate_strata(results: Results, fit: Fit) -> dict[str, list[str]]:
    """The levels of each covariate whose groups have rates of their own.

    Groups that differ only in how they are seen do not. The sexes always do: males never breed.
    """
    factors = factors_behind(results, fit, "survival") | factors_behind(results, fit, "breeding")
    used = {"sex", *(factor.variable for factor in factors)}
    return {k: levels for k, levels in results.strata(fit).items() if simplify(k) in used}


def has_season_covariate(results: Results, fit: Fit, rate: str) -> bool:
    """Whether its formula can set single seasons apart, as a line or a step in time cannot."""
    covariates = {simplify(c.name) for c in results.study.covariates if c.kind == "season"}
    return any(
        factor.variable in covariates or (factor.is_of_time and not factor.is_a_trend)
        for factor in factors_behind(results, fit, rate)
    )
