"""Years to come, and the females who live through them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from pakake._projection.engine import Year, a_year_on
from pakake._projection.measures import total
from pakake.config._scenario import Scenario
from pakake.tag_resight._outlook.population import Population


@dataclass(frozen=True, eq=False)
class Future:
    """One way in which the years may go on.

    Attributes:
        seasons: The past ones that it is like.
        seed: Futures with the same one have the same good and bad years.
        arrivals: By draw, a yearly factor on the numbers besides their births and deaths.
    """

    population: Population
    seasons: list[int]
    seed: int
    old_die_faster: bool = False
    arrivals: np.ndarray | None = None

    def years(self, count: int, scenario: Scenario | None = None) -> Iterator[Year]:
        """Each has new year effects. All else that varies by season, such as a covariate, is that
        of a past season at random. Each draw weighs those seasons in its own way (a Bayesian
        bootstrap), since so few of them leave their mean in doubt."""
        population, rng = self.population, np.random.default_rng([self.seed, 0])
        plain, year_effect = population.without_year_effects
        draws, past = (
            np.arange(len(plain)),
            np.flatnonzero(np.isin(population.seasons, self.seasons)),
        )
        weights = rng.dirichlet(np.ones(len(past)), len(draws)).cumsum(axis=1)[:, :-1]
        factor = factors(population, scenario or Scenario())
        for _ in range(count):
            season = past[(rng.random((len(draws), 1)) > weights).sum(axis=1)]
            effects = population.year_sds * rng.standard_normal(population.year_sds.shape)
            table = expit(
                logit(plain[draws, season]) + effects[draws[:, None, None], year_effect[season]]
            )
            yield self.year(np.minimum(table * factor, 1))

    def year(self, table: np.ndarray) -> Year:
        """From a table of the population's rates."""
        arrivals = None if self.arrivals is None else self.arrivals[:, None, None]
        return self.population.year(table, self.old_die_faster)._replace(arrivals=arrivals)

    @cached_property
    def usual_year(self) -> Year:
        """At the mean rates of its seasons."""
        return self.year(self.population.mean_table(self.seasons))

    @cached_property
    def stable(self) -> np.ndarray:
        """The females for each pup, if every year were the usual one."""
        return self.population.stable(self.usual_year)

    def paths(
        self, females: np.ndarray, count: int, scenario: Scenario | None = None
    ) -> dict[str, np.ndarray]:
        """Numbers by year from 0, and by draw. Whole numbers are subject to demographic chance."""
        population = self.population
        is_whole = np.issubdtype(females.dtype, np.integer)
        dice = np.random.default_rng([self.seed, 1]) if is_whole else None
        deaths, numbers = scenario.extra_deaths if scenario else 0, [counted(population, females)]
        for year in self.years(count, scenario):
            females = a_year_on(population.stages, year, females, deaths, dice)
            numbers.append(counted(population, females))
        return {name: np.array([one[name] for one in numbers]) for name in numbers[0]}


def counted(population: Population, females: np.ndarray) -> dict[str, np.ndarray]:
    """By draw: all females, the mature ones and the pups."""
    return {
        "females": total(females),
        "mature_females": total(females, population.mature),
        "female_pups": total(females, population.stages.age == 0),
    }


def factors(population: Population, scenario: Scenario) -> np.ndarray:
    """What the scenario multiplies each rate of a table by."""
    by_part = scenario.pup_survival, scenario.survival, scenario.survival, scenario.breeding, 1
    return np.take(by_part, population.part)
