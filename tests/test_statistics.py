"""Diagnostics, summaries and growth rates against closed forms and brute force."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from pakake.config import load_config
from pakake.convergence import Convergence
from pakake.fitting import _batched
from pakake.fitting.diagnostics import convergence, ess_bulk, leave_one_out, rhat
from pakake.fitting.predictive import counts_p_value
from pakake.fitting.summary import summarise
from pakake.simulation.example import write_example
from pakake.tag_resight.growth import elasticity, growth_rate


def test_leave_one_out_equals_the_exact_answer_for_a_normal_mean():
    rng = np.random.default_rng(1)
    y = rng.normal(size=12)
    mean = rng.normal(y.mean(), 12**-0.5, 8000)
    elpd, k, _ = leave_one_out(np.vstack([stats.norm.logpdf(y[:, None], mean), np.zeros(8000)]))
    exact = stats.norm.logpdf(y, (y.sum() - y) / 11, np.sqrt(1 + 1 / 11))
    np.testing.assert_allclose(elpd, [*exact, 0], atol=0.02)
    assert k.max() < 0.7


def test_effective_size_matches_an_autoregression_and_rhat_sees_a_stray_chain():
    noise = np.random.default_rng(1).normal(size=(4, 5000, 1))
    draws = noise.copy()
    for t in range(1, 5000):
        draws[:, t] += 0.6 * draws[:, t - 1]
    assert ess_bulk(draws)[0] == pytest.approx(20_000 * 0.4 / 1.6, rel=0.1)
    assert not convergence(draws, np.zeros(3)).problems
    draws[0] += 1
    assert "R-hat" in convergence(draws, np.zeros(3)).problems[0]
    assert rhat(np.sort(noise[:1], axis=1))[0] > 1.5
    assert convergence(np.ones((4, 50, 2)), np.zeros(3)).problems


@pytest.mark.parametrize("length", [21, 60, 1000])
def test_diagnostics_and_leave_one_out_equal_arviz(length):
    from arviz_stats.base import array_stats

    draws = np.random.default_rng(length).standard_t(3, size=(40, 4, length))
    for t in range(1, length):
        draws[..., t] += np.linspace(-0.7, 0.99, 40)[:, None] * draws[..., t - 1]
    draws[::3] = draws[::3].round()  # ties
    draws[5, 0] += 3
    np.testing.assert_allclose(_batched.rhat(draws), array_stats.rhat(draws))
    np.testing.assert_allclose(_batched.ess_bulk(draws), array_stats.ess(draws))
    np.testing.assert_allclose(
        _batched.ess_tail(draws), array_stats.ess(draws, method="tail", prob=0.05)
    )
    log_prior, powers = -(draws[1] ** 2) / 9, (1 / 1.01, 1.01)
    weights = [np.exp((power - 1) * log_prior) for power in powers]
    theirs = [array_stats.power_scale_sense(one, *weights, *powers) for one in draws[1::3]]
    np.testing.assert_allclose(_batched.prior_sensitivity(draws[1::3], log_prior), theirs, 1e-4)
    likelihood = -np.abs(draws[1::3]) / 3
    ours = leave_one_out(likelihood.reshape(len(likelihood), -1))
    np.testing.assert_allclose(ours, array_stats.loo(likelihood), rtol=1e-6)


def test_each_threshold_is_enforced():
    assert not Convergence(1.01, 400, 0).problems
    for failing in ((1.0101, 400, 0), (1.0, 399.9, 0), (1.0, 400, 1), (float("nan"), 400, 0)):
        assert len(Convergence(*failing).problems) == 1


def test_a_summary_keeps_each_value_with_its_keys():
    noise = np.random.default_rng(1).normal(size=(2, 2, 20_000, 3))
    centre = np.array([[10, 20, 30], [40, 50, np.nan]])[:, None, None, :]
    keys = {"bred": [0, 1], "season": [2001, 2002, 2003]}
    table = summarise(
        {"x": xr.DataArray(noise + centre, keys, ("bred", "chain", "draw", "season"))}
    )
    assert table[["bred", "season"]].to_numpy().tolist() == [
        [0, 2001],
        [0, 2002],
        [0, 2003],
        [1, 2001],
        [1, 2002],
    ]
    np.testing.assert_allclose(table["mean"], [10, 20, 30, 40, 50], atol=0.02)
    for column in ("q2.5", "q25", "q50", "q75", "q97.5"):
        np.testing.assert_allclose(
            table[column] - table["mean"], stats.norm.ppf(float(column[1:]) / 100), atol=0.04
        )


def test_the_check_of_counts_is_uniform_when_true_and_small_when_not():
    rng = np.random.default_rng(1)
    replicates = rng.poisson([5, 20, 80], (1000, 3))
    values = [counts_p_value(replicates, rng.poisson([5, 20, 80])) for _ in range(300)]
    assert stats.kstest(values, "uniform").pvalue > 0.01
    assert counts_p_value(replicates, np.array([30, 20, 55])) == 0


def test_growth_equals_a_hand_solved_case():
    """Pups survive at 0.5 and all breed from age 1; adults survive at 0.8. Then one year's pups
    are half of its adults, and adults grow by 0.8 + 0.5 * 0.5."""
    survival = np.array([[0.5, 0.5], [0.8, 0.8]])
    assert growth_rate(survival, np.ones((2, 2)), 0.5) == pytest.approx(1.05)
    pups = np.array([[True, True], [False, False]])
    assert elasticity(survival, np.ones((2, 2)), 0.5, 0, pups) == pytest.approx(
        0.25 / 1.05, abs=1e-5
    )
    assert growth_rate(survival, np.zeros((2, 2)), 0.5) == pytest.approx(0.8)


def test_growth_is_the_dominant_eigenvalue():
    survival, breeding = np.random.default_rng(1).random((2, 30, 6, 2))
    for s, b, found in zip(survival, breeding, growth_rate(survival, breeding, 0.45), strict=True):
        matrix = np.zeros((6, 2, 6, 2))
        for age, bred in np.ndindex(6, 2):
            breeds = s[age, bred] * b[age, bred]
            matrix[min(age + 1, 5), :, age, bred] = s[age, bred] - breeds, breeds
            matrix[0, 0, age, bred] = 0.45 * breeds
        assert found == pytest.approx(
            np.abs(np.linalg.eigvals(matrix.reshape(12, 12))).max(), abs=1e-9
        )
    everything = np.ones((6, 2), bool)
    np.testing.assert_allclose(elasticity(survival, breeding, 0.45, 0, everything), 1, atol=1e-6)


@pytest.mark.parametrize("max_age", [3, 5, 25])
def test_growth_with_a_last_age_is_the_eigenvalue_of_a_matrix_that_ends_there(max_age):
    survival, breeding = np.random.default_rng(1).random((2, 30, 6, 2))
    found = growth_rate(survival, breeding, 0.45, max_age)
    ages = np.arange(max_age + 1).clip(max=5)
    ending = survival[:, ages] * (np.arange(max_age + 1) < max_age)[:, None]
    np.testing.assert_allclose(found, growth_rate(ending, breeding[:, ages], 0.45), atol=1e-9)
    assert (found < growth_rate(survival, breeding, 0.45)).all()
    assert not growth_rate(survival, 0 * breeding, 0.45, max_age).any()


def test_prior_sensitivity_follows_the_priors_share_of_the_precision():
    """A standard normal prior on a normal mean, with data that add nothing and that add 99."""
    noise = np.random.default_rng(1).normal(size=(4, 1000))
    found = [
        summarise({"x": xr.DataArray(x, dims=("chain", "draw"))}, -0.5 * x**2)["prior_sensitivity"]
        for x in (noise, noise / 10)
    ]
    assert found[0].item() > 0.05
    assert found[1].item() == pytest.approx(found[0].item() / 100, rel=0.05)


def test_growth_matches_a_long_simulated_population():
    rng, ages = np.random.default_rng(1), np.arange(60)
    survival = np.where(ages[:, None] < 4, 0.8, [0.9, 0.95]) - 0.15 * (ages[:, None] >= 15)
    breeding = np.where(ages[:, None] < 3, 0, [0.4, 0.75])
    females, totals = np.full((60, 2), 10**7), []
    for _ in range(300):
        alive = rng.binomial(females, survival)
        breeders = rng.binomial(alive, breeding).sum(axis=1)
        older = np.column_stack([alive.sum(axis=1) - breeders, breeders])
        females = np.vstack([[rng.binomial(breeders.sum(), 0.5), 0], older[:-1]])
        totals.append(females.sum())
    simulated = (totals[-1] / totals[-101]) ** 0.01
    assert growth_rate(survival[:18], breeding[:18], 0.5) == pytest.approx(simulated, abs=2e-4)


def test_the_examples_pup_counts_fall_as_its_true_rates_imply(tmp_path):
    write_example(tmp_path, load_config({}).example)
    true, counts = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("truth", "pup_production"))
    means = true.groupby(["quantity", "age", "bred"])["value"].mean()
    rates = [means[rate].unstack().fillna(0).to_numpy() for rate in ("survival", "breeding")]
    counts = counts[counts["season"] >= 1998]
    trend = np.exp(np.polyfit(counts["season"], np.log(counts["pups"]), 1)[0])
    assert trend == pytest.approx(growth_rate(*rates, 0.5, 35), abs=0.015)
