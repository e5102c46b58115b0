"""The lifetime model in NumPy, by direct sums over lifetime and recruitment age.

A lifetime of k means alive in the season of age k and not the next. A recruitment age of k means
first able to be seen with a pup in the season of age k. The last of each holds all later ones.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from pakake._declaring import HasTables, Tables
from pakake.cleaning.breeders import has_status
from pakake.cohorts import Cohorts
from pakake.lifetime._declaration import LIFETIME, LifetimeModel

Draw = dict[str, Any]
_FEWEST_AGES = 61


def prior_survival(age: Any) -> np.ndarray:
    """The prior chance of living to an age."""
    prior, years = LIFETIME, np.asarray(age)
    early, old = np.exp(-years / prior.early_mean), ndtr((prior.old_mean - years) / prior.old_sd)
    return prior.early_share * early + prior.old_share * old


def lifetime_prior(n_ages: int) -> np.ndarray:
    """The prior chance of each lifetime. The last holds all longer ones."""
    return -np.diff(prior_survival(np.arange(n_ages)), append=0)


def recruitment_chances(log_mean: Any, log_sd: Any, n_ages: int) -> np.ndarray:
    """The lognormal chance of each recruitment age, along the last axis."""
    log_ages = np.log(np.arange(1, n_ages - 1))
    later = ndtr((np.expand_dims(log_mean, -1) - log_ages) / np.expand_dims(log_sd, -1))
    ones = np.ones((*later.shape[:-1], 2))
    return -np.diff(np.concatenate([ones, later], axis=-1), append=0)


def recruits_first(n_ages: int) -> np.ndarray:
    """The chance that she recruits before she dies, by lifetime and recruitment age.

    Within one year, either order is taken as equally likely.
    """
    return np.tri(n_ages) + 0.5 * np.eye(n_ages, k=1)


@dataclass(frozen=True)
class Observations:
    """In which seasons each animal marked as a pup was seen, and seen with a pup."""

    cohorts: Cohorts
    seen: np.ndarray  # by animal and season
    with_pup: np.ndarray
    pupping_recorded: bool
    first_pupping_age: int = 1  # before it, a sighting does not say whether she had a pup
    class_starts: tuple[int, ...] = ()  # ages at which the chance of a sighting changes

    @classmethod
    def read(cls, layout: HasTables, model: LifetimeModel) -> Self:
        """The same as `of`, from the tables of a results folder."""
        return cls.of(layout.tables, model)

    @classmethod
    def of(cls, tables: Tables, model: LifetimeModel) -> Self:
        """Build them from a cleaned study, for the model's cohorts and statuses."""
        cohorts, rows = Cohorts.of(tables, model.cohorts)
        with_pup = cohorts.grid(rows, has_status(rows["statuses"], model.statuses)) > 0
        with_pup &= cohorts.age >= model.first_pupping_age
        seen = cohorts.grid(rows, 1) > 0
        # A class in which no one is watched joins its neighbour.
        bounds = np.array([1, *model.sighting_ages])
        filled = np.unique(np.searchsorted(bounds, cohorts.age[cohorts.watched], "right") - 1)
        starts = tuple(bounds[filled[1:]].tolist())
        return cls(cohorts, seen, with_pup, bool(with_pup.any()), model.first_pupping_age, starts)

    @property
    def age_classes(self) -> np.ndarray:
        """The class of each age."""
        return np.searchsorted(self.class_starts, np.arange(self.n_ages), "right")

    @property
    def reference_class(self) -> int:
        """The age class with the most sightings of a pup or, without any, the most sightings."""
        counts = self.by_age(self.with_pup if self.with_pup.any() else self.seen).sum(axis=0)
        return int(np.bincount(self.age_classes, counts).argmax())

    @property
    def n_ages(self) -> int:
        """How many ages, from 0, the sums run over."""
        return max(_FEWEST_AGES, len(self.cohorts.seasons) + 2)

    def take(self, rows: np.ndarray) -> Self:
        """The observations of the animals in these rows, which may repeat."""
        cohorts = self.cohorts.take(rows)
        return replace(self, cohorts=cohorts, seen=self.seen[rows], with_pup=self.with_pup[rows])

    def distinct(self) -> tuple[Self, np.ndarray]:
        """One animal for each distinct history, and which of those each animal is."""
        _, rows, which = self.cohorts.distinct(self.seen, self.with_pup)
        return self.take(rows), which

    def by_age(self, chosen: np.ndarray) -> np.ndarray:
        """Turn an array of flags by animal and season into one by animal and age."""
        row, season = np.nonzero(chosen)
        marks = np.zeros((len(chosen), self.n_ages), dtype=int)
        marks[row, season - self.cohorts.birth[row]] = 1
        return marks


class Sums:
    """Counts from which the likelihood of any lifetime and recruitment age follows."""

    def __init__(self, found: Observations, constrained: bool) -> None:
        seen, with_pup = found.by_age(found.seen), found.by_age(found.with_pup)
        watched = found.by_age(found.cohorts.watched)
        self.n_ages = found.n_ages
        self.n_seen, self.n_with_pup = seen.sum(axis=1), with_pup.sum(axis=1)
        self.lived = seen.cumsum(axis=1) == self.n_seen[:, None]  # to her last sighting of any kind
        self.missed = (watched - seen).cumsum(axis=1)
        self._seen, self._unseen, self._classes = seen, watched - seen, found.age_classes
        self.in_time = with_pup.cumsum(axis=1) == with_pup  # recruited by her first pup
        alone = (seen - with_pup) * (np.arange(self.n_ages) >= found.first_pupping_age)
        self.alone = alone[:, ::-1].cumsum(axis=1)[:, ::-1]
        self.allowed = recruits_first(self.n_ages) if constrained else np.ones((self.n_ages,) * 2)

    def posterior(self, draw: Draw) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each history's log likelihood, and its chances of each lifetime and recruitment age."""
        powers, psi = np.arange(self.n_ages), draw["sighting"]
        by_age = _sighting_by_age(draw, self._classes)
        overlooked = np.exp((self._unseen * np.log1p(-by_age)).cumsum(axis=1))
        lifetime = lifetime_prior(self.n_ages) * overlooked * self.lived
        constant = self._seen @ np.log(by_age)
        if "seen_with_pup" not in draw:
            total = lifetime.sum(axis=1)
            return constant + np.log(total), lifetime / total[:, None], np.zeros_like(lifetime)
        share = draw["seen_with_pup"] / psi
        log_mean, log_sd = draw["recruitment_log_mean"], draw["recruitment_log_sd"]
        chances = recruitment_chances(log_mean, log_sd, self.n_ages)
        recruitment = chances * ((1 - share) ** powers)[self.alone] * self.in_time
        lifetime, recruitment = (
            lifetime * (recruitment @ self.allowed.T),
            recruitment * (lifetime @ self.allowed),
        )
        total = lifetime.sum(axis=1, keepdims=True)
        log_likelihood = constant + self.n_with_pup * np.log(share) + np.log(total[:, 0])
        return log_likelihood, lifetime / total, recruitment / total


def simulate(
    like: Observations, draw: Draw, constrained: bool, rng: np.random.Generator
) -> Observations:
    """Random observations of the same animals and seasons, at one draw of the parameters."""
    n_ages, age = like.n_ages, like.cohorts.age
    recruitment = np.eye(n_ages)[0]
    if like.pupping_recorded:
        log_mean, log_sd = draw["recruitment_log_mean"], draw["recruitment_log_sd"]
        recruitment = recruitment_chances(log_mean, log_sd, n_ages)
    joint = np.outer(lifetime_prior(n_ages), recruitment)
    if constrained:
        joint *= recruits_first(n_ages)
    cells = rng.choice(joint.size, (len(age), 1), p=joint.ravel() / joint.sum())
    lives, recruits = np.divmod(cells, n_ages)
    chance = np.where(like.cohorts.watched & (age <= lives), rng.random(age.shape), 1)
    old_enough = age >= np.maximum(recruits, like.first_pupping_age)
    psi = _sighting_by_age(draw, like.age_classes)[age.clip(min=0)]
    with_pup = (chance < psi * (draw.get("seen_with_pup", 0) / draw["sighting"])) & old_enough
    return replace(like, seen=chance < psi, with_pup=with_pup)


def _sighting_by_age(draw: Draw, classes: np.ndarray) -> np.ndarray:
    return np.asarray(draw.get("sighting_by_age", [draw["sighting"]]))[classes]
