"""The slope and curvature of the likelihood at one point, with no prior.

The curvature is the expected one, Fisher's information: the variance of the slope over histories
that the model simulates. Unlike a Hessian it is exactly flat along a ridge wherever it is taken,
and it does not depend on which animals happened to die.
"""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

from pakake.engines.draws import Draws
from pakake.tag_resight._posterior.by_state import LIVING
from pakake.tag_resight._process.arrays import Histories
from pakake.tag_resight._process.study import AtDraw, StudyArrays
from pakake.tag_resight.posterior import label_draws

NUDGE = 1e-6
_FEWEST_SIMULATED = 3000  # animals; a smaller study is simulated several times over


class Curvature:
    """With respect to each of the model's parameters, on the scale on which it adds to a logit.

    Attributes:
        nudged: A posterior whose first draw is the point. Each later one has one parameter moved.
        is_year_effect: By parameter. A formula's random effects by season count too.
        steps: By parameter, how it moves the `Vector`.
    """

    def __init__(
        self, study: StudyArrays, draws: Draws, holds_shares: bool = True, until: int | None = None
    ) -> None:
        """The point is the median of the draws. The information is that of the seasons up to and
        including `until`, which counts from 0.

        The shares of hidden states weigh the states in every season's rate, and hang on every other
        season's. Unless it `holds_shares`, one season that is not identified seems to spoil the
        rest."""
        self._study, self._until, design = study, until, study.design
        point = np.median(draws.values, axis=(0, 1))
        unscaled = [not name.partition("[")[0].endswith(("_raw", "__")) for name in draws.columns]
        steps = np.vstack([0 * point, NUDGE * np.eye(len(point))[unscaled]])
        nudged = label_draws(design, Draws(draws.columns, (point + steps)[None], 0))
        vectors = study.model.vector.from_posterior(nudged)[0]
        moved = np.abs(vectors - vectors[0]) > NUDGE / 100
        kept = np.r_[0, np.flatnonzero(moved.any(axis=1))]  # an SD, say, is only in the prior
        self.nudged, self._vectors = nudged.isel(draw=kept), vectors[kept]
        self.steps = (self._vectors[1:] - self._vectors[0]) / NUDGE
        if holds_shares and LIVING in nudged:
            self.nudged[LIVING] = self.nudged[LIVING].isel(draw=[0] * len(kept))
        places, moved = study.model.vector.places, moved[kept[1:]]
        random = np.array(places.get("random_effect", range(0)), int)
        terms = design.effects.random_terms
        by_season = np.array([term.is_by_season for _, term in terms for _ in term.levels], bool)
        years = [*places.get("year_effect", ()), *random[by_season]]
        self.is_year_effect = moved[:, years].any(axis=1)
        # A smooth or a group's effect is held by its prior, or else it would leave the level open.
        is_held = moved[:, random[~by_season]].any(axis=1)
        self._widest = np.where(is_held, design.variant.model.knot_sd_scale, np.inf)

    @property
    def vector(self) -> np.ndarray:
        """The `Vector` at the point."""
        return self._vectors[0]

    def derivatives(self, values: xr.DataArray) -> xr.DataArray:
        """Of a quantity that was worked out from `nudged`. Each `draw` is now a parameter."""
        values = values.isel(chain=0, drop=True)
        return (values.isel(draw=slice(1, None)) - values.isel(draw=0, drop=True)) / NUDGE

    def covariance(self, prior_sd: np.ndarray) -> np.ndarray:
        """Of the parameters, under independent normal priors. An SD of 0 fixes its parameter."""
        scale = np.outer(*[np.minimum(prior_sd, self._widest)] * 2)
        return scale * np.linalg.inv(np.eye(len(scale)) + scale * self.information)

    @cached_property
    def information(self) -> np.ndarray:
        """By parameter and parameter."""
        study, rng, parts = self._study, np.random.default_rng(0), []
        process = AtDraw(study, self._vectors[0])
        for _ in range(-(-_FEWEST_SIMULATED // study.opening.sum())):
            room = study.room_for_a_replicate()
            rows = process.simulate(room, rng)[0]
            parts.append([column[:rows] for column in room])
        histories = Histories(*map(np.concatenate, zip(*parts, strict=True)))
        histories = histories if self._until is None else histories.until(self._until)
        slopes = slopes_by_history(study, self.vector, self.steps, histories)
        return slopes @ slopes.T / len(parts)

    def with_more(self, information: np.ndarray | int) -> Self:
        """The same, with this information added to its own."""
        more = copy(self)
        more.information = self.information + information
        return more

    @cached_property
    def slope(self) -> np.ndarray:
        """Of the log likelihood of the real histories, by parameter."""
        return self.steps @ AtDraw(self._study, self._vectors[0]).gradient


def slopes_by_history(
    study: StudyArrays, vector: np.ndarray, steps: np.ndarray, histories: Histories
) -> np.ndarray:
    """Of the log likelihood along each of the `steps` from this vector, by step and history."""
    at_point, *nudged = (
        AtDraw(study, one).log_likelihood_of(histories, len(histories.first))
        for one in (vector, *(vector + NUDGE * steps))
    )
    with np.errstate(invalid="ignore"):  # far out, a history can be impossible
        return np.nan_to_num((np.array(nudged) - at_point) / NUDGE, posinf=0, neginf=0)
