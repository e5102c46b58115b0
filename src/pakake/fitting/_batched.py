"""R-hat, effective sample size, PSIS and prior sensitivity for many quantities at once.

ArviZ computes these one quantity at a time, which takes as long as sampling does. The methods are
those of Vehtari et al. (2021, 2024) and Kallioinen et al. (2024), and the tests hold the results
against ArviZ's.
Draws are by quantity, chain and draw.
"""

import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.special import logsumexp, ndtri, rel_entr, softmax

_POWER = 1.01
_AT_ONCE = 16  # columns; more would not fit in the processor's cache


def rhat(draws: np.ndarray) -> np.ndarray:
    """The rank-normalised split R-hat of each quantity."""
    halves = _halves(draws)
    return np.fmax(_plain_rhat(_normal_scores(halves)), _folded_rhat(halves))


def _rhat_and_ess(draws: np.ndarray) -> np.ndarray:
    """By quantity, its `rhat` and its `ess_bulk`."""
    scores = _normal_scores(halves := _halves(draws))
    return np.column_stack([np.fmax(_plain_rhat(scores), _folded_rhat(halves)), _plain_ess(scores)])


def _folded_rhat(halves: np.ndarray) -> np.ndarray:
    folded = np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
    return _plain_rhat(_normal_scores(folded))


def ess_bulk(draws: np.ndarray) -> np.ndarray:
    """The bulk effective sample size of each quantity."""
    return _plain_ess(_normal_scores(_halves(draws)))


def ess_tail(draws: np.ndarray) -> np.ndarray:
    """For each quantity, the lesser effective sample size of its 5% and 95% quantiles."""
    ends = np.quantile(draws, [0.05, 0.95], axis=(1, 2), keepdims=True)
    return np.minimum(*(_plain_ess(_halves(1.0 * (draws <= end))) for end in ends))


def _halves(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[2] // 2
    return np.concatenate([draws[..., :half], draws[..., -half:]], axis=1)


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    """Tied values share the mean of their ranks."""
    flat = draws.reshape(len(draws), -1)
    size, order = flat.shape[1], flat.argsort(axis=1)
    steps = np.diff(np.take_along_axis(flat, order, 1), axis=1) != 0
    place = np.arange(size, dtype=np.int32)
    first = np.maximum.accumulate(np.insert(steps, 0, True, 1) * place, axis=1)
    from_end = np.maximum.accumulate(np.insert(steps[:, ::-1], 0, True, 1) * place, axis=1)
    by_twice_the_rank = _scores_by_twice_the_rank(size)
    scores = np.empty_like(flat, dtype=float)
    np.put_along_axis(scores, order, by_twice_the_rank[first + size - 1 - from_end[:, ::-1]], 1)
    return scores.reshape(draws.shape)


@cache
def _scores_by_twice_the_rank(size: int) -> np.ndarray:
    return ndtri((np.arange(2 * size) / 2 + 5 / 8) / (size + 1 / 4))


def _plain_rhat(draws: np.ndarray) -> np.ndarray:
    length = draws.shape[2]
    between, within = draws.mean(axis=2).var(axis=1, ddof=1), draws.var(axis=2, ddof=1).mean(axis=1)
    return np.sqrt(between / within + (length - 1) / length)


def _plain_ess(draws: np.ndarray) -> np.ndarray:
    """By Geyer's initial monotone sequence of sums of autocorrelations in pairs."""
    _, chains, length = draws.shape
    means, padded = draws.mean(axis=2, keepdims=True), next_fast_len(2 * length, real=True)
    spectrum = rfft(draws - means, padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    covariance = irfft(power, padded)[:, :length] / length
    variance = covariance[:, :1] + means.var(axis=1, ddof=1)
    correlation = 1 - (covariance[:, :1] * length / (length - 1) - covariance) / variance
    correlation[:, 0] = 1
    n_pairs = max((length - 1) // 2, 1)
    even = correlation[:, : 2 * n_pairs : 2]
    pairs = even + correlation[:, 1 : 2 * n_pairs : 2]
    counted = np.cumprod(pairs > 0, axis=1).astype(bool)
    counted[:, -1] = False
    row, stop = np.arange(len(pairs)), counted.sum(axis=1)
    last = np.where(pairs[row, stop] >= 0, even[row, stop], even[row, stop].clip(min=0))
    time = 2 * (np.minimum.accumulate(pairs, axis=1) * counted).sum(axis=1) - 1 + last
    total = chains * length
    return np.where(variance[:, 0] > 0, total / np.maximum(time, 1 / np.log10(total)), total)


def prior_sensitivity(draws: np.ndarray, log_prior: np.ndarray) -> np.ndarray:
    """The distance that each posterior moves, for each doubling of the prior's power."""
    flat = draws.reshape(len(draws), -1)
    order = flat.argsort(axis=1)
    widths = np.diff(np.take_along_axis(flat, order, 1), axis=1)
    plain, slopes = np.arange(1, flat.shape[1]) / flat.shape[1], []
    for power in (1 / _POWER, _POWER):
        weights = softmax((power - 1) * log_prior.ravel())[order]
        rising, falling = weights.cumsum(axis=1)[:, :-1], weights[:, ::-1].cumsum(axis=1)[:, :-1]
        from_below = _jensen_shannon(plain, rising, widths)
        from_above = _jensen_shannon(plain, falling, widths[:, ::-1])
        slopes.append(np.maximum(from_below, from_above) / np.log2(_POWER))
    return np.mean(slopes, axis=0)


def _jensen_shannon(first: np.ndarray, second: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The cumulative form of that distance, between two distribution functions that are steps."""
    middle = (first + second) / 2
    divergence = (rel_entr(first, middle) + rel_entr(second, middle)) / np.log(2)
    total = (widths * divergence).sum(axis=1).clip(min=0)
    return np.sqrt(total / (2 * widths * middle).sum(axis=1))


def leave_one_out(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Elpd, Pareto k and effective parameters, from a unit x draw array."""
    ordered = np.sort(log_likelihood, axis=1)  # the largest weights come first
    total = ordered.shape[1]
    n_tail = int(3 * np.sqrt(total)) if total > 225 else total // 5
    weights = np.exp(ordered[:, :1] - ordered)
    cutoff = weights[:, n_tail : n_tail + 1]
    shape, scale = _generalised_pareto(weights[:, n_tail - 1 :: -1] - cutoff)
    beyond = np.log(np.arange(0.5, n_tail) / n_tail)
    smoothed = (cutoff + scale * np.expm1(-shape * beyond) / shape).clip(max=1)
    weights[:, :n_tail] = np.where(np.isfinite(smoothed), smoothed, weights[:, :n_tail])
    elpd = logsumexp(ordered + np.log(weights), axis=1) - np.log(weights.sum(axis=1))
    return elpd, shape[:, 0], logsumexp(ordered, axis=1) - np.log(total) - elpd


def _generalised_pareto(excess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shape and scale, by Zhang and Stephens's method, from rows that rise."""
    size = excess.shape[1]
    points = 30 + int(np.sqrt(size))
    spread = 1 - np.sqrt(points / np.arange(0.5, points))
    grid = 1 / excess[:, -1:] + spread / (3 * excess[:, [int(size / 4 + 0.5) - 1]])
    shapes = np.log1p(-grid[..., None] * excess[:, None]).mean(axis=2)
    likelihood = softmax(size * (np.log(-grid / shapes) - shapes - 1), axis=1)
    best = (grid * likelihood).sum(axis=1, keepdims=True)
    shape = np.log1p(-best * excess).mean(axis=1, keepdims=True)
    return (size * shape + 5) / (size + 10), -shape / best  # with a weak prior about 0.5


def by_distinct_column(
    statistic: Callable[..., np.ndarray], draws: np.ndarray, each: tuple[int, ...] = ()
) -> np.ndarray:
    """A statistic, of shape `each`, for each column of a chain x draw x column array. Constants
    get NaN.

    Ages within a class share their draws, so columns that are alike are computed once.
    """
    columns = np.ascontiguousarray(np.moveaxis(draws, 2, 0))
    first_alike: dict[bytes, int] = {}
    alike = np.array([first_alike.setdefault(c.tobytes(), i) for i, c in enumerate(columns)])
    wanted = (alike == np.arange(len(columns))) & (np.ptp(columns, axis=(1, 2)) > 0)
    result = np.full((len(columns), *each), np.nan)
    for start in range(0, wanted.sum(), _AT_ONCE):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # a chain that never moves
            chosen = np.flatnonzero(wanted)[start : start + _AT_ONCE]
            result[chosen] = statistic(columns[chosen])
    return result[alike]


def as_several_chains(draws: np.ndarray) -> np.ndarray:
    """From a chain x draw x column array. The halves of a lone chain are taken for two."""
    chains, length, _ = draws.shape
    return draws if chains > 1 else draws[:, : length // 2 * 2].reshape(2, length // 2, -1)


def rhat_and_ess_by_column(draws: np.ndarray) -> list[np.ndarray]:
    """R-hat and bulk ESS of each column. With several chains the two share their ranks."""
    if len(draws) > 1:
        return list(by_distinct_column(_rhat_and_ess, draws, each=(2,)).T)
    return [by_distinct_column(rhat, as_several_chains(draws)), by_distinct_column(ess_bulk, draws)]


def prior_sensitivity_by_column(draws: np.ndarray, log_prior: np.ndarray) -> np.ndarray:
    """How far each column's posterior moves as the prior is raised to a power near 1, by the
    measure of Kallioinen et al. (2024). Such small powers need no smoothing of the weights."""
    return by_distinct_column(partial(prior_sensitivity, log_prior=log_prior), draws)
