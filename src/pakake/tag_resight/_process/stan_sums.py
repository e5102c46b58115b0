"""Weighted sums, in the blocks that `with_sums` takes. See stan/likelihood/chances.stan."""

from collections.abc import Callable, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from pakake.tag_resight._process.language import Enumeration
from pakake.tag_resight._process.rates import Predictor, Term

Binomials = tuple[int, int, int, int]  # one daily probability over another, for k days seen of n


class Ratio(NamedTuple):
    """Of two likelihoods: the power of each node of the graph, and of each ratio of binomials."""

    nodes: tuple[tuple[int, int], ...]
    binomials: tuple[tuple[Binomials, int], ...]


def log_power(place: int, days: float, effort: float, n_daily: int) -> Term:
    """p^k (1 - p)^(n - k) is exp(k logit p + n log(1 - p)). The logs follow the logits."""
    return tuple(
        (at, weight) for at, weight in ((place, days), (place + n_daily, effort)) if weight
    )


def mixture_sums(
    ratios: Mapping[Ratio, int], roots: Mapping[int, int], daily: Callable[[int], int], n_daily: int
) -> dict[str, Any]:
    """The log of each ratio. The sums follow the log roots, daily logits and log complements."""
    binomials = Enumeration(*sorted({one for ratio in ratios for one, _ in ratio.binomials}))
    start, rows = len(roots) + 2 * n_daily, []
    for own, other, days, effort in binomials.items:
        above, below = (len(roots) + daily(one) for one in (own, other))
        rows.append(
            log_power(above, days, effort, n_daily) + log_power(below, -days, -effort, n_daily)
        )
    order = sorted(ratios, key=lambda ratio: (len(ratio.nodes) + len(ratio.binomials), ratio))
    sums: list[Term] = [
        (
            *((roots[node], power) for node, power in ratio.nodes),
            *((start + binomials(one), power) for one, power in ratio.binomials),
        )
        for ratio in order
    ]
    counts = [ratios[ratio] for ratio in order]
    return weighted_sums("mixture", [*rows, (), *sums]) | {
        "n_mixture": len(order),
        "mixture_count": counts,
    }


def linear_sums(n_parameters: int, predictors: list[Predictor]) -> tuple[list[Term], list[int]]:
    """Weighted sums that follow the parameters: first the terms, and then the sums of terms.
    Also each predictor's place among them all, from 1."""
    rows = sorted(
        {t: 0 for p in predictors for t in p.terms if len(t) > 1 or t[0][1] != 1}, key=len
    )
    place = {row: n_parameters + number for number, row in enumerate(rows)}
    sums = [tuple((place.get(t, t[0][0]), 1.0) for t in p.terms) for p in predictors]
    later = sorted({one: 0 for one in sums if len(one) != 1}, key=len)
    after = {row: n_parameters + len(rows) + number for number, row in enumerate(later)}
    return [*rows, (), *later], [1 + (after[one] if len(one) != 1 else one[0][0]) for one in sums]


def weighted_sums(name: str, rows: list[Term]) -> dict[str, Any]:
    """In blocks of rows of one length. An empty row only ends a block."""
    blocks = [(width, len(list(run))) for width, run in groupby(map(len, rows)) if width]
    return {
        f"n_{name}_block": len(blocks),
        f"n_{name}_term": sum(map(len, rows)),
        f"{name}_block_rows": [size for _, size in blocks],
        f"{name}_block_width": [width for width, _ in blocks],
        f"{name}_index": [place + 1 for row in rows for place, _ in row],
        f"{name}_weight": [weight for row in rows for _, weight in row],
    }
