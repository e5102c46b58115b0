"""Enumeration, the NumPy forward algorithm and Stan give one likelihood; priors are as stated."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support.enumeration import DEAD, NaiveModel
from support.models import (
    evaluate,
    random_point,
    random_study,
    small_variant,
    stan_log_likelihood,
    without_likelihood,
)

from pakake.engines.embedded import compile_model
from pakake.kernel.graph import Graph, ImpossibleHistoryError
from pakake.kernel.markov import sample_states
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.rates import rate_draws
from pakake.tag_resight.replicates import conditional_deviance, replicate
from pakake.tag_resight.stan_data import stan_input

AGE_TERMS = ["classes", "linear", "constant", "quadratic"]
AGE_TERMS += ["spline1_adult", "spline2_adult", "spline1_all", "spline2_all"]


class Case:
    def __init__(self, variant, seed, spread=1, **size):
        self.design, self.histories = random_study(variant, seed, **size)
        self.given = stan_input(self.design)
        self.point = spread * random_point(self.given, seed)
        self.posterior = label_draws(self.design, evaluate(compile_model(self.given), self.point))
        self.process = Process(self.design, next(rate_draws(self.design, self.posterior, 1)))
        effort = dict(zip(self.design.seasons, self.design.effort.tolist(), strict=True))
        self.naive = NaiveModel(variant, effort, self.posterior)

    def paths(self):
        return [self.naive.paths(rows) for _, rows in self.histories.groupby("animal_id")]

    def assert_all_agree(self):
        enumerated = np.log([sum(paths.values()) for paths in self.paths()])
        distinct, which = self.design.encounters.distinct()
        forward = self.process.log_likelihood(distinct)[which]
        np.testing.assert_allclose(forward, enumerated, rtol=0, atol=1e-8)
        assert stan_log_likelihood(self.given, self.point) == pytest.approx(forward.sum(), abs=1e-8)


@pytest.mark.parametrize("conventions", ["text", "appendix"])
@pytest.mark.parametrize("zero_inflation", [False, True])
@pytest.mark.parametrize("age", AGE_TERMS)
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_every_variant_equals_enumeration(age, zero_inflation, conventions, seed):
    variant = small_variant(age=age, zero_inflation=zero_inflation, conventions=conventions)
    Case(variant, seed).assert_all_agree()


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    age=st.sampled_from([None, "constant", "classes", "linear"]),
    resighting=st.sampled_from(["season_age", "season", "constant"]),
    switches=st.fixed_dictionaries(
        dict.fromkeys(["breeding", "tag_loss", "year_effects", "zero_inflation"], st.booleans())
    ),
)
def test_parts_that_drop_out_leave_the_likelihood_right(seed, age, resighting, switches):
    if age is None and resighting == "season_age":
        resighting = "season"
    variant = small_variant(
        age=age or "constant", ages=bool(age), resighting=resighting, **switches
    )
    Case(variant, seed).assert_all_agree()


def test_model_data_do_not_depend_on_the_last_bits_of_linear_algebra(monkeypatch):
    """Idle seasons give tied eigenvalues, whose vectors rounding error would otherwise choose."""
    design, _ = random_study(small_variant(age="spline2_all"), 1, animals=4, seasons=9)
    expected, eigh, rng = stan_input(design).to_json(), np.linalg.eigh, np.random.default_rng(1)

    def noisy(matrix):
        values, vectors = eigh(matrix + 1e-15 * rng.normal(size=matrix.shape))
        return values, vectors * rng.choice([-1, 1], len(values))

    monkeypatch.setattr(np.linalg, "eigh", noisy)
    assert stan_input(design).to_json() == expected


def test_the_graph_refuses_a_history_that_no_path_gives():
    with pytest.raises(ImpossibleHistoryError):
        Graph(1, lambda occasion, state: []).add("alive", ["seen"])


@pytest.mark.parametrize("uniform_rates", [False, True])
def test_the_reparameterised_prior_is_the_stated_one(uniform_rates):
    """Stan's density must be the stated density times a numerical Jacobian, up to a constant."""
    priors = {"age_term": {"mean": 0.4, "sd": 2}, "year_sd_max": 3, "knot_sd_scale": 0.3}
    priors |= {"sighting": [2, 5], "availability": [4, 2], "one_tag": [2, 7], "two_tags": [2, 3, 6]}
    priors |= {"log_odds_ratio_sd": 1.5, "uniform_rates": uniform_rates}
    priors |= {"breeding_again": [4, 3], "survival_contrast_sd": 0.6} if uniform_rates else {}
    variant = small_variant(age="spline1_all", zero_inflation=True, priors=priors)
    design, _ = random_study(variant, 5, animals=30)
    given = without_likelihood(stan_input(design))
    model = compile_model(given)

    def stated(point):
        draws = evaluate(model, point)
        draw = label_draws(design, draws).isel(chain=0, draw=0)
        parts = []
        for term, value in zip(design.terms, draw["coefficient"].data, strict=True):
            rate = ("survival", "breeding")[term.rate]
            level = stats.logistic() if uniform_rates else stats.norm(0.4, 2)
            if uniform_rates and (rate, term.bred, term.kind) == ("breeding", 1, "level"):
                value, level = stats.logistic.cdf(value), stats.beta(4, 3)
            scale = float(draw[f"{rate}_knot_sd"]) if term.kind == "knot" else 2
            parts.append((value, level if term.kind == "level" else stats.norm(0, scale)))
        for rate in ("survival", "breeding"):
            parts.append((draw[f"{rate}_knot_sd"].data, stats.halfnorm(scale=0.3)))
            parts.append((draw[f"{rate}_year_sd"].data, stats.uniform(0, 3)))
            parts.append((draw[f"{rate}_year_effect"].data, stats.norm(0, draw[f"{rate}_year_sd"])))
        free = draw["sighting"].data[draw["sighting_seen_by"] != "two tags"]
        parts += [(free, stats.beta(2, 5)), (draw["availability"].data, stats.beta(4, 2))]
        parts += [(draw["two_tag_log_odds_ratio"].data, stats.norm(0, 1.5))]
        parts += [(draw["tags_1_to_0"].data, stats.beta(2, 7))]
        parts += [
            (
                stats.logistic.cdf(
                    draws["probability_logit"][..., -2 * len(design.release_groups) :]
                ),
                stats.uniform(),
            )
        ]
        two = [float(draw["tags_2_to_0"]), float(draw["tags_2_to_1"])]
        adults = [f"survival, {state}, level at age 2" for state in ("breeder", "non-breeder")]
        gap = np.subtract(*draw["coefficient"].sel(term=adults).data) * uniform_rates
        values = np.concatenate([np.ravel(value) for value, _ in parts] + [two])
        return (
            values,
            lambda: (
                sum(prior.logpdf(value).sum() for value, prior in parts)
                + stats.norm.logpdf(gap, 0, 0.6)
                + stats.dirichlet.logpdf([*two, 1 - sum(two)], [2, 3, 6])
            ),
        )

    gaps = []
    for seed in range(2):
        point = random_point(given, seed)
        values, density = stated(point)
        jacobian = [(stated(point + step)[0] - values) / 1e-6 for step in 1e-6 * np.eye(len(point))]
        gaps.append(model.log_prob_grad(point)[0] - density() - np.linalg.slogdet(jacobian)[1])
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-3)


@pytest.mark.parametrize("conventions", ["text", "appendix"])
def test_sampled_states_follow_the_enumerated_posterior(conventions):
    case = Case(small_variant(zero_inflation=True, conventions=conventions), 11, animals=1)
    _, filtered, steps = case.process.filter(case.design.encounters)
    sampled = sample_states(filtered, steps, np.zeros(40_000, int), np.random.default_rng(1))
    counts = Counter(
        tuple(DEAD if s == 6 else divmod(s, 3) for s in path) for path in sampled.tolist()
    )
    paths = case.paths()[0]
    assert sum(chance > 0 for chance in paths.values()) > 1
    for path, chance in paths.items():
        assert counts[path] / len(sampled) == pytest.approx(chance / sum(paths.values()), abs=0.01)


@pytest.mark.parametrize("conventions", ["text", "appendix"])
def test_replicates_occur_as_often_as_their_likelihood(conventions):
    variant = small_variant(zero_inflation=True, conventions=conventions)
    case = Case(variant, 3, spread=0.2, animals=1)  # rates near 0 or 1 would give few histories
    releases = case.design.encounters.take(np.zeros(60_000, int))
    rng = np.random.default_rng(1)
    histories, deviance = replicate(case.process, releases, np.ones((4, 3)), rng)
    distinct, which = histories.distinct()
    likelihood, filtered, steps = case.process.filter(distinct)
    assert len(distinct) > 20
    np.testing.assert_allclose(np.bincount(which) / len(which), np.exp(likelihood), atol=0.006)
    # States sampled back from replicates are distributed as the states that made them.
    states = sample_states(filtered, steps, which, rng)
    assert conditional_deviance(case.process, histories, states, rng) == pytest.approx(
        deviance, rel=0.01
    )
