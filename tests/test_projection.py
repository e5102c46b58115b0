"""The projection engine, against the values of a separate implementation and closed forms."""

import numpy as np
import pytest

from pakake._projection import measures
from pakake._projection.engine import Stages, Year, a_year_on, killed

PUP, YOUNG, ADULT = range(3)
SURVIVAL, STABLE = np.array([0.5, 0.85, 0.9]), np.array([0.173901, 0.246431, 0.579669])


def three_stages(ages=1):
    """A quarter of the young mature each year. With several `ages`, each stage is split by age."""
    age, kind = np.indices((ages, 3)).reshape(2, -1)
    later = 3 * (age + 1).clip(max=ages - 1)
    leads_to = later[:, None] + np.array([[YOUNG, YOUNG], [YOUNG, ADULT], [ADULT, ADULT]])[kind]
    stages = Stages(age, leads_to, 0 * age, np.zeros((1, 1), int), np.ones((1, 1)))
    outcomes = np.array([[1, 0], [0.75, 0.25], [1, 0]])[kind]
    return stages, Year(SURVIVAL[kind], outcomes, 0.3 * (kind == ADULT), np.ones(1))


def test_growth_and_stable_shares():
    stages, year = three_stages()
    shares = measures.stable_structure(stages, year, np.ones((1, 3)), settled=1e-9)
    assert shares[0] == pytest.approx(STABLE, abs=1e-6)
    assert a_year_on(stages, year, shares).sum() == pytest.approx(0.9903387, abs=1e-6)


def test_generation_time():
    stages, year = three_stages(ages=200)
    shares = measures.stable_structure(stages, year, 0.9 ** stages.age[None], settled=1e-9)
    assert measures.generation_time(stages, year, shares) == pytest.approx(13.76928, abs=1e-3)


def test_extinction_by_demographic_chance():
    (stages, year), dice, draws = three_stages(), np.random.default_rng(1), 40_000
    females = np.tile([3, 4, 10], (draws, 1, 1))
    for _ in range(50):
        females = a_year_on(stages, year, females, dice=dice)
    extinct = (measures.total(females) == 0).mean()
    assert extinct == pytest.approx(0.110410, abs=3 * (0.11 * 0.89 / draws) ** 0.5)


def test_extra_deaths_and_the_number_that_a_goal_allows():
    (stages, year), females, adults = three_stages(), 4000 * STABLE[None], np.arange(3) == ADULT
    left = measures.share_left(stages, [year] * 20, females, adults, np.array(26))
    assert left == pytest.approx(0.825473, abs=2e-6)
    deaths = measures.bearable_deaths(stages, [year] * 20, females, adults, 0.825473)
    assert deaths == pytest.approx(26, abs=0.01)


def test_chance_widens_the_bearable_deaths_of_a_small_population():
    (stages, year), adults = three_stages(), np.arange(3) == ADULT
    spreads = []
    for size in (400, 40_000):
        females = np.tile((size * STABLE).round().astype(int), (2000, 1, 1))
        dice = np.random.default_rng(1)
        deaths = measures.bearable_deaths(stages, [year] * 20, females, adults, 0.825473, dice)
        assert np.median(deaths) == pytest.approx(26 * size / 4000, rel=0.02)
        spreads.append(deaths.std() / deaths.mean())
    assert spreads[0] / spreads[1] == pytest.approx(10, rel=0.25)


def test_the_killed_are_as_many_as_asked_and_in_proportion():
    living = np.tile([[10, 0, 30], [5, 5, 50]], (20_000, 1, 1))
    dead = killed(living, 7, np.random.default_rng(1))
    assert set(measures.total(dead)) == {7}
    assert dead.mean(axis=0) == pytest.approx(0.07 * living[0], abs=0.015)
    assert (killed(living, 1000, np.random.default_rng(1)) == living).all()


def test_potential_biological_removal():
    numbers = 10_000 * np.random.default_rng(1).lognormal(0, np.log(1.04) ** 0.5, 10**6)
    removal = measures.potential_biological_removal(numbers, 0.12, 0.5)
    assert removal == pytest.approx(253.92, abs=0.2)
