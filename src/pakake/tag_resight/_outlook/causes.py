"""Which rates changed the growth rate, and how far each must rise to stop a decline."""

import numpy as np
from scipy.special import expit, logit

from pakake._projection.measures import total
from pakake.tag_resight._outlook.population import PARTS, Population

_NUDGE, _BISECTIONS, _MOST_SHIFT = 1e-3, 11, 6.0


def parts_of(population: Population) -> list[str]:
    """Those of `PARTS` that its life cycle has."""
    return [part for place, part in enumerate(PARTS) if (population.part == place).any()]


def contributions(
    population: Population, before: np.ndarray, after: np.ndarray
) -> dict[str, np.ndarray]:
    """By draw, from two tables: each part's difference, times the sensitivity of the growth rate at
    their mean. This is a life table response experiment (Caswell 2001)."""
    middle, parts = (before + after) / 2, {}
    growth = population.growth_rate(middle)
    for part in parts_of(population):
        step = _NUDGE * (after - before) * (population.part == PARTS.index(part))
        parts[part] = (population.growth_rate(middle + step) - growth) / _NUDGE
    return parts


def raised_to_stop_decline(
    population: Population, table: np.ndarray, part: str, growth_needed: float
) -> tuple[np.ndarray, np.ndarray]:
    """The table, with the least addition to the logits of that part's rates that gives this growth.
    Also, by draw, whether any would."""
    is_own = population.part == PARTS.index(part)

    def raised(shift: np.ndarray) -> np.ndarray:
        return expit(logit(table) + shift[:, None, None] * is_own)

    low, high = np.zeros(len(table)), np.full(len(table), _MOST_SHIFT)
    is_possible = population.growth_rate(raised(high)) >= growth_needed
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_enough = population.growth_rate(raised(middle)) >= growth_needed
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return raised((low + high) / 2), is_possible


def mean_rate(
    population: Population, table: np.ndarray, part: str, females: np.ndarray
) -> np.ndarray:
    """By draw: that part's rate, averaged over those of these females to whom it applies."""
    year, stages = population.year(table), population.stages
    adult = population.variant.model.age_classes[0]
    females = females * (stages.age < population.max_age)
    if part == "breeding":
        breeds = (year.outcomes * (year.daughter > 0)[stages.leads_to]).sum(axis=-1)
        rate, counted = breeds, females * year.survival * (stages.age + 1 >= adult)
    else:
        own = np.searchsorted([1, adult], stages.age, side="right") == PARTS.index(part)
        rate, counted = year.survival, females * own
    return total(rate * counted) / total(counted)
