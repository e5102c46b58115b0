"""The sampler's own scale for skewed parameters: it must speed sampling and change nothing else."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from pakake.config import load_config
from pakake.engines import _warping, embedded, run
from pakake.engines.choice import choose_engine
from pakake.engines.inputs import StanInput
from pakake.fitting.diagnostics import ess_bulk

# Logits of Beta variables: rates that may well be 1 or 0, and one that is well known.
A, B = np.array([40, 1, 30, 200, 0.7]), np.array([0.7, 60, 1, 100, 25])
PROGRAM = """
data {
  vector[5] a;
  vector[5] b;
}
parameters {
  vector[2] first;
  vector[3] second;
  vector[0] none;
}
transformed parameters {
  vector[5] x = append_row(first, second);
}
model {
  target += dot_product(a, log_inv_logit(x)) + dot_product(b, log1m_inv_logit(x));
}
"""


@pytest.fixture
def sample(monkeypatch):
    monkeypatch.setattr(embedded, "source", lambda _: PROGRAM)
    guess = {name: (np.zeros(n), 1) for name, n in (("first", 2), ("second", 3), ("none", 0))}
    settings = load_config({"sampler": {"draws": 2500}}).sampler

    def sample(program="tag_resight"):
        given = StanInput.build(program, {"a": A, "b": B}, guess)
        return run.sample(choose_engine("stanli"), given, settings)

    return sample


def largest_gap(draws):
    """Between the distribution of the draws and the true one."""
    rates = expit(draws["x"]).reshape(-1, 5).T
    return max(
        stats.kstest(x, "beta", shape).statistic for x, *shape in zip(rates, A, B, strict=True)
    )


def test_the_draws_have_the_known_distribution_and_cost_fewer_gradients(sample):
    warped, plain = sample(), sample("another")
    assert warped.columns == plain.columns and largest_gap(warped) < 0.025
    gains = [ess_bulk(one["x"]).min() / one["n_leapfrog__"].sum() for one in (warped, plain)]
    assert gains[0] > 1.5 * gains[1]


def test_without_its_jacobian_they_would_not(sample, monkeypatch):
    whole = _warping.warped_source
    monkeypatch.setattr(
        _warping, "warped_source", lambda code: whole(code).replace("+= warp_log_slope", "+= 0")
    )
    assert largest_gap(sample()) > 0.05


def test_the_inverse_holds_far_into_both_tails():
    smooth = [[1, 0.01, 0.4, 1, 2], [-3, 0.5, 2, -1, -1], [0, 2, 0, 1, 0]]
    warp = _warping.Warp(*np.hstack([smooth, [[0, 0, 1], [0, 0, 1], [3, 0.1, 0.1]]]).T)
    values = np.array([[-50.0] * 3, [0.1] * 3, [400] * 3])
    np.testing.assert_allclose(warp(warp.inverse(values)), values, atol=1e-6)


TWO_MODES = """
data {
}
parameters {
  vector[1] x;
  vector[10] others;
}
transformed parameters {
}
model {
  target += log_mix(0.97, normal_lpdf(x[1] | 0, 1), normal_lpdf(x[1] | 7, 1));
  others ~ std_normal();
}
"""


def test_chains_cross_to_a_small_second_mode_and_give_it_its_share(monkeypatch):
    monkeypatch.setattr(embedded, "source", lambda _: TWO_MODES)
    guess = {"x": (np.zeros(1), 1), "others": (np.zeros(10), 1)}
    settings = load_config({"sampler": {"draws": 2500}}).sampler
    warped, plain = (
        run.sample(choose_engine("stanli"), StanInput.build(name, {}, guess), settings)["x"] > 3.5
        for name in ("tag_resight", "another")
    )
    assert warped.mean() == pytest.approx(0.03, abs=0.008)
    assert np.diff(warped, axis=1).sum() > 5 * np.diff(plain, axis=1).sum()


def test_a_density_that_ends_at_a_wall_gives_a_curve_or_none():
    scores = _warping._FINE_SCORES
    curve = _warping._fitted_curve(scores, np.minimum(scores, 3.5), _warping._JUMPS)
    assert curve is None or np.isfinite(curve).all()
