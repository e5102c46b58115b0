"""Fit latent_states.bug with the `jags` program."""

import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake.engines.draws import Draws
from pakake.kernel.markov import sample_states
from pakake.tag_resight.design import TWO_TAGS, Design
from pakake.tag_resight.encounters import UNKNOWN, Encounters
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.rates import rate_draws
from pakake.tag_resight.replicates import Paths

MODEL = Path(__file__).with_name("latent_states.bug")
MONITORED = ("coefficient", "year_sd", "year_effect", "lose")


def run_chain(
    design: Design, draws: Draws, posterior: xr.Dataset, chain: int, warmup: int, iterations: int
) -> tuple[np.ndarray, float]:
    """Draws in the order of MONITORED, and CPU seconds.

    The chain starts at a posterior draw of the parameters and the states, so it needs warm-up
    only to tune its samplers. That favours JAGS.
    """
    distinct, which = design.encounters.distinct()
    rows = np.sort(which)
    found, start = distinct.take(rows), posterior.isel(chain=[chain % 4], draw=[chain // 4])
    process = Process(design, next(rate_draws(design, start, 1)))
    rng = np.random.default_rng(chain)
    states = sample_states(*process.filter(distinct)[1:], rows, rng)
    data, initial = _states(found, *_complete(process, found, states, rng))
    data |= _structure(design, found)
    initial |= _parameters(
        data, start, Draws(draws.columns, draws.values[[chain % 4]][:, [chain // 4]], 0)
    )
    commands = [
        f'model in "{MODEL.name}"',
        'data in "data.R"',
        "compile",
        'parameters in "start.R"',
    ]
    commands += ["initialize", f"adapt {warmup}", *(f"monitor {name}" for name in MONITORED)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / MODEL.name).write_text(MODEL.read_text())
        (folder / "data.R").write_text(_dump(data))
        seed = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain + 1}\n'
        (folder / "start.R").write_text(_dump(initial) + seed)
        (folder / "run").write_text(
            "\n".join([*commands, f"update {iterations}", "coda *", "exit\n"])
        )
        before = sum(os.times()[2:4])
        done = subprocess.run(
            ["jags", "run"], cwd=folder, capture_output=True, text=True, check=False
        )
        seconds = sum(os.times()[2:4]) - before
        if not (folder / "CODAchain1.txt").exists():
            raise RuntimeError(done.stdout + done.stderr)
        values = pd.read_csv(folder / "CODAchain1.txt", sep=r"\s+", header=None)[1]
    return values.to_numpy().reshape(-1, iterations).T, seconds


def _within(found: Encounters) -> np.ndarray:
    return found.followed | (np.arange(found.days.shape[1]) == found.first[:, None])


def _complete(
    process: Process, found: Encounters, states: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """States, tag counts and presence. For the dead these follow the model file's fixed chances."""
    tags, (both, one, there) = states % 3, rng.random((3, *states.shape))
    for t in range(1, states.shape[1]):
        kept = (both[:, t] > 0.07) * (tags[:, t - 1] - (tags[:, t - 1] == 2) * (one[:, t] < 0.15))
        tags[:, t] = np.where(states[:, t] == 6, kept, tags[:, t])
    paths, chance = Paths.along(process, found, states), np.zeros(states.shape)
    overlooked = paths.available * (1 - paths.daily) ** process.design.effort[paths.season]
    chance[paths.row, paths.season] = overlooked / (overlooked + 1 - paths.available)
    return states, tags, (found.days > 0) | (there < np.where(states == 6, 0.3, chance))


def _states(
    found: Encounters, states: np.ndarray, tags: np.ndarray, present: np.ndarray
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Every state that the data fix goes in as data. The others get starting values."""

    def later(values: np.ndarray) -> np.ndarray:
        return np.maximum.accumulate(values[:, ::-1], axis=1)[:, ::-1]

    alive, seen = states != 6, found.days > 0
    least = later(np.where(seen & (found.mark[:, None] == 0), found.tags.clip(min=1), found.tags))
    most = np.minimum.accumulate(np.where(found.tags == UNKNOWN, 2, found.tags), axis=1)
    sampled_and_known = {
        "alive": (alive, later(found.bred != UNKNOWN)),
        "bred": (alive & (states >= 3), (found.bred != UNKNOWN) | (found.age < 4)),
        "tagged": (tags > 0, (least > 0) | (most == 0)),
        "double": (tags == 2, (least == 2) | (most < 2)),
        "present": (present, seen | ~found.followed),
    }
    data, initial = {}, {}
    for name, (value, known) in sampled_and_known.items():
        data[name] = np.where(known, value, np.nan)[_within(found)]
        initial[name] = np.where(known, np.nan, value)[_within(found)]
    return data, initial


def _structure(design: Design, found: Encounters) -> dict[str, Any]:
    row, season = np.nonzero(found.followed)
    age, n_two_tag = found.age[row, season], (design.sighting_cells["seen_by"] == TWO_TAGS).sum()
    return {
        "n_intervals": len(design.seasons) - 1,
        "n_followed": len(row),
        "n_two_tag": n_two_tag,
        "n_free": len(design.sighting_cells) - n_two_tag,
        "now": np.flatnonzero(found.followed[_within(found)]) + 1,
        "interval": season,
        "group": np.searchsorted([3, 4, 15], age - 1, side="right") + 1,
        "class": design.availability_index[age] + 1,
        "cell": design.sighting_index[season, age, :, found.mark[row]].reshape(-1, 6) + 2,
        "days": found.days[row, season],
        "effort": design.effort[season],
    }


def _parameters(data: dict[str, Any], start: xr.Dataset, draws: Draws) -> dict[str, Any]:
    sighting = np.r_[np.nan, start["sighting"].data.ravel()]
    sighting[1 + data["n_free"] :] = np.nan
    coefficient = draws["coefficient"].ravel()
    last, both, one = (start[f"tags_{change}"].item() for change in ("1_to_0", "2_to_0", "2_to_1"))
    return {
        "coefficient": coefficient[:10],
        "year_effect": coefficient[10:].reshape(4, -1).T,
        "year_sd": draws["year_sd"].ravel(),
        "lose": np.array([last, both, one / (1 - both)]),
        "availability": start["availability"].data.ravel(),
        "log_odds_ratio": start["two_tag_log_odds_ratio"].data.ravel(),
        "sighting": sighting,
    }


def _dump(variables: dict[str, Any]) -> str:
    """R's dump format, which JAGS reads."""
    lines = []
    for name, value in variables.items():
        array = np.asarray(value, dtype=float)
        text = "c(" + ",".join(f"{x:.12g}".replace("nan", "NA") for x in array.ravel("F")) + ")"
        shaped = f"structure({text}, .Dim=c{array.shape})" if array.ndim > 1 else text
        lines.append(f'"{name}" <- {shaped}\n')
    return "".join(lines)
