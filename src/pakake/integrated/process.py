"""The integrated model in NumPy, for one draw: its likelihood, simulation and dynamics."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pakake.cohorts import Cohorts
from pakake.integrated._dynamics import STATE_AGE as STATE_AGE
from pakake.integrated._dynamics import STATE_BREEDS as STATE_BREEDS
from pakake.integrated._dynamics import Draw, females_by_season, simulated_census
from pakake.integrated.data import (
    BREEDER,
    CLASSES,
    IMMATURE,
    MATURE_AGE,
    NON_BREEDER,
    PLUS_AGE,
    UNKNOWN,
    UNSEEN,
    Observations,
)
from pakake.kernel import markov

OLDEST_IN_PLUS_GROUP = 18


def tag_shares(first_year: float, later: float, conventions: str) -> np.ndarray:
    """The chances of two, one and no tags, by age from 1 to the plus group."""
    years = np.arange(OLDEST_IN_PLUS_GROUP)
    kept = (1 - first_year) * (1 - later) ** years
    one = 2 * kept * (1 - kept)
    if conventions == "appendix":  # as printed: a tag lost later spares the other until that age
        from_two = (1 - first_year) ** 2 * years * (1 - later) ** (2 * years - 1.0) * 2 * later
        one = 2 * first_year * kept + from_two
    shares = np.column_stack([kept**2, one, 1 - kept**2 - one])
    return np.vstack([shares[: PLUS_AGE - 1], shares[PLUS_AGE - 1 :].mean(axis=0)])


def pup_production(draw: Draw, pup_survival: np.ndarray, female_share: float) -> np.ndarray:
    """Expected female pups from the first census on, for one season more than `pup_survival` has.

    The arrays may have the same leading axes of draws.
    """
    return np.stack(
        [now[0] for now in females_by_season(draw, pup_survival, female_share)], axis=-1
    )


@dataclass(frozen=True)
class Process:
    """The integrated model at one draw of its parameters."""

    draw: Draw
    conventions: str
    # By season and mark: whether a dead pup could be found. Histories are of pups that were not.
    searched: np.ndarray | None = None

    @cached_property
    def found_dead(self) -> np.ndarray:
        """By season and mark: the chance that a pup dies and is found."""
        if self.searched is None or not self.searched.any():
            return np.zeros((len(self.draw["pup_survival"]), 3))
        return ((1 - self.draw["pup_survival"]) * self.draw["found_dead"])[:, None] * self.searched

    @cached_property
    def tags(self) -> np.ndarray:
        """The chances of two, one and no tags, by age from 1 to the plus group."""
        return tag_shares(self.draw["first_year_tag_loss"], self.draw["tag_loss"], self.conventions)

    @cached_property
    def recorded(self) -> np.ndarray:
        """The chance of each record of a living animal: by mark, age, and UNSEEN or a class."""
        draw, table = self.draw, np.zeros((3, PLUS_AGE + 1, UNKNOWN + 1))
        states = np.column_stack([1 - draw["breeding"], draw["breeding"]]) * draw["returning"][1:]
        table[:, 1:MATURE_AGE, IMMATURE] = draw["returning"][0]
        table[:, MATURE_AGE:, [NON_BREEDER, BREEDER]] = states * draw["status_recorded"]
        table[:, MATURE_AGE:, UNKNOWN] = states @ (1 - draw["status_recorded"])
        table[0, 1:] *= 1 - self.tags[:, 2:]
        table[1] *= draw["chip_read"]
        table[..., UNSEEN] = 1 - table.sum(axis=-1)
        return table

    def survival(self, cohorts: Cohorts, mark: np.ndarray | int = 0) -> np.ndarray:
        """By animal and season: from the season before. It is 1 up to her birth."""
        draw, season = self.draw, np.arange(len(cohorts.seasons))
        age = (season - season[:, None])[:, None]
        pups = draw["pup_survival"][:, None] / (1 - self.found_dead)
        rates = [1, pups[..., None], draw["immature_survival"]]
        table = np.select([age < 1, age == 1, age <= MATURE_AGE], rates, draw["mature_survival"])
        return table[cohorts.birth, mark]

    def log_likelihood(self, cohorts: Cohorts, mark: np.ndarray, seen_as: np.ndarray) -> np.ndarray:
        """The log likelihood of each history.

        With only life and death hidden, a running pair of sums does it.
        """
        chance = self.recorded[mark[:, None], cohorts.age.clip(0, PLUS_AGE), seen_as]
        chance = np.where(cohorts.watched, chance, 1)
        alive, dead = np.ones(len(cohorts)), np.zeros(len(cohorts))
        for survival, recorded, unseen in zip(
            self.survival(cohorts, mark).T, chance.T, seen_as.T == UNSEEN, strict=True
        ):
            alive, dead = alive * survival * recorded, (dead + alive * (1 - survival)) * unseen
        return np.log(alive + dead)

    def simulate(self, cohorts: Cohorts, mark: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Random histories: what each animal is seen as, by animal and season."""
        alive = self.survival(cohorts, mark).cumprod(axis=1) > rng.random((len(cohorts), 1))
        row, season = np.nonzero(alive & cohorts.watched)
        age = (season - cohorts.birth[row]).clip(max=PLUS_AGE)
        seen_as = np.zeros(alive.shape, dtype=int)
        seen_as[row, season] = markov.choose(self.recorded[mark[row], age], rng)
        return seen_as

    def simulate_everything(
        self, found: Observations, female_share: float, rng: np.random.Generator
    ) -> Observations:
        """Histories, dead pups, census and tag counts like the real ones in size. Without
        `searched`, no pup is found dead: the paper's model does not say how many would be."""
        census, start = found.census.copy(), found.census_start
        expected = pup_production(self.draw, self.draw["pup_survival"][start:-1], female_share)
        counts = simulated_census(expected, self.draw.get("census_cv", 0), rng)
        census[start:] = np.where(np.isnan(census[start:]), np.nan, counts)
        given_a_tag = self.tags * np.array([1, 1, 0]) / (1 - self.tags[:, 2:])
        cohorts, mark, dead = found.cohorts, found.mark, 0 * found.living_pups
        if self.found_dead.any():
            marked = found.living_pups + found.found_dead
            dead = rng.binomial(marked, self.found_dead)
            cell = 3 * cohorts.birth + mark
            alike = [np.flatnonzero(cell == place) for place in range(marked.size)]
            rows = np.concatenate(list(map(np.resize, alike, (marked - dead).ravel())))
            cohorts, mark = cohorts.take(rows), mark[rows]
        return replace(
            found,
            cohorts=cohorts,
            mark=mark,
            seen_as=self.simulate(cohorts, mark, rng),
            dead_pups=dead.sum(axis=1),
            dead_by_mark=dead,
            census=census,
            tag_counts=rng.multinomial(
                found.tag_counts.sum(axis=2), np.array([self.tags, given_a_tag])
            ),
        )

    def expected_resightings(
        self, cohorts: Cohorts, mark: np.ndarray, repeats: np.ndarray
    ) -> np.ndarray:
        """By mark, class and season, for `repeats` animals like each of these."""
        there = self.survival(cohorts, mark).cumprod(axis=1) * cohorts.watched * repeats[:, None]
        chances = self.recorded[mark[:, None], cohorts.age.clip(0, PLUS_AGE), 1:]
        return np.einsum("nm,nt,ntc->mct", np.eye(3)[mark], there, chances)


def resightings(mark: np.ndarray, seen_as: np.ndarray) -> np.ndarray:
    """Counts by mark, class and season."""
    row, season = np.nonzero(seen_as)
    counts = np.zeros((3, len(CLASSES), seen_as.shape[1]), dtype=int)
    np.add.at(counts, (mark[row], seen_as[row, season] - 1, season), 1)
    return counts
