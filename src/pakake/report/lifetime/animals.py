"""What was recorded of each animal, and what is inferred."""

import numpy as np
import pandas as pd

from pakake.lifetime._declaration import lifetime_models
from pakake.lifetime.process import Observations
from pakake.report.lifetime._models import leading_lifetime_fit
from pakake.report.results import Results

INFERRED = ("lifetime", "recruitment_age")


def animals(results: Results) -> pd.DataFrame:
    """A row for each animal, in the order of the checks' `animal` dimension. Ages are whole years.

    The likelihood does not use deaths, but a death that was data ends her own lifetime.
    """
    lead = leading_lifetime_fit(results)
    data = Observations.of(results.tables, lifetime_models(results.config)[lead.model])
    age, draws = data.cohorts.age, results.check_draws(lead)
    table = data.cohorts.animals[["animal_id", "birth_season", "season_found_dead"]]
    table = table.astype({"birth_season": int, "season_found_dead": "Int64"})
    age_found_dead = (table["season_found_dead"] - table["birth_season"]).to_numpy(
        float, na_value=np.inf
    )
    lifetimes = draws["lifetime"].data * (draws["age"].data <= age_found_dead[:, None])
    lifetimes /= lifetimes.sum(axis=1, keepdims=True)
    table["age_last_seen"] = (age * data.seen).max(axis=1)
    if data.pupping_recorded:
        first = np.take_along_axis(age, data.with_pup.argmax(axis=1)[:, None], axis=1)[:, 0]
        table["age_first_with_pup"] = pd.Series(first, dtype="Int64").where(
            data.with_pup.any(axis=1)
        )
    for name in (name for name in INFERRED if name in draws):
        chances = lifetimes if name == "lifetime" else draws[name].data
        table[f"{name}_mean"] = (chances @ draws["age"].data).round(2)
        for label, share in (("q2.5", 0.025), ("q50", 0.5), ("q97.5", 0.975)):
            table[f"{name}_{label}"] = (chances.cumsum(axis=1) < share).sum(axis=1)
    outlives = draws["age"].data >= age[:, -1:]
    return table.assign(chance_alive_in_last_season=(lifetimes * outlives).sum(axis=1).round(4))
