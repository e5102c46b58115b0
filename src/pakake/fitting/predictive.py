"""Deviance, leave-one-out and posterior predictive checks, in the same way for every family."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from pakake.config.models import Checks
from pakake.fitting.diagnostics import leave_one_out
from pakake.fitting.files import evenly_spaced

HIGH_PARETO_K = 0.7
_CHUNK = 200


def p_value(replicated: np.ndarray, observed: np.ndarray) -> float:
    """The share of draws whose replicate has the larger discrepancy. Ties count half."""
    return float(np.mean((replicated > observed) + 0.5 * (replicated == observed)))


def counts_p_value(
    replicated: np.ndarray,
    observed: np.ndarray,
    expected: np.ndarray | None = None,
    shares: bool = False,
) -> float:
    """For an array of counts, by Freeman-Tukey distance from what each draw expects.

    With `shares`, only the way that each total is split along the last axis counts. Without
    `expected`, the mean of the replicates stands in. A fit pulls that onto the data, and the
    p-value toward 1.
    """
    centre = replicated.mean(axis=0, keepdims=True) if expected is None else expected

    def distance(counts: np.ndarray) -> np.ndarray:
        mean = centre
        if shares:
            total = centre.sum(axis=-1, keepdims=True)
            mean = centre / np.where(total, total, 1) * counts.sum(axis=-1, keepdims=True)
            counts = counts * (total > 0)
        squares = (np.sqrt(counts) - np.sqrt(mean)) ** 2
        return squares.reshape(len(squares), -1).sum(axis=1)

    return p_value(distance(replicated), distance(observed[None]))


@dataclass
class Checking:
    """Collects what a family computes from each draw, and scores it."""

    settings: Checks
    posterior: xr.Dataset
    which: np.ndarray  # the distinct history that each history is
    _pointwise: list[np.ndarray] = field(default_factory=list)
    _kept: dict[str, list] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        total = self.posterior.sizes["chain"] * self.posterior.sizes["draw"]
        self.n_draws = min(max(self.settings.draws, self.settings.replicates), total)
        self._replicated = set(evenly_spaced(self.n_draws, self.settings.replicates).tolist())
        self._repeats = np.bincount(self.which)

    def add(self, log_likelihood: np.ndarray, replicate: Callable[[], dict[str, Any]]) -> None:
        """One draw's log likelihood of each distinct history. For some draws, `replicate` is
        called, and must give a `replicate_deviance` and any other values to keep."""
        if len(self._pointwise) in self._replicated:
            deviance = -2 * self._repeats @ log_likelihood
            for name, value in ({"deviance": deviance} | replicate()).items():
                self._kept[name].append(value)
        self._pointwise.append(log_likelihood)

    def finish(
        self,
        dimensions: dict[str, tuple[str, ...]],
        observed: dict[str, np.ndarray],
        coordinates: dict[str, Any],
        animal: np.ndarray | None = None,
        shares: Collection[str] = (),
    ) -> tuple[dict[str, Any], xr.Dataset]:
        """Headline figures, and the draws behind them.

        Each `observed` count is checked against the kept replicate_NAME and expected_NAME; those
        in `shares` as shares. `animal` numbers the histories, in order, if an animal can have
        several: they are then left out together.
        """
        expected = {name: self._kept.pop(f"expected_{name}", None) for name in observed}
        variables = {name: (dimensions[name], counts) for name, counts in observed.items()}
        for name, values in self._kept.items():
            extra = dimensions.get(name.removeprefix("replicate_"), ())
            variables[name] = ("draw", *extra), np.array(values)
        draws = xr.Dataset(variables, coordinates)
        deviance = np.array([-2 * self._repeats @ column for column in self._pointwise])
        elpd, pareto_k, p_loo = self._leave_out(animal)
        draws["elpd_loo"] = "animal", elpd
        headline = {
            "deviance": deviance.mean(),
            "deviance_sd": deviance.std(ddof=1),
            "p_value": p_value(draws["replicate_deviance"].data, draws["deviance"].data),
            "elpd_loo": np.sort(elpd).sum(),
            "elpd_loo_se": np.sqrt(len(elpd) * np.sort(elpd).var()),
            "p_loo": np.sort(p_loo).sum(),
            "high_pareto_k": int((pareto_k > HIGH_PARETO_K).sum()),
            "replicates": len(self._replicated),
        }
        for name, counts in observed.items():
            centre = None if expected[name] is None else np.array(expected[name])
            again = draws[f"replicate_{name}"].data
            headline[f"{name}_p_value"] = counts_p_value(again, counts, centre, name in shares)
        return headline, draws

    def _leave_out(self, animal: np.ndarray | None) -> np.ndarray:
        animal = np.arange(len(self.which)) if animal is None else animal
        starts = np.flatnonzero(np.diff(animal, prepend=-1))
        units: dict[tuple[int, ...], int] = {}
        by_animal = np.split(self.which, starts[1:])
        unit = [units.setdefault(tuple(histories.tolist()), len(units)) for histories in by_animal]
        keys, parts = list(units), []
        for start in range(0, len(keys), _CHUNK):
            chunk = keys[start : start + _CHUNK]
            rows, edges = np.concatenate(chunk), np.cumsum([0, *map(len, chunk[:-1])])
            summed = np.array([np.add.reduceat(column[rows], edges) for column in self._pointwise])
            parts.append(np.array(leave_one_out(np.ascontiguousarray(summed.T))))
        return np.concatenate(parts, axis=1)[:, unit]
