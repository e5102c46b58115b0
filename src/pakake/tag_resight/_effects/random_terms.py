"""The columns of a formula whose coefficients share a normal distribution: smooths and groups."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pakake.config._declarations.terms import Factor
from pakake.errors import PakakeError

_MOST_WAVES, MOST_GROUPS = 12, 100
# From design data to a value for each row. It is missing where the design data lack it.
Column = Callable[[pd.DataFrame], pd.Series]


@dataclass(frozen=True)
class RandomTerm:
    """Its coefficients are on the logit scale, and have one SD."""

    label: str  # such as 's(age)' or '1 | cohort'
    levels: list[str]  # a name for each column
    columns: Callable[[pd.DataFrame], np.ndarray]
    sd_scale: float  # of the SD's half-normal prior
    grouped_by: str = ""  # empty for a smooth

    @property
    def is_by_season(self) -> bool:
        return Factor(self.grouped_by).is_of_time


def smooth(label: str, x: Column, at_risk: pd.DataFrame, sd_scale: float, where: str) -> RandomTerm:
    """The bends of a cubic smoothing spline, about a straight line that is a term of its own.

    Its second derivative is white noise over the range of x. In sine waves that penalty is
    diagonal, and wave k has the weight 1 / k^2. Beyond that range the line alone goes on.
    """
    met = np.unique(x(at_risk).dropna().to_numpy(float))
    if len(met) < 3:
        raise PakakeError(f"{where}: {label} needs three or more values. Use a straight line.")
    waves = np.arange(1, min(len(met) - 2, _MOST_WAVES) + 1)

    def bends(values: np.ndarray) -> np.ndarray:
        share = ((values - met[0]) / np.ptp(met)).clip(0, 1)
        return np.sin(np.pi * np.outer(share, waves)) / waves**2

    # Each wave loses its own best line, so that the line's coefficient is the mean slope.
    centred, means = met - met.mean(), bends(met).mean(axis=0).round(6)
    slopes = (centred @ bends(met) / (centred @ centred)).round(6)

    def columns(design_data: pd.DataFrame) -> np.ndarray:
        values = x(design_data).to_numpy(float, na_value=np.nan)
        return np.nan_to_num(bends(values) - means - np.outer(values - met.mean(), slopes))

    return RandomTerm(label, list(map(str, waves)), columns, sd_scale)


def grouped(
    names: tuple[str, str],
    slope: Column,
    group: Column,
    levels: list[str],
    sd_scale: float,
    where: str,
    *,
    about_their_mean: bool,
) -> RandomTerm:
    """A coefficient of the slope for each level of the group, both of which have `names`.

    A level that is not among `levels` has none. If they are measured `about_their_mean`, the rate's
    own parameter stands for the mean of these levels, and does not trade off against them.
    """
    label = " | ".join(names)
    if len(levels) < 2:
        raise PakakeError(
            f"{where}: ({label}) has only one level of '{names[1]}' wherever it applies, so it has "
            "no SD to estimate. Remove it from the formula."
        )
    if len(levels) > MOST_GROUPS:
        raise PakakeError(
            f"{where}: ({label}) has {len(levels):,} levels, and the limit is {MOST_GROUPS}. Group "
            "them."
        )
    by_level = np.eye(len(levels)) - about_their_mean / len(levels)
    by_level = np.vstack([by_level, np.zeros(len(levels))])  # the last is for any other level

    def columns(design_data: pd.DataFrame) -> np.ndarray:
        level = pd.Index(levels).get_indexer(group(design_data))
        return by_level[level] * slope(design_data).to_numpy(float)[:, None]

    return RandomTerm(label, levels, columns, sd_scale, names[1])
