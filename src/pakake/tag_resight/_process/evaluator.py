"""From the vector of parameters to the values of chances, and back from their counts to slopes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack
from scipy.special import expit, exprel, log_expit

from pakake.tag_resight._process.language import Chance, Enumeration
from pakake.tag_resight._process.rates import CompiledProcess


class Evaluator:
    """Of some chances. Each is a product of probabilities, which have linear predictors.

    Values and counts are by chance, and by days seen from 0.
    """

    def __init__(self, model: CompiledProcess, chances: Sequence[Chance]) -> None:
        used = Enumeration[int]()
        entries = [[2 * used(e // 2) + e % 2 for e in chance.entries] for chance in chances]
        width = max(map(len, entries), default=0)
        self._entries = np.array([one + [-1] * (width - len(one)) for one in entries], int).T.copy()
        self._scale = np.array([chance.scale for chance in chances])[:, None]
        predictors = [model.predictors[number] for number in used.items]
        cells = [
            (n, *cell) for n, one in enumerate(predictors) for term in one.terms for cell in term
        ]
        slopes = [(n, one.per_log_day, 1) for n, one in enumerate(predictors)]
        shape = len(predictors), model.vector.size
        self._weights = _sparse(cells, shape)
        self._per_log_day = _sparse([cell for cell in slopes if cell[1] is not None], shape)
        self._cloglog = np.flatnonzero([one.link == "cloglog" for one in predictors])
        self._raised = np.flatnonzero([one.power != 1 or one.each_day for one in predictors])
        self._power = np.array([one.power for one in predictors])[self._raised, None]
        self._each_day = np.array([one.each_day for one in predictors])[self._raised, None]

    def __call__(self, vector: np.ndarray, most_days: int = 0) -> np.ndarray:
        linear = self._linear(vector, most_days)
        table = np.ones((2 * len(linear) + 1, most_days + 1))  # each p and 1 - p, and then 1
        table[:-1:2] = expit(linear)
        table[2 * self._cloglog] = -np.expm1(-np.exp(linear[self._cloglog]))
        table[2 * self._raised] **= self._powers(most_days)
        table[1::2] = 1 - table[:-1:2]
        return self._scale * table[self._entries].prod(axis=0)

    def gradient(self, vector: np.ndarray, successes: np.ndarray, trials: np.ndarray) -> np.ndarray:
        """Of the binomial log likelihood of each probability's `outcomes`, by parameter."""
        linear = self._linear(vector, trials.shape[1] - 1)
        slopes, hazard = successes - trials * expit(linear), np.exp(linear[self._cloglog])
        failures = (trials - successes)[self._cloglog]
        slopes[self._cloglog] = successes[self._cloglog] / exprel(hazard) - failures * hazard
        chance, steepness = self._of_powers(linear)
        slopes[self._raised] = (successes[self._raised] - trials[self._raised] * chance) * steepness
        return self._by_parameter @ (slopes @ _powers_of_log_days(trials, 2)).ravel("F")

    def information(self, vector: np.ndarray, trials: np.ndarray) -> np.ndarray:
        """Fisher's, of that likelihood, by parameter and parameter."""
        linear = self._linear(vector, trials.shape[1] - 1)
        each, hazard = expit(linear) * expit(-linear), np.exp(linear[self._cloglog])
        each[self._cloglog] = hazard / exprel(hazard)
        chance, steepness = self._of_powers(linear)
        each[self._raised] = chance * (1 - chance) * steepness**2
        sums, size = (each * trials @ _powers_of_log_days(trials, 3)).T, len(each)
        bands = [np.concatenate(sums[::2]), sums[1], sums[1]]
        if not size:
            return np.zeros((len(vector), len(vector)))
        between = diags_array(bands, offsets=[0, size, -size])
        return (self._by_parameter @ between @ self._by_parameter.T).toarray()

    def _of_powers(self, linear: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each p^t, and the slope of its logit against that of p."""
        powers = self._powers(linear.shape[1] - 1)
        log_chance = powers * log_expit(linear[self._raised])
        steepness = powers * expit(-linear[self._raised]) / -np.expm1(log_chance)
        return np.exp(log_chance), steepness

    def _powers(self, most_days: int) -> np.ndarray:
        """Of each probability that is raised, by days seen."""
        return self._power * np.arange(most_days + 1).clip(min=1) ** self._each_day

    def outcomes(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The successes and trials of each probability, from the counts of each chance."""
        by_entry = self._factors @ counts
        return by_entry[::2], by_entry[::2] + by_entry[1::2]

    @cached_property
    def _by_parameter(self) -> csr_array:
        """Its weight in each predictor, and then in each predictor's slope on log days."""
        return vstack([self._weights, self._per_log_day]).T.tocsr()

    @cached_property
    def _factors(self) -> csr_array:
        """By entry and chance: how many times the one is a factor of the other."""
        entries = self._entries.reshape(-1, len(self._scale))
        entry, chance = entries[entries >= 0], np.nonzero(entries >= 0)[1]
        shape = 2 * self._weights.shape[0], len(self._scale)
        return csr_array((np.ones(len(chance)), (entry, chance)), shape)

    def _linear(self, vector: np.ndarray, most_days: int) -> np.ndarray:
        linear = (self._weights @ vector)[:, None].repeat(most_days + 1, axis=1)
        if self._per_log_day.nnz:
            linear += np.outer(self._per_log_day @ vector, _log_days(most_days))
        return linear


def _log_days(most: int) -> np.ndarray:
    """No days count as one."""
    return np.log(np.arange(most + 1).clip(min=1))


def _powers_of_log_days(counts: np.ndarray, powers: int) -> np.ndarray:
    """By the days of these counts, and by power from 0."""
    return _log_days(counts.shape[1] - 1)[:, None] ** np.arange(powers)


def _sparse(cells: Sequence[tuple[float | None, ...]], shape: tuple[int, int]) -> csr_array:
    """From the row, column and value of each cell."""
    row, column, value = np.array(cells, float).reshape(-1, 3).T
    return csr_array((value, (row.astype(int), column.astype(int))), shape)
