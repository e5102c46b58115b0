"""Each quantity at the maximum, with its standard error by the delta method, and what to doubt."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

from pakake.fitting._columns import IDENTIFIED
from pakake.fitting._keys import key_rows, keys_first
from pakake.fitting._maxima import (
    BOUNDARY,
    CONFOUNDED,
    ESTIMATES,
    FIXED,
    SECOND_MAXIMUM,
    chance_interval,
    plain_interval,
)
from pakake.fitting.summary import POOLED
from pakake.tag_resight._maximum.search import Search
from pakake.tag_resight._parameters.vector import Vector
from pakake.tag_resight._posterior.overall import UNFOLLOWED_BIRTHS

Quantities = Callable[[xr.Dataset], dict[str, xr.DataArray]]
# These rest on a posterior's marks of identification, or are themselves numerical derivatives.
_LEFT_OUT = ("identified_", "recent_", "elasticity", UNFOLLOWED_BIRTHS)
_UNBOUNDED = {
    *("coefficient", "effect", "class_difference", "days_exponent", "release_weight_logit"),
    *("excess_loss_of_both_tags", "excess_loss_of_one_tag", "age_at_first_breeding"),
    *("growth_rate", "mean_growth_rate", "mixed_mean_growth_rate"),
}
# A covariate of the user's may have the name of one of the table's own columns.
_RENAMED = {name: f"{name}_level" for name in (*ESTIMATES, "note", "weight")}
_EDGE = 1e-4  # a chance that is this near to 0 or 1 is at its boundary
_FAR = 8  # and so is a logit that is beyond this, with a greater standard error still
_ALONG_A_RIDGE = 0.01  # the share of a quantity's slope that makes it confounded
_LEAST_GAP = 0.005  # between a rate's values at two maxima


def estimates(
    search: Search, vector: Vector, quantities: Quantities
) -> tuple[pd.DataFrame, list[str]]:
    """A table with the keys of a fit's summary, and a sentence for each kind of doubt."""
    unbounded = _UNBOUNDED | {one.name for one in vector.plain.coefficients}
    elsewhere = [quantities(posterior) for posterior, _ in search.others]
    covariance, ridges, parts = search.covariance, search.open_directions, []
    for table, values in quantities(search.curvature.nudged).items():
        name = table.partition(" ")[0]
        if POOLED in values.dims or any(part in name for part in _LEFT_OUT):
            continue
        at_peak = values.isel(chain=0, draw=0, drop=True).drop_vars(IDENTIFIED, errors="ignore")
        slopes = search.curvature.derivatives(values).transpose("draw", *at_peak.dims)
        others = [
            one[table].isel(chain=0, draw=0).transpose(*at_peak.dims).data.ravel()
            for one in elsewhere
        ]
        columns = _columns(
            at_peak.data.ravel(),
            np.nan_to_num(slopes.data.reshape(len(slopes), at_peak.size)),
            covariance,
            ridges,
            others,
            is_chance=name.removeprefix("overall_") not in unbounded,
        )
        keys = key_rows(name, at_peak).rename(columns=_RENAMED)
        parts.append(keys.assign(**columns)[at_peak.notnull().data.ravel()])
    summary = keys_first(parts, [*ESTIMATES, "note"])
    return summary, _doubts(summary, search)


def _columns(
    value: np.ndarray,
    slopes: np.ndarray,
    covariance: np.ndarray,
    ridges: np.ndarray,
    others: list[np.ndarray],
    is_chance: bool,
) -> dict[str, np.ndarray]:
    """`slopes` are by parameter and value. `others` are the values at the other maxima."""
    size = np.linalg.norm(slopes, axis=0)
    se = np.sqrt((slopes * (covariance @ slopes)).sum(axis=0).clip(min=0))
    at_edge = (
        np.minimum(value, 1 - value) < _EDGE if is_chance else np.minimum(abs(value), se) > _FAR
    )
    gaps = np.abs(np.reshape(others, (len(others), len(value))) - value)
    cases = {
        FIXED: size == 0,
        CONFOUNDED: np.linalg.norm(ridges.T @ slopes, axis=0) > _ALONG_A_RIDGE * size,
        BOUNDARY: at_edge,
        SECOND_MAXIMUM: (gaps > np.maximum(se, _LEAST_GAP)).any(axis=0),
    }
    note = np.select(list(cases.values()), list(cases), "")
    estimate = np.where(note == CONFOUNDED, np.nan, value)
    se = np.where(np.isin(note, [CONFOUNDED, BOUNDARY]), np.nan, se)
    low, high = (chance_interval if is_chance else plain_interval)(estimate, se)
    return {"estimate": estimate, "se": se, "low": low, "high": high, "note": note}


def _doubts(summary: pd.DataFrame, search: Search) -> list[str]:
    rates = summary[~summary["quantity"].str.contains("^coefficient$|^effect$|mean_|^overall_")]
    gap = min((deviance for _, deviance in search.others), default=0) - search.deviance
    sentences = {
        CONFOUNDED: "The data cannot tell these from other rates, or have no animals for them, so "
        "they have no estimate",
        BOUNDARY: "These are at 0 or 1, where a standard error has no meaning",
        SECOND_MAXIMUM: f"The likelihood has a second maximum, whose deviance is {abs(gap):.2f} "
        "higher, and at which these differ",
    }
    return [
        f"{sentence}: {_listed(noted, rates)}."
        for note, sentence in sentences.items()
        if len(noted := rates[rates["note"] == note])
    ]


def _listed(rows: pd.DataFrame, every: pd.DataFrame) -> str:
    """Each quantity, with where it applies if that is not in `every` row of it."""
    said = []
    for quantity, own in rows.groupby("quantity", sort=False):
        whole, seasons = every[every["quantity"] == quantity], sorted(set(own["season"].dropna()))
        when = ""
        if 0 < len(seasons) < whole["season"].nunique():
            when = f" in {', '.join(map(str, seasons)) if len(seasons) <= 5 else 'some seasons'}"
            whole = whole[whole["season"].isin(seasons)]
        whose = " of some animals" if len(own) < (whole["note"] != FIXED).sum() else ""
        said.append(f"{str(quantity).replace('_', ' ')}{whose}{when}")
    return "; ".join(said)
