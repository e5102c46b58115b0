"""Recovery by the integrated and pupping models, from simulated data that have their faults."""

import argparse
import logging
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import pakake
from benchmarks.at_truth import against, coverage
from benchmarks.common import show
from pakake.config import load_config
from pakake.engines import run
from pakake.engines.choice import choose_engine
from pakake.integrated._declaration import integrated_models
from pakake.integrated._evidence import CLEAR_LINK, link_p_value
from pakake.integrated.posterior import label_draws, quantities
from pakake.integrated.process import pup_production
from pakake.integrated.stan_data import stan_input
from pakake.simulation import integrated, pupping

_SHORT = {"chains": 1, "draws": 600}
# The covariate's slope, and the model and conventions that are fitted.
_INTEGRATED = [
    (1, "reference", "text"),
    (1, "reference", "appendix"),
    (0, "reference", "text"),
    (0, "no_covariate", "text"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=30)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.processes) as pool:
        table = coverage(pd.concat(pool.map(_integrated, range(1, options.studies + 1))))
    show("integrated_coverage", table)
    show("stray_comments", _stray_comments())


def _integrated(seed: int) -> pd.DataFrame:
    config, parts = load_config({"sampler": _SHORT | {"seed": seed}}), []
    for slope, name, conventions in _INTEGRATED:
        found, true = integrated._simulate(np.random.default_rng(seed), 1, slope=slope)
        model = integrated_models(config)[name].model_copy(update={"conventions": conventions})
        given, sampler = stan_input(found, model, 0.5), config.reports.integrated.sampler
        posterior = label_draws(found, run.sample(choose_engine("stanli"), given, sampler))
        pups = quantities(found, model, posterior, 0.5, seed)["pup_production"][..., :25]
        true_pups = pup_production(true, true["pup_survival"][found.census_start : -1], 0.5)
        rows = [against("pup production, as a ratio", pups / true_pups, np.ones(25))]
        rows += [
            against(rate, posterior[rate], true[rate])
            for rate in (*integrated.RATES, "pup_survival", "census_cv")
            if rate in posterior
        ]
        if name == "no_covariate":  # the same data, but for the covariate
            real = integrated._simulate(np.random.default_rng(seed), 1)[0].covariate
            for of, covariate in (("noise", found.covariate), ("a real covariate", real)):
                claimed = link_p_value(covariate, posterior) < CLEAR_LINK
                rows.append(
                    pd.DataFrame([{"quantity": f"link claimed for {of}", "truth": 1.0 * claimed}])
                )
        kind = "a real covariate" if slope else "a covariate of noise"
        parts.append(pd.concat(rows).assign(kind=kind, model=f"{name}, {conventions}", study=seed))
    return pd.concat(parts)


def _stray_comments() -> pd.DataFrame:
    """The highest pupping rate, when two seasons of the example have one comment each."""
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        pupping.write_pupping(Path(folder), 1, 1)
        data = {name: pd.read_csv(f"{folder}/{name}.csv") for name in ("taggings", "sightings")}
    season = (pd.to_datetime(data["sightings"]["date"]) + pd.DateOffset(months=6)).dt.year
    data["sightings"]["comment"] = data["sightings"]["comment"].mask(season.isin([2003, 2005]))
    data["sightings"].loc[[(season == s).idxmax() for s in (2003, 2005)], "comment"] = "resting"
    rows = []
    for handling, seasons in (("left out", {}), ("kept", {2003: True, 2005: True})):
        settings = {"data": data, "sampler": _SHORT, "reports": {"pupping": {"seasons": seasons}}}
        with warnings.catch_warnings(action="ignore", category=pakake.ConvergenceWarning):
            rates = pakake.read(settings).fit("mixture", "pupping").summary
        rates = rates[rates["quantity"] == "pupping_rate"]
        peak = rates.loc[rates["q50"].idxmax(), ["age", "q2.5", "q50", "q97.5"]]
        rows.append({"those seasons": handling, **peak})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    main()
