"""The lifetime model against enumeration, published values and known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import integrate, stats
from scipy.special import expit
from support.exports import SHARED, needs_shared, write_tables
from support.models import evaluate, random_point, sample, stan_log_likelihood, without_likelihood
from support.reports import (
    assert_released_templates_render,
    assert_word_matches_html,
    build,
    own_example,
    words,
)
from support.workflow import QUICK

import pakake
from pakake.cohorts import Cohorts
from pakake.engines.embedded import compile_model
from pakake.engines.inputs import StanInput
from pakake.fitting.files import each_draw
from pakake.lifetime._declaration import PRIORS
from pakake.lifetime.analysis import label_draws
from pakake.lifetime.process import Observations, Sums, prior_survival, simulate
from pakake.lifetime.stan_data import stan_input
from pakake.report._common.verdict import failed_checks
from pakake.report.lifetime.figures import figures
from pakake.resources import ROOT
from pakake.simulation.lifetime import RATES, simulate_cohort


def lifetime_density(age):
    return 0.8 * stats.expon.pdf(age, scale=8) + 0.2 * stats.norm.pdf(age, 25, 3)


def test_the_prior_has_its_published_values():
    np.testing.assert_allclose(prior_survival([1, 4, 10]), [0.906, 0.685, 0.429], atol=5e-4)


def enumerated(draw, found, animal, constrained):
    """The joint chance of her record with each whole lifetime and recruitment age."""
    n = found.n_ages
    lifetimes = [
        integrate.quad(lifetime_density, k, k + 1 if k < n - 1 else 400)[0] for k in range(n)
    ]
    ages = stats.lognorm(
        draw.get("recruitment_log_sd", 1), scale=np.exp(draw.get("recruitment_log_mean", 0))
    )
    joint = np.outer(lifetimes, np.diff(np.r_[0, ages.cdf(np.arange(n - 1)), 1]))
    lives, recruits = np.indices(joint.shape)
    if constrained:
        joint *= (recruits <= lives) + 0.5 * (recruits == lives + 1)
    for t in np.flatnonzero(found.cohorts.watched[animal]):
        alive, parous = (
            (t - found.cohorts.birth[animal] <= lives),
            (t - found.cohorts.birth[animal] >= np.maximum(recruits, found.first_pupping_age)),
        )
        own = sum(t - found.cohorts.birth[animal] >= start for start in found.class_starts)
        psi = draw["sighting_by_age"][own] if found.class_starts else draw["sighting"]
        p = psi * draw.get("seen_with_pup", 0) / draw["sighting"]
        if found.with_pup[animal, t]:
            joint *= alive * parous * p
        else:
            joint *= alive * (psi - parous * p) if found.seen[animal, t] else 1 - alive * psi
    return joint


@pytest.mark.parametrize(("first_age", "class_starts"), [(1, ()), (5, (2, 6))])
@pytest.mark.parametrize(("pupping", "constrained"), [(False, False), (True, False), (True, True)])
def test_the_likelihood_and_each_animals_posterior_equal_enumeration(
    pupping, constrained, first_age, class_starts
):
    cohorts = Cohorts.of_sizes(
        {2000: 14, 2003: 8, 2011: 1}, 2011, [2001, 2002, 2004, 2005, 2007, 2008, 2009, 2011]
    )
    cohorts.last[:2] = 8
    blank = Observations(cohorts, cohorts.watched, cohorts.watched, pupping, first_age)
    found = simulate(
        blank, RATES if pupping else {"sighting": 0.5}, False, np.random.default_rng(1)
    )
    assert found.with_pup.any() == pupping
    found = replace(found, class_starts=class_starts)
    given = stan_input(found, constrained)
    point = random_point(given, 1)
    evaluated = evaluate(compile_model(given), point)
    draw = next(each_draw(label_draws(evaluated)))
    draw["sighting_by_age"] = evaluated["sighting_by_age"][0, 0]
    joint = np.array(
        [enumerated(draw, found, animal, constrained) for animal in range(len(cohorts))]
    )
    total = joint.sum(axis=(1, 2))
    log_likelihood, lifetime, recruitment = Sums(found, constrained).posterior(draw)
    np.testing.assert_allclose(log_likelihood, np.log(total), atol=1e-8)
    np.testing.assert_allclose(lifetime, joint.sum(axis=2) / total[:, None], atol=1e-8)
    np.testing.assert_allclose(recruitment, pupping * joint.sum(axis=1) / total[:, None], atol=1e-8)
    assert stan_log_likelihood(given, point) == pytest.approx(np.log(total).sum(), abs=1e-7)


def test_the_priors_are_the_stated_ones():
    draws = label_draws(
        sample(without_likelihood(stan_input(simulate_cohort(1, 0.1), False)), draws=3000)
    )
    rng = np.random.default_rng(1)
    psi, p = rng.beta(2, 2, 10**5), rng.beta(1.5, 4.5, 10**5)
    stated = {
        "sighting": psi[p < psi],
        "seen_with_pup": p[p < psi],
        "recruitment_log_mean": rng.normal(1.6, 0.25, 10**5),
    }
    stated["recruitment_log_sd"] = np.sqrt(stats.invgamma(3).rvs(10**5, rng))
    for name, values in stated.items():
        assert stats.ks_2samp(draws[name].data.ravel(), values).statistic < 0.025, name


def test_recruitment_age_is_recovered_by_default_and_biased_down_by_the_constraint():
    found = simulate_cohort(1, 8)
    free, constrained = (
        label_draws(sample(stan_input(found, c), chains=2, warmup=200, draws=300))
        for c in (False, True)
    )
    for name, true in RATES.items():
        assert abs(free[name].mean() - true) < 3 * free[name].std(), name
    assert constrained["recruitment_log_mean"].max() < RATES["recruitment_log_mean"] - 0.3


@needs_shared
def test_the_real_1991_cohort_gives_lifetimes_alone(tmp_path):
    settings = yaml.safe_load((ROOT / "docs/examples/san_miguel.yaml").read_text())
    settings["data"]["histories"] = str(SHARED / "san_miguel/females.csv")
    results = build(tmp_path, settings | {"checks": QUICK["checks"]}, "lifetime")
    psi = results.row(results.plan.fits[0], "sighting")
    assert psi[["q2.5", "mean", "q97.5"]].tolist() == pytest.approx(
        [0.451, 0.478, 0.505], abs=0.003
    )
    assert psi["mean"] == pytest.approx(0.478, abs=0.0012)
    assert "this report gives lifetimes alone" in words(results)
    assert [figure.key for figure in figures(results)] == ["lifetime", "sightings"]
    assert "the sighting-by-age model leads" in words(results)
    assert len(pd.read_csv(results.layout.table("lifetime", "animals"))) == 259


@pytest.mark.studies
def test_the_example_report_lists_each_animal(tmp_path):
    results = build(tmp_path, own_example(tmp_path, 0.3, **QUICK), "lifetime")
    assert_released_templates_render(results)
    assert_word_matches_html(results)
    table = pd.read_csv(results.layout.table("lifetime", "animals"))
    assert (table["lifetime_q2.5"] >= table["age_last_seen"]).all()
    mothers = table.dropna(subset="age_first_with_pup")
    assert (
        len(mothers) and (mothers["recruitment_age_q97.5"] <= mothers["age_first_with_pup"]).all()
    )
    assert [figure.key for figure in figures(results)] == ["lifetime", "recruitment", "sightings"]
    assert "the free model leads" in words(results)
    assert "recruit before she dies lowers the median age" in words(results)


@pytest.mark.studies
def test_pups_that_cleaning_clears_do_not_raise_the_recruitment_age(tmp_path):
    settings = own_example(tmp_path, 8, age_classes=[6, 15], checks=QUICK["checks"])
    results = build(tmp_path, settings, "lifetime")
    row = results.row(results.plan.fits[0], "recruitment_log_mean")
    assert abs(row["mean"] - RATES["recruitment_log_mean"]) < 3 * row["sd"]


def test_an_animal_found_dead_is_not_reported_alive(tmp_path):
    rows = ["animal_id,season,birth_season,dead", "A,2000,2000,", "A,2003,2000,", "A,2004,2000,yes"]
    rows += ["B,2000,2000,", "B,2003,2000,", "C,2000,2000,", "C,2005,2000,"]
    data = write_tables(tmp_path, histories="\n".join(rows))
    results = build(tmp_path, QUICK | {"data": data}, "lifetime")
    table = pd.read_csv(results.layout.table("lifetime", "animals"), index_col="animal_id")
    dead, unseen, seen = table["chance_alive_in_last_season"]
    assert 0 == dead < unseen < seen == 1
    assert table.loc["A", "lifetime_q97.5"] == 4


def test_the_priors_that_the_report_states_are_stans():
    given = stan_input(simulate_cohort(1, 0.05), False)
    data = given.data | {"root_count": [0.0] * given.data["n_root"]}
    model, priors = compile_model(StanInput("lifetime", data, given.guess)), PRIORS

    def gap(point, priors):
        seen, share = expit(point[:2])
        variance = np.exp(2 * point[3])
        stated = (
            stats.beta.logpdf(seen, *priors.sighting)
            + stats.beta.logpdf(seen * share, *priors.with_pup)
            + stats.norm.logpdf(point[2], *priors.log_age_mean)
            + stats.invgamma.logpdf(
                variance, priors.log_age_variance[0], 0, priors.log_age_variance[1]
            )
        )
        jacobian = np.log(seen * (1 - seen) * seen * share * (1 - share) * variance)
        return model.log_prob_grad(point)[0] - stated - jacobian

    points = np.random.default_rng(1).normal(size=(3, 4))
    assert np.ptp([gap(point, priors) for point in points]) < 1e-8
    assert np.ptp([gap(point, replace(priors, with_pup=(2, 4))) for point in points]) > 0.01


@pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
def test_sighting_by_age_and_the_number_alive_are_recovered():
    """Lifetimes are drawn here, so the true number alive is known."""
    rng, ages = np.random.default_rng(1), np.arange(13)
    lifetime = np.searchsorted(-prior_survival(np.arange(1, 80)), -rng.random((1500, 1)))
    psi = np.array([1, 0.1, 0.2, 0.4, *[0.7] * 4, *[0.5] * 5])
    seen = (ages <= lifetime) & (rng.random((1500, 13)) < psi)
    table = pd.DataFrame({"ch": ["".join(row) for row in (1 * seen).astype(str)]})
    data = {"histories": table, "released_as_pups": True}
    settings = {"data": data, "sampler": {"chains": 1}, "checks": {"draws": 100, "replicates": 100}}
    free, by_age = (pakake.read(settings).fit(m, "lifetime") for m in ("free", "by_age"))
    rows = by_age.summary.query("quantity == 'sighting_by_age'")
    assert rows["age_class"].tolist() == ["1", "2", "3", "4-7", "8+"]
    assert (abs(rows["mean"] - [0.1, 0.2, 0.4, 0.7, 0.5]) < 3 * rows["sd"]).all()
    assert (failed_checks(by_age.checks), failed_checks(free.checks)[-1]) == (
        [],
        "sightings by age",
    )
    alive = by_age.check_draws["alive"]
    assert abs(alive.mean() - (lifetime >= 12).sum()) < 3 * alive.std() < 60
