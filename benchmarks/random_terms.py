"""Whether smooths and random effects recover a simulated truth, and find nothing in its absence.

Each study marks 120 pups in each of 14 seasons, and sees a living animal with a chance near 0.6.
"""

import argparse
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

import pakake
from benchmarks.common import show

_FIRST_SEASON, _INTERVALS, _PUPS, _OLDEST_SCORED = 2000, 14, 120, 10
_SEASON, _AGE = np.indices((_INTERVALS, _INTERVALS))
_SCORED = (_AGE <= _SEASON) & (_AGE <= _OLDEST_SCORED)


class Kind(NamedTuple):
    rate: str
    formula: str
    # What it adds to the logit, by season and age, given a standard normal for each season.
    shift: Callable[[np.ndarray], np.ndarray]
    sd: float | None = None


KINDS = {
    "smooth of age": Kind("survival", "s(age)", lambda z: 0.8 - ((_AGE - 4) / 3.5) ** 2),
    "smooth of season": Kind("survival", "s(season)", lambda z: 0.6 * np.sin(_SEASON / 2.2)),
    "cohorts": Kind("survival", "(1 | cohort)", lambda z: 0.4 * z[_SEASON - _AGE], 0.4),
    "pups' years": Kind(
        "survival", "pup + (0 + pup | season)", lambda z: 0.6 * z[_SEASON] * (_AGE == 0), 0.6
    ),
    "sighting's years": Kind("sighting", "(1 | season)", lambda z: 0.5 * z[_SEASON], 0.5),
}


def score(name: str, is_there: bool, seed: int, engine: str = "stanli") -> dict[str, Any]:
    """One study, fitted with its kind's formula. Without the effect, its rates are constant."""
    kind, rng = KINDS[name], np.random.default_rng(seed)
    logits = {"survival": np.full(_AGE.shape, 1.0), "sighting": np.full(_AGE.shape, 0.4)}
    logits[kind.rate] += is_there * kind.shift(rng.standard_normal(_INTERVALS))
    rates = {rate: expit(values) for rate, values in logits.items()}
    model = {"age": "constant", "year_effects": False, "resighting": "constant"}
    data = {"released_as_pups": True, "occasions": {"first_season": _FIRST_SEASON}}
    settings = {
        "data": data | {"histories": _histories(rates, rng), "simulated": True},
        "models": {"m": model | {"effects": {kind.rate: kind.formula}}},
        "sampler": {"engine": engine},
    }
    with warnings.catch_warnings(action="ignore"):
        fit = pakake.read(settings, progress=False).fit("m", threads=1)
    by_quantity = dict(list(fit.summary.groupby("quantity")))
    rows = by_quantity[kind.rate].dropna(subset="season")
    season = (rows["season"] - _FIRST_SEASON - (kind.rate == "sighting")).to_numpy(int)
    age = rows["age"].fillna(0).to_numpy(int).clip(max=_INTERVALS - 1)
    truth = rates[kind.rate][season, age]
    covered = ((rows["q2.5"] <= truth) & (truth <= rows["q97.5"]))[_SCORED[season, age]]
    levels = by_quantity["effect"][by_quantity["effect"]["term"].str.endswith("]")]
    sd = by_quantity["effect_sd"].iloc[0]
    return {
        "kind": name,
        "is_there": is_there,
        "rates_covered": covered.mean(),
        "sd_covered": float(sd["q2.5"] < kind.sd < sd["q97.5"]) if kind.sd and is_there else None,
        "median_sd": sd["q50"],
        "finds_an_effect": ((levels["q2.5"] > 0) | (levels["q97.5"] < 0)).any(),
        "converged": fit.converged,
        "at_first_attempt": fit.converged and not fit.provenance["retries"],
    }


def _histories(rates: dict[str, np.ndarray], rng: np.random.Generator) -> pd.DataFrame:
    born = np.repeat(np.arange(_INTERVALS), _PUPS)
    seen, alive = np.zeros((len(born), _INTERVALS + 1), int), np.ones(len(born), bool)
    seen[np.arange(len(born)), born] = 1
    for season in range(_INTERVALS):
        marked, age = born <= season, (season - born).clip(min=0)
        alive &= ~marked | (rng.random(len(born)) < rates["survival"][season, age])
        spotted = rng.random(len(born)) < rates["sighting"][season, age]
        seen[:, season + 1] |= marked & alive & spotted
    return pd.DataFrame({"ch": ["".join(map(str, row)) for row in seen]})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=20, help="of each kind, with and without")
    parser.add_argument("--engine", default="stanli")
    options = parser.parse_args()
    jobs = list(product(KINDS, (True, False), range(options.studies), [options.engine]))
    with ProcessPoolExecutor() as pool:
        table = pd.DataFrame(pool.map(score, *zip(*jobs, strict=True)))
    show("random_terms", table.groupby(["is_there", "kind"], sort=False).mean().reset_index())


if __name__ == "__main__":
    main()
