"""The log posterior without a graph, against Stan's with one."""

import numpy as np
import pytest
from support.random_models import random_cases

from pakake.engines.embedded import compile_model
from pakake.tag_resight._posterior.climbing import highest
from pakake.tag_resight._posterior.density import Density
from pakake.tag_resight._process import loops


@pytest.fixture(scope="module")
def cases():
    with_errors = random_cases(6, with_states=True, misreads=True, false_pups=True)
    return random_cases(12) + random_cases(24, with_states=True) + with_errors


def points(given, count):
    return [np.concatenate(list(one.values())) for one in given.starting_values(count, seed=5)]


def assert_as_stans(case):
    density, stan = Density(case.design), compile_model(case.given)
    for point in points(case.given, 3):
        (ours, our_slope), (theirs, their_slope) = density(point), stan.log_prob_grad(point)
        assert ours == pytest.approx(theirs, abs=1e-7)
        np.testing.assert_allclose(our_slope, their_slope, atol=1e-7)


def test_the_density_and_its_gradient_are_stans(cases):
    assert any(np.any(case.design.encounters.joined) for case in cases)
    assert any(np.any(case.design.encounters.found_dead) for case in cases)
    for case in cases:
        assert_as_stans(case)


def test_that_would_show_a_backward_pass_that_left_out_the_days_searched(cases, monkeypatch):
    backward = loops.backward

    def forgetful(*arguments):
        counts = backward(*arguments)
        return counts._replace(days_searched=counts.days_seen)

    monkeypatch.setattr(loops, "backward", forgetful)
    with pytest.raises(AssertionError):
        assert_as_stans(cases[0])


def test_a_mode_is_one_that_stan_cannot_climb_from(cases):
    for case in cases[::3]:
        peak = highest(Density(case.design), points(case.given, 2))
        higher = compile_model(case.given).optimize(init=peak.at, iter=5000)
        assert higher.lp == pytest.approx(peak.height, abs=0.01)


def test_the_curvature_is_that_of_stans_density(cases):
    for case in cases[::9]:
        density, stan = Density(case.design), compile_model(case.given)
        (point,), sd = points(case.given, 1), density.guessed_sd
        direction = np.random.default_rng(0).standard_normal(len(sd))
        below, here, above = (
            stan.log_prob_grad(point + step * sd * direction)[0] for step in (-1e-3, 0, 1e-3)
        )
        expected = (2 * here - below - above) / 1e-6
        assert direction @ density.curvature(point) @ direction == pytest.approx(expected, rel=1e-3)


def test_a_start_that_the_data_rule_out_gives_no_mode(cases):
    density = Density(cases[0].design)
    assert highest(density, [np.full(len(density.guessed_sd), 1e4)]) is None
