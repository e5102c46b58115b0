"""Models at their maximum likelihood: their table of AICc, and rates averaged over them."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel
from scipy.special import expit, logit, ndtri

from pakake.fitting._keys import keys_first

ESTIMATES = ["estimate", "se", "low", "high"]
FIXED, BOUNDARY, CONFOUNDED, SECOND_MAXIMUM = "fixed", "boundary", "confounded", "second maximum"
TABLE = ["model", "parameters", "deviance", "aicc", "delta_aicc", "weight", "qaicc", "elpd_loo"]
AVERAGED = ("survival", "breeding", "first_breeding", "sighting")
_Z = ndtri(0.975)


class Maximum(BaseModel):
    """The height of a model's likelihood at its maximum."""

    deviance: float  # -2 log L
    parameters: int  # that the data identify
    releases: int  # before the last occasion, which is AICc's sample size
    reads: list[str]  # what it predicts besides sightings. Only models alike in that are ranked

    def aicc(self, c_hat: float = 1) -> float:
        """With a `c_hat`, it is QAICc. It is infinite if the releases are too few."""
        spare = self.releases - self.parameters - 1
        penalty = 2 * self.parameters * self.releases / spare if spare > 0 else np.inf
        return self.deviance / c_hat + penalty


class Maximised(NamedTuple):
    """A maximum, and a function that works out every quantity there and says what to doubt."""

    maximum: Maximum
    estimates: Callable[[], tuple[pd.DataFrame, list[str]]]


def chance_interval(estimate: np.ndarray, se: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """95%, symmetric on the logit scale."""
    with np.errstate(all="ignore"):
        reach = np.where(se == 0, 0, _Z * se / (estimate * (1 - estimate)))
    return expit(logit(estimate) - reach), expit(logit(estimate) + reach)


def plain_interval(estimate: np.ndarray, se: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """95%, for a quantity with no bounds."""
    return estimate - _Z * se, estimate + _Z * se


def model_table(
    maxima: Mapping[str, Maximum | None], elpd: Mapping[str, float], c_hat: float
) -> pd.DataFrame:
    """A row for each model, best first. One with no maximum has only its `elpd`, and one of other
    data than the first that has a maximum gets no weight."""
    reached = {name: one for name, one in maxima.items() if one}
    rows = {
        name: [one.parameters, one.deviance, one.aicc(), one.aicc(c_hat)]
        for name, one in reached.items()
    }
    columns = ["parameters", "deviance", "aicc", "qaicc"]
    table = pd.DataFrame(list(rows.values()), list(rows), columns, float).reindex(list(maxima))
    first = next(iter(reached.values()), None)
    alike = [name for name, one in reached.items() if first and one.reads == first.reads]
    ranked = table["aicc"][alike].replace(np.inf, np.nan)
    table["delta_aicc"] = ranked - ranked.min()
    support = np.exp(-table["delta_aicc"] / 2)
    table = table.assign(weight=support / support.sum(), elpd_loo=pd.Series(elpd, dtype=float))
    table = table.rename_axis("model").reset_index().astype({"parameters": "Int64"})
    order = table.sort_values(["delta_aicc", "elpd_loo"], ascending=[True, False], kind="stable")
    return order[TABLE].reset_index(drop=True)


def averaged_rates(table: pd.DataFrame, summary_of: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    """Survival, breeding and sighting, averaged by the weights of a `model_table`.

    The standard error allows for the spread among the models (Burnham and Anderson 2004). A model
    in which a rate is confounded is left out of that rate's mean, and `weight` is what remains.
    A rate has no standard error if most of that weight puts it at a boundary.
    """
    weights = table.set_index("model")["weight"].dropna()
    summaries = [summary_of(name) for name in weights.index]
    parts = []
    for quantity in AVERAGED if summaries else ():
        each = [_rates(summary, quantity) for summary in summaries]
        if any(one.empty for one in each):
            continue
        if quantity == "breeding" and len({_has_pre_breeders(one) for one in summaries}) > 1:
            each = [one[one["bred"] == 1] for one in each]  # a non-breeder differs among them
        keys = reduce(_joined, (one.drop(columns=["estimate", "se"]) for one in each))
        values, errors = np.array(
            [_joined(keys, one)[["estimate", "se"]].T for one in each], float
        ).swapaxes(0, 1)
        share = weights.to_numpy()[:, None] * np.isfinite(values)
        total = share.sum(axis=0)
        with np.errstate(invalid="ignore"):
            mean = np.nansum(share * values, axis=0) / total
            squares = np.nan_to_num(errors) ** 2 + (values - mean) ** 2
            se = np.sqrt(np.nansum(share * squares, axis=0) / total)
        se[(share * np.isnan(errors)).sum(axis=0) > total / 2] = np.nan
        low, high = chance_interval(mean.clip(0, 1), se)
        parts.append(keys.assign(estimate=mean, se=se, low=low, high=high, weight=total))
    return keys_first(parts or [pd.DataFrame()], [*ESTIMATES, "weight"])


def _has_pre_breeders(summary: pd.DataFrame) -> bool:
    return bool((summary["quantity"] == "first_breeding").any())


def _rates(summary: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """With only the keys that tell this model's rates apart. Where a key is blank in some rows,
    those are for all living animals, or for no season in particular."""
    rows = summary[summary["quantity"] == quantity]
    rows = rows.drop(columns=["low", "high", "note", "data"], errors="ignore")
    if rows["season"].notna().any():
        rows = rows[rows["season"].notna()]
    keys = [name for name in rows if name not in ESTIMATES]
    partly_blank = [key for key in keys if rows[key].isna().any()]
    rows = rows[rows[partly_blank].isna().all(axis=1)].drop(columns=partly_blank)
    return rows.drop(columns="age_group") if set(rows.get("age_group", ())) == {"all"} else rows


def _joined(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    """A model that lacks a key has the same rate for each of its values."""
    return left.merge(right, on=[name for name in left if name in right])
