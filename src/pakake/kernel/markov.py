"""The forward algorithm and backward sampling, vectorised over histories."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Step(NamedTuple):
    """One season of the first len(which) histories: those released before it."""

    matrices: np.ndarray  # from state to state, with any evidence that histories share
    which: np.ndarray  # each history's matrix
    evidence: np.ndarray | None = None  # by history and state: what the matrix leaves out


def forward(initial: np.ndarray, steps: Sequence[Step]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each history's log likelihood, and its filtered states in each season.

    Histories are in order of release, and `initial` holds their states at release.
    """
    log_likelihood = np.zeros(len(initial))
    filtered = [initial]
    for step in steps:
        active = len(step.which)
        joint = np.einsum("ni,nij->nj", filtered[-1][:active], step.matrices[step.which])
        if step.evidence is not None:
            joint *= step.evidence
        total = joint @ np.ones(joint.shape[1])
        with np.errstate(divide="ignore"):
            log_likelihood[:active] += np.log(total)
        joint /= np.where(total > 0, total, 1)[:, None]
        filtered.append(np.concatenate([joint, initial[active:]]))
    return log_likelihood, filtered


def sample_states(
    filtered: list[np.ndarray], steps: Sequence[Step], rows: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A path of states for each of `rows`, which may repeat. It is flat before release."""
    states = np.empty((len(rows), len(filtered)), dtype=np.intp)
    states[:, -1] = choose(filtered[-1][rows], rng)
    for season in reversed(range(len(steps))):
        step = steps[season]
        states[:, season] = states[:, season + 1]
        active = np.flatnonzero(rows < len(step.which))
        history = rows[active]
        into = step.matrices[step.which[history], :, states[active, season + 1]]
        states[active, season] = choose(filtered[season][history] * into, rng)
    return states


def choose(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One column for each row, in proportion to its weights."""
    states = weights.shape[1]
    cumulative = np.tri(states) @ weights.T
    return (cumulative[:-1] < (1 - rng.random(len(weights))) * cumulative[-1]).sum(axis=0)


def smooth(filtered: list[np.ndarray], steps: Sequence[Step]) -> np.ndarray:
    """The chance of each state given the whole history: by history, season and state."""
    smoothed = [filtered[-1]]
    for before, step in zip(reversed(filtered[:-1]), reversed(steps), strict=True):
        active = len(step.which)
        joint = before[:active, :, None] * step.matrices[step.which]
        backward = joint / joint.sum(axis=1, keepdims=True).clip(min=1e-300)
        earlier = np.einsum("nij,nj->ni", backward, smoothed[-1][:active])
        smoothed.append(np.concatenate([earlier, before[active:]]))
    return np.stack(smoothed[::-1], axis=1)
