"""The chance that a breeder who is seen is recorded as one."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit, logit

from pakake.engines.draws import Draws
from pakake.fitting._priors import beta
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._effects.regression import column_of
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._parameters.block import (
    Arrays,
    Block,
    Coefficient,
    PlainParameter,
    Probability,
    Starts,
)
from pakake.tag_resight._parameters.effects import coefficients_of


def recorded_chance(values: Mapping[str, Any], days: Any, shift: Any) -> Any:
    """That a breeder seen on this many days is recorded as one: 1 - exp(-r days^b)."""
    return -np.expm1(-_daily_rate(values) * np.exp(shift) * days ** values.get("days_exponent", 1))


def _daily_rate(values: Mapping[str, Any]) -> Any:
    return -np.log1p(-np.minimum(values["pup_recorded_in_a_day"], 1 - 1e-16))


class MissedPups(Block):
    """An adult who is released without a pup has one, by a logistic line in log days seen."""

    option = "missed_pups"
    names = (
        *("pup_recorded", "pup_recorded_in_a_day", "days", "days_exponent"),
        *("release_weight_logit", "share_of_pups_recorded"),
    )

    @property
    def makes_a_ridge(self) -> bool:
        return self.model.pooled_sighting

    def plain(self) -> Iterator[PlainParameter]:
        design, encounters = self.design, self.design.encounters
        adult = design.may_be_released_with_pup(encounters.at_release(encounters.age))
        if (adult & layout.released_without_a_pup(design)).any():
            yield Probability("release_weight", (1, 1), (-0.5, 0.3), reported=False)
            if design.counts_days:
                yield Coefficient("release_weight_slope", 1, (-0.5, 0.3))

    def sizes(self) -> dict[str, int]:
        return {"log_recording_rate": 1, "days_exponent": int(self.design.counts_days)}

    def stan_data(self) -> dict[str, Any]:
        return {
            "missed_pups": self.is_used,
            "by_days": self.is_used and self.design.counts_days,
            "recorded_prior": self.priors.pup_recorded,
            "exponent_prior": [self.priors.days_exponent.mean, self.priors.days_exponent.sd],
        }

    def starts(self) -> Starts:
        return {
            "recording_raw": (np.zeros(int(self.is_used)), 1),
            "exponent_raw": (np.full(int(self.is_used and self.design.counts_days), 0.5), 0.2),
        }

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        values = {"pup_recorded_in_a_day": -np.expm1(-np.exp(draws["log_r"]))}
        if self.design.counts_days:
            values["days_exponent"] = draws["days_exponent"]
        if "release_weight" in plain:
            values["release_weight_logit"] = logit(plain["release_weight"])
        posterior.update({name: (SAMPLE, value[..., 0]) for name, value in values.items()})
        coefficients = coefficients_of(self.design.effects, draws, plain, "pup_recorded")
        recorded = self._by_days(values, coefficients)
        shared = {
            name: posterior[name].data for name in recorded.coords if name in posterior.coords
        }
        posterior["pup_recorded"] = recorded.reindex(shared)

        # Each recorded pup stands for one over its chance of being recorded.
        seen = self.design.encounters
        row, season = np.nonzero((seen.days > 0) & (seen.bred == 1))
        rows = np.zeros(len(row), int) if seen.recording is None else seen.recording[row, season]
        ways, counts = np.unique([seen.days[row, season], rows], axis=1, return_counts=True)
        if len(row):
            shift = coefficients @ self.design.effects.rows("pup_recorded")[ways[1]].T
            breeders = (counts / recorded_chance(values, ways[0], shift)).sum(axis=-1)
            posterior["share_of_pups_recorded"] = SAMPLE, len(row) / breeders

    def unlabel(self, posterior: Arrays) -> Arrays:
        values = {"log_recording_rate": np.log(_daily_rate(posterior))}
        if "release_weight_logit" in posterior:
            values["release_weight"] = expit(posterior["release_weight_logit"])
        return values

    def log_prior(self, posterior: Arrays) -> Iterator[np.ndarray]:
        yield beta(posterior["pup_recorded_in_a_day"], *self.priors.pup_recorded)

    def _by_days(self, values: Arrays, coefficients: np.ndarray) -> xr.DataArray:
        """The chance, by days seen and by each level of its formula's covariates."""
        levels, matrix = {}, np.zeros((1, 0))
        if effect := self.design.effects.of.get("pup_recorded"):
            named = effect.regression.variables.values()
            variables = [v for v in named if effect.regression.levels(v.name)]
            levels = {v.name: effect.regression.levels(v.name) for v in variables}
            grid = pd.DataFrame(product(*levels.values()), columns=list(map(column_of, variables)))
            matrix = effect.regression.matrix(grid)
        days = np.arange(1, self.design.encounters.days.max() + 1)
        wide = {name: value[..., None] for name, value in values.items()}
        chance = recorded_chance(wide, days[:, None], (coefficients @ matrix.T)[:, :, None, :])
        chance = chance.reshape(*chance.shape[:3], *map(len, levels.values()))
        return xr.DataArray(chance, {"days": days} | levels, (*SAMPLE, "days", *levels))
