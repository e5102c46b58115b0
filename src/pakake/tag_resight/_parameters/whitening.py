"""A linear change of variables that makes a regression with random effects easy to sample."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Geometry:
    """The data of stan/tag_resight/regression.stan."""

    mixing: np.ndarray  # from sampled values to [effects, fixed terms, knots, year effects]
    centre: np.ndarray  # of the effects and fixed terms
    group: np.ndarray  # of each random effect: knot groups, then year groups
    information: np.ndarray  # of each rotated random effect


def whitened(
    predictors: np.ndarray,
    weight: np.ndarray,
    guess: np.ndarray,
    prior: np.ndarray,
    group: np.ndarray,
) -> Geometry:
    """For a weighted regression whose fixed columns, which come first, have these `prior` SDs."""
    information = predictors.T @ (weight[:, None] * predictors)
    fixed, random = slice(len(prior)), slice(len(prior), None)
    covariance = np.linalg.inv(information[fixed, fixed] + np.diag(prior**-2.0))
    shared = covariance @ information[fixed, random]
    remaining = information[random, random] - information[random, fixed] @ shared
    rotation, strength = np.zeros_like(remaining), np.zeros(len(group))
    for member in (group == g for g in np.unique(group)):
        block = np.ix_(member, member)
        strength[member], rotation[block] = _directions(remaining[block])
    mixing = np.block(
        [[np.linalg.cholesky(covariance), -shared @ rotation], [np.zeros_like(shared.T), rotation]]
    )
    centre = covariance @ predictors[:, fixed].T @ (weight * guess)
    # The last bits of linear algebra vary from run to run, and must not count as changed data.
    # The caller rounds the information, after any scaling.
    return Geometry(mixing.round(6), centre.round(4), group, strength.clip(min=0))


def _directions(information: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues and vectors, with ties and signs settled so that rounding error cannot choose."""
    order = np.arange(1.0, len(information) + 1)
    values, vectors = np.linalg.eigh(information + np.diag(1e-3 * order))
    return values, vectors * np.sign(np.sqrt(order + 1) @ vectors)
