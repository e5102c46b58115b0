"""The simulated colony's sites. Only the first is used, unless more are asked for."""

import numpy as np

from pakake.simulation.truth import Season

SITES = ("Simulated Bay", "Simulated Cove", "Simulated Islet")
SIGHTING_LOG_ODDS = np.array([0, -0.7, -1.2])
_MOVEMENT = np.array([[0.85, 0.10, 0.05], [0.15, 0.75, 0.10], [0.10, 0.10, 0.80]])
_DAYS_BETWEEN_VISITS = (1, 2, 5)


def movement(sites: int) -> np.ndarray:
    """The yearly chance of moving from each site to each, among this many."""
    kept = _MOVEMENT[:sites, :sites]
    return kept / kept.sum(axis=1, keepdims=True)


def searched(season: Season, sites: int) -> np.ndarray:
    """Whether each site is searched on each field day. The third misses one season in three."""
    days = np.arange(len(season.field_days)) % np.array(_DAYS_BETWEEN_VISITS)[:, None] == 0
    days[2] &= season.year % 3 > 0
    return days[:sites]
