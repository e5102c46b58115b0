"""Name the draws of tag loss and recovery, where a formula makes them vary."""

import json

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit, logit

from pakake.fitting.files import SAMPLE
from pakake.tag_resight._effects.regression import column_of
from pakake.tag_resight.design import Design

# The key by which a result is given, for each name that a formula has without a column of its own.
_KEYS = {"pup": "age", "breeder": "bred", "newly_tagged": "tag_age"}


def with_losses(
    posterior: xr.Dataset, design: Design, declared: dict[str, np.ndarray]
) -> xr.Dataset:
    """The rates for which a formula adds nothing are kept as `typical_NAME`."""
    if design.variant.model.recoveries:
        posterior["recovery"] = SAMPLE, declared["recovery_level"][..., 0]
    if "recovery" in design.effects.of:
        posterior["typical_recovery"] = posterior["recovery"]
        posterior["recovery"] = _by_keys(design, "recovery", declared, "recovery_level")
    if "tag_loss" in design.effects.of:
        posterior["tag_loss"] = _by_keys(design, "tag_loss", declared, "loses_lone_tag")
        for name, mean in _mean_tag_loss(design, declared).items():
            posterior[f"typical_{name}"], posterior[name] = posterior[name], (SAMPLE, mean)
    effects = [design.effects.of[r] for r in ("tag_loss", "recovery") if r in design.effects.of]
    if groups := [n for e in effects for n, v in e.regression.variables.items() if v.categorical]:
        posterior.attrs["groups_of_losses"] = json.dumps(groups)
    return posterior


def tag_changes(declared: dict[str, np.ndarray]) -> dict[tuple[int, int], np.ndarray]:
    """By the number of tags before and after. Without rates of their own, two go independently."""
    lone = declared["loses_lone_tag"]
    if "loses_both" not in declared:
        return {(1, 0): lone, (2, 0): lone**2, (2, 1): 2 * lone * (1 - lone)}
    both = declared["loses_both"]
    return {(1, 0): lone, (2, 0): both, (2, 1): (1 - both) * declared["loses_one"]}


def _by_keys(
    design: Design, rate: str, declared: dict[str, np.ndarray], level: str
) -> xr.DataArray:
    """For each combination that occurs of the formula's seasons, ages, states and groups. A numeric
    covariate of animals is at its mean. Keys have a prefix, which the summary drops."""
    effect, columns = design.effects.of[rate], {}
    for variable in effect.regression.variables.values():
        if variable.kind != "animal":
            key = "season" if variable.kind == "season" else _KEYS.get(variable.name, variable.name)
            columns[key] = key
        elif variable.categorical or effect.regression.is_switch(variable.name):
            columns[column_of(variable)] = variable.name
    situations = effect.at_risk[list(columns)].drop_duplicates().sort_values(list(columns))
    situations = situations.reset_index(drop=True) if columns else pd.DataFrame(index=[0])
    keys = {f"{rate}_{columns[c]}": (f"{rate}_cell", situations[c].tolist()) for c in columns}
    if "tag_age" in situations:
        situations["newly_tagged"] = 1 * (situations["tag_age"] == 0)
    shift = declared[f"{rate}_effect"] @ effect.regression.matrix(situations).T
    return xr.DataArray(expit(logit(declared[level]) + shift), keys, (*SAMPLE, f"{rate}_cell"))


def _mean_tag_loss(design: Design, declared: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Over the intervals that an animal was recorded to start with that number of tags."""
    found, effects = design.encounters, design.effects
    row, season = np.nonzero(np.roll(found.followed, -1, axis=1) & (found.tags > 0))
    site = 0 if found.site is None else found.site[row, season].clip(min=0)
    situation = effects.situation(found.bred[row, season], 0, site)
    rows = effects.row_of("tag_loss", found.profiles[row], season)[np.arange(len(row)), situation]
    used, which = np.unique(rows, return_inverse=True)
    shift = declared["tag_loss_effect"] @ effects.rows("tag_loss")[used].T
    shifted = {name: expit(logit(v) + shift) for name, v in declared.items() if "loses_" in name}
    means = {}
    for (before, after), chances in tag_changes(shifted).items():
        counts = np.bincount(which, found.tags[row, season] == before) + 1e-9
        means[f"tags_{before}_to_{after}"] = chances @ (counts / counts.sum())
    return means
