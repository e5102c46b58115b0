"""The Cormack-Jolly-Seber model, written out plainly. It shares no code with pakake."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import pakake

CONSTANT = {"age": "constant", "year_effects": False, "resighting": "constant"}
FIRST_SEASON = 2001


def simulated(survival, sighting, animals=400, seed=1):
    """Rates are by interval. Returns a table with `ch` and `sex`."""
    rng, rows = np.random.default_rng(seed), []
    for animal in range(animals):
        first, alive = animal % len(survival), True
        ch = "0" * first + "1"
        for s, p in zip(survival[first:], sighting[first:], strict=True):
            alive = alive and rng.random() < s
            ch += str(int(alive and rng.random() < p))
        rows.append({"ch": ch, "sex": "FM"[rng.integers(2)]})
    return pd.DataFrame(rows)


def study_of(table, models, occasions=None, **settings):
    data = {"histories": table, "occasions": {"first_season": FIRST_SEASON} | (occasions or {})}
    models = {name: CONSTANT | model for name, model in models.items()}
    return pakake.read({"data": data, "models": models} | settings, progress=False)


def deviance(table, rates):
    """`rates` gives survival and sighting by interval, for an animal of either sex."""
    total = 0
    for (ch, sex), count in table.value_counts(["ch", "sex"]).items():
        survival, sighting = (np.broadcast_to(one, len(ch) - 1) for one in rates(sex))
        sighting = sighting * [code != "." for code in ch[1:]]
        first, last, never_again = ch.index("1"), ch.rindex("1"), 1
        for t in reversed(range(last, len(ch) - 1)):
            never_again = 1 - survival[t] + survival[t] * (1 - sighting[t]) * never_again
        steps = [
            survival[t] * (sighting[t] if ch[t + 1] == "1" else 1 - sighting[t])
            for t in range(first, last)
        ]
        total += count * np.log(np.prod(steps) * never_again)
    return -2 * total


def maximum(table, rates, size):
    """`rates` takes `size` chances and a sex. Returns the deviance, the chances and their SEs."""

    def at(chances):
        return deviance(table, lambda sex: rates(chances, sex))

    best = minimize(at, np.full(size, 0.6), bounds=[(1e-3, 1 - 1e-3)] * size, tol=1e-13)
    steps = 1e-4 * np.eye(size)
    hessian = [
        [
            at(best.x + a + b) - at(best.x + a - b) - at(best.x - a + b) + at(best.x - a - b)
            for a in steps
        ]
        for b in steps
    ]
    return best.fun, best.x, np.sqrt(np.linalg.inv(np.array(hessian) / 8e-8).diagonal())
