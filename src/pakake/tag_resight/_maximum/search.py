"""Find a model's maximum likelihood, and how many of its parameters the data identify there."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

import numpy as np

from pakake.errors import PakakeError
from pakake.tag_resight._posterior.climbing import every_peak, polished
from pakake.tag_resight._posterior.curvature import Curvature
from pakake.tag_resight._posterior.density import Density, flat
from pakake.tag_resight._process.study import AtDraw, StudyArrays
from pakake.tag_resight.posterior import label_draws

_MORE_STARTS = 3  # at random, for a model with hidden states
_SCATTERED_PAIRS, _SCATTER = 4, 2  # of starts, and their SD in logits
_FAR_BELOW = 10  # in deviance: a lower maximum than this is of no interest
_NUDGE = 1e-4  # in logits
_NO_ANIMALS = 1e-9  # the information of a direction on which no outcome bears, were it known
_CONFOUNDED = 1e-4  # the share of that information which the records keep


class Search:
    """The highest of the maxima that several starts lead to.

    Attributes:
        others: Each other maximum that is nearly as high, as a posterior of one draw, with its
            deviance.
        curvature: Its parameters are those of `covariance` and `open_directions`.
    """

    def __init__(self, study: StudyArrays, name: str) -> None:
        """`name` is the model's, for messages."""
        self._study, density = study, Density(study.design, study)
        hidden = len(study.compiled.states.items) > 2
        # From afar a search can overshoot to a rate of 1, where the likelihood has no slope. So
        # each goes by way of a posterior mode.
        starts = density.starts(at_random=1 + _MORE_STARTS * hidden)
        modes = every_peak(density, chain(starts, _scattered(density, study)))
        density.has_prior = False
        peaks = [polished(density, peak) for peak in every_peak(density, (m.at for m in modes))]
        if not peaks:
            raise PakakeError(
                f"models.{name}: the search found no maximum of the likelihood. Simplify the model."
            )
        best, *rest = sorted(peaks, key=lambda peak: -round(peak.height, 3))
        self.others = [
            (label_draws(study.design, density.draws(peak.at[None])), -2 * peak.height)
            for peak in rest
            if 2 * (best.height - peak.height) < _FAR_BELOW
        ]
        self.curvature = Curvature(study, density.draws(best.at[None]), holds_shares=False)
        self._at_peak = AtDraw(study, self.curvature.vector)
        self.deviance = float(-2 * self._at_peak.log_likelihood @ study.frequency)

    @property
    def parameters(self) -> int:
        """The rank of the Hessian."""
        return int((self._directions[0] > _CONFOUNDED).sum())

    @property
    def covariance(self) -> np.ndarray:
        """The inverse of the observed information, within the directions that are identified."""
        shares, directions = self._directions
        told = shares > _CONFOUNDED
        return (directions[:, told] / shares[told]) @ directions[:, told].T

    @property
    def open_directions(self) -> np.ndarray:
        """An orthonormal basis of those along which the likelihood is flat, by column."""
        shares, directions = self._directions
        return np.linalg.qr(directions[:, shares <= _CONFOUNDED])[0]

    @cached_property
    def _directions(self) -> tuple[np.ndarray, np.ndarray]:
        """The eigenvalues and vectors of the Hessian, measured against the information that there
        would be if every state were known.

        At a boundary both vanish together, so the rate there still counts. Along a ridge only the
        Hessian does.
        """
        steps = self.curvature.steps
        known, axes = np.linalg.eigh(steps @ self._at_peak.complete_information @ steps.T)
        bears = known > _NO_ANIMALS
        moves, sd = axes[:, bears].T @ steps, known[bears] ** -0.5
        changes = [self._slope(-_NUDGE * move) - self._slope(_NUDGE * move) for move in moves]
        hessian = np.reshape(changes, moves.shape) @ moves.T / (2 * _NUDGE) * np.outer(sd, sd)
        shares, turned = np.linalg.eigh((hessian + hessian.T) / 2)
        directions = np.hstack([(axes[:, bears] * sd) @ turned, axes[:, ~bears]])
        return np.r_[shares, np.zeros((~bears).sum())], directions

    def _slope(self, move: np.ndarray) -> np.ndarray:
        return AtDraw(self._study, self.curvature.vector + move, self._room).gradient

    @cached_property
    def _room(self) -> np.ndarray:
        return self._study.room_to_filter()


def _scattered(density: Density, study: StudyArrays) -> Iterator[np.ndarray]:
    """With movement, an unseen season can be explained by staying or by a round trip, and each can
    have a maximum. These starts lie far from the usual guess, in opposite pairs."""
    rng, centre = np.random.default_rng(0), density.centre
    logits = np.array(centre["probability_logit"])
    for _ in range(_SCATTERED_PAIRS if study.design.variant.model.movement else 0):
        step = rng.normal(0, _SCATTER, len(logits))
        for moved in (logits + step, logits - step):
            yield flat(centre | {"probability_logit": moved.tolist()})
