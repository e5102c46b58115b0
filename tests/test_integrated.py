"""The integrated model against a 16-state forward algorithm, published values and known truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import minimize
from scipy.special import expit, logit
from support.exports import cleaned, write_tables
from support.models import evaluate, random_point, sample, stan_log_likelihood
from support.reports import (
    assert_released_templates_render,
    assert_word_matches_html,
    build,
    clean_for,
    own_example,
    words,
)
from support.workflow import QUICK, small_study

from pakake.cohorts import Cohorts
from pakake.config import load_config
from pakake.config._scenario import Scenario
from pakake.engines.embedded import compile_model
from pakake.errors import PakakeError
from pakake.fitting.files import each_draw
from pakake.integrated._scenarios import project, projections
from pakake.integrated.data import BREEDER, NON_BREEDER, UNKNOWN, Observations
from pakake.integrated.posterior import label_draws, quantities
from pakake.integrated.process import Process, pup_production, tag_shares
from pakake.integrated.stan_data import stan_input
from pakake.pipeline.families import integrated_models
from pakake.pipeline.layout import Fit
from pakake.report.integrated.figures import figures
from pakake.simulation import integrated as example

MODELS = integrated_models(load_config())
TABLE_6 = pd.read_csv(example.PUBLISHED / "tag_counts.csv")[
    ["double", "single", "missing"]
].to_numpy()
AGES = [0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8]
SCALES = {"pup_survival_sd": 0.8, "found_dead_sd": 1, "census_cv": 0.5}  # of half-normal priors
JUST_DEAD, DEAD = 14, 15


def transitions(draw, season):
    """The 16 x 16 matrix, from the state table."""
    matrix = np.zeros((16, 16))
    for state, age in enumerate(AGES):
        survival = [
            draw["pup_survival"][season],
            draw["immature_survival"],
            draw["mature_survival"],
        ][(age > 0) + (age > 3)]
        after = AGES.index(min(age + 1, 8))
        breeding = draw["breeding"][AGES[after] - 4] if after > 3 else 0
        matrix[state, after] = survival * (1 - breeding)
        matrix[state, after + 1] += survival * breeding
        matrix[state, JUST_DEAD] = 1 - survival
    matrix[[JUST_DEAD, DEAD], DEAD] = 1
    return matrix


def emissions(draw, tags, mark, record):
    chances = np.array([0.0] * 14 + [record == 0] * 2)
    for state, age in list(enumerate(AGES))[1:]:
        bred = state % 2
        seen = [1 - tags[age - 1, 2], draw["chip_read"], 1][mark] * draw["returning"][
            (age > 3) * (1 + bred)
        ]
        known = draw["status_recorded"][bred]
        records = (
            {1: seen}
            if age < 4
            else {(NON_BREEDER, BREEDER)[bred]: seen * known, UNKNOWN: seen * (1 - known)}
        )
        chances[state] = (records | {0: 1 - seen}).get(record, 0)
    return chances


def sixteen_state_likelihood(draw, tags, found):
    """Of each living pup, and of the dead. Under `text`, a death may be found."""
    cohorts, each, rho = found.cohorts, [], draw.get("found_dead")
    searched = found.searched("appendix" if rho is None else "text")
    for animal, birth in enumerate(cohorts.birth):
        states = np.eye(16)[0]
        for t in range(birth + 1, cohorts.last[animal] + 1):
            states = states @ transitions(draw, t - 1)
            if t == birth + 1 and searched[birth, found.mark[animal]]:
                states[JUST_DEAD] *= 1 - rho[birth]
            if cohorts.surveyed[t]:
                states = states * emissions(
                    draw, tags, found.mark[animal], found.seen_as[animal, t]
                )
        each.append(np.log(states.sum()))
    dead = sum(
        n * np.log(transitions(draw, t)[0, JUST_DEAD] * (1 if rho is None else rho[t]))
        for t, n in enumerate(found.dead_pups)
        if rho is None or t in cohorts.birth
    )
    return np.array(each), dead


def small(seed):
    rng = np.random.default_rng(seed)
    cohorts = Cohorts.of_sizes(
        {2000: 9, 2001: 6, 2006: 6, 2011: 2}, 2011, rng.choice(range(2001, 2012), 9)
    )
    cohorts.last[0] = 7
    mark, gaps = rng.integers(0, 3, len(cohorts)), np.where(rng.random((2, 12)) < 0.3, np.nan, 1)
    gaps[:, [3, 4, 9]] = 1
    hardy = example.RATES | {"pup_survival": np.full(12, 0.9), "immature_survival": 0.95}
    seen_as = Process(hardy, "text").simulate(cohorts, mark, rng)
    counts = rng.integers(0, 9, (2, 8, 3)) * np.array([[1, 1, 1], [1, 1, 0]])[:, None]
    dead = np.append(rng.integers(0, 3, 11), 0)
    return Observations(
        cohorts,
        mark,
        seen_as,
        dead,
        gaps[0] * rng.integers(90, 110, 12),
        gaps[1] * rng.random(12),
        counts,
    )


def at_random_point(found, model, seed):
    given = stan_input(found, model, 0.5)
    point = random_point(given, seed)
    return given, point, next(each_draw(label_draws(found, evaluate(compile_model(given), point))))


@pytest.mark.parametrize("conventions", ["text", "appendix"])
@pytest.mark.parametrize("name", ["base", "naive", "no_covariate", "reference"])
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_the_likelihood_equals_a_forward_algorithm_over_16_states(name, conventions, seed):
    found, model = small(seed), MODELS[name].model_copy(update={"conventions": conventions})
    given, point, draw = at_random_point(found, model, seed)
    process = Process(draw, conventions, found.searched(conventions))
    each, dead = sixteen_state_likelihood(draw, process.tags, found)
    given_not_found = each - np.log1p(-process.found_dead[found.cohorts.birth, found.mark])
    np.testing.assert_allclose(
        process.log_likelihood(found.cohorts, found.mark, found.seen_as),
        given_not_found,
        atol=1e-10,
    )
    assert stan_log_likelihood(given, point) == pytest.approx(each.sum() + dead, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "conventions"),
    [("sigma_0_8", "text"), ("sigma_0_8", "appendix"), ("no_covariate", "text")],
)
def test_the_whole_density_is_the_stated_one(name, conventions):
    """Up to a constant, with the Jacobian taken numerically."""
    found, model = (
        small(1),
        MODELS[name].model_copy(update={"conventions": conventions, "sigma": 0.8}),
    )
    stan = compile_model(stan_input(found, model, 0.5))

    def parameters(point):
        draw = next(each_draw(label_draws(found, evaluate(stan, point))))
        normal = (
            "mean_pup_survival",
            "immature_survival",
            "mature_survival",
            "breeding",
            "returning",
            "status_recorded",
        )
        normal = np.r_[
            *(np.ravel(logit(draw[n])) for n in normal),
            [draw[n] for n in ("covariate_intercept", "covariate_slope") if n in draw],
        ]
        females = draw["initial_females"]
        flat = ("chip_read", "first_year_tag_loss", "tag_loss", "tau", "mean_found_dead", *SCALES)
        flat = [*(draw[name] for name in flat if name in draw), *logit(draw.get("found_dead", []))]
        return (
            draw,
            normal,
            np.r_[
                normal,
                flat,
                logit(draw["pup_survival"]),
                females.sum(),
                females[1:] / females.sum(),
            ],
        )

    def stated(point):
        draw, normal, values = parameters(point)
        tags, pups = Process(draw, conventions).tags, logit(draw["pup_survival"])
        each, dead = sixteen_state_likelihood(draw, tags, found)
        total = (
            each.sum()
            + dead
            + stats.norm.logpdf(normal).sum()
            + (found.tag_counts[0] * np.log(tags)).sum()
        )
        total += (found.tag_counts[1] * np.log(tags / (1 - tags[:, 2:]))).sum()
        total += sum(stats.halfnorm.logpdf(draw[n], 0, s) for n, s in SCALES.items() if n in draw)
        if "found_dead" in draw:
            rho, middle = logit(draw["found_dead"]), logit(draw["mean_found_dead"])
            total += stats.norm.logpdf(rho, middle, draw["found_dead_sd"]).sum()
        sd = draw.get("pup_survival_sd") or 0.8 * np.sqrt(draw["tau"])
        total += stats.norm.logpdf(pups, logit(draw["mean_pup_survival"]), sd).sum()
        scale = np.nanstd(found.covariate, ddof=1) ** (2 if conventions == "appendix" else 1)
        if "tau" in draw:
            line = draw["covariate_intercept"] + draw["covariate_slope"] * pups
            standard = (found.covariate - np.nanmean(found.covariate)) / scale
            total += np.nansum(stats.norm.logpdf(standard, line, 0.8 * np.sqrt(1 - draw["tau"])))
        numbers = np.r_[draw["initial_females"], 0, 0]
        expected = [numbers[5:14:2].sum() / 2]
        total += stats.norm.logpdf(numbers[0], expected[0], np.sqrt(expected[0]))
        for t in range(found.census_start, 11):
            numbers = numbers @ transitions(draw, t)
            numbers[0] = numbers[5:14:2].sum() / 2
            expected.append(numbers[0])
        np.testing.assert_allclose(
            pup_production(draw, draw["pup_survival"][found.census_start : -1], 0.5), expected
        )
        sd = np.sqrt(expected + (draw.get("census_cv", 0) * np.array(expected)) ** 2)
        total += np.nansum(stats.norm.logpdf(found.census[found.census_start :], expected, sd))
        jacobian = [
            (parameters(point + step)[2] - values) / 1e-6 for step in 1e-6 * np.eye(len(point))
        ]
        return total + np.linalg.slogdet(jacobian)[1]

    points = [at_random_point(found, model, seed)[1] for seed in (1, 2)]
    gaps = [stan.log_prob_grad(point)[0] - stated(point) for point in points]
    assert gaps[0] == pytest.approx(gaps[1], abs=1e-3)


@pytest.mark.parametrize(
    ("conventions", "first_year", "later", "misfit"),
    [("text", 0.08235, 0.05897, 68.101), ("appendix", 0.13424, 0.04459, 119.846)],
)
def test_tag_loss_from_the_published_counts(conventions, first_year, later, misfit):
    def negative_log_likelihood(x):
        return -stats.multinomial.logpmf(
            TABLE_6, TABLE_6.sum(axis=1), tag_shares(*expit(x), conventions)
        ).sum()

    best = minimize(
        negative_log_likelihood, [-2, -3], method="Nelder-Mead", options={"xatol": 1e-7}
    )
    np.testing.assert_allclose(expit(best.x), [first_year, later], atol=1e-5)
    assert best.fun == pytest.approx(misfit, abs=1e-3)


def fitted(found, name, **changes):
    given = stan_input(found, MODELS[name].model_copy(update=changes), 0.5)
    return label_draws(found, sample(given, chains=1, warmup=200, draws=300))


@pytest.fixture(scope="module")
def from_the_model():
    """Everything simulated from the reference model at full size, dead pups included."""
    found, truth = example._simulate(np.random.default_rng(1), 1)
    return found, truth, {"reference": fitted(found, "reference")}


def errors(posterior, truth, name):
    return (posterior[name].mean(["chain", "draw"]) - truth[name]) / posterior[name].std(
        ["chain", "draw"]
    )


@pytest.mark.studies
@pytest.mark.xdist_group("integrated")
def test_data_from_the_model_recover_its_truth_and_the_papers_form_does_not(from_the_model):
    found, truth, fits = from_the_model
    assert found.dead_pups.sum() > 150
    for name in (*example.RATES, "pup_survival", "mean_found_dead", "census_cv"):
        assert (abs(errors(fits["reference"], truth, name)) < 3.5).all(), name
    papers = fitted(found, "reference", conventions="appendix")
    searched = found.dead_pups > 0
    assert errors(papers, truth, "pup_survival")[searched].mean() < -1
    assert abs(errors(fits["reference"], truth, "pup_survival")[searched].mean()) < 1


def test_a_scenario_equals_a_projection_worked_by_hand():
    """100 pups and 1,000 adults. A year on, 50 are aged 1, and 900 adults have 360 daughters."""
    draw = {"immature_survival": 0.8, "mature_survival": 0.9, "breeding": np.full(5, 0.8)}

    def after_a_year(**changes):
        females = np.r_[100.0, np.zeros(7), 1000]
        return project(females, draw, np.array([0.5]), 0.5, Scenario(**changes))[1, [0, 1, 8]]

    np.testing.assert_allclose(after_a_year(), [360, 50, 900])
    np.testing.assert_allclose(after_a_year(extra_deaths=95), [324, 45, 810])
    np.testing.assert_allclose(after_a_year(pup_survival=0.8, breeding=0.5), [180, 40, 900])
    np.testing.assert_allclose(after_a_year(survival=2), [400, 50, 1000])
    np.testing.assert_allclose(after_a_year(extra_deaths=5000), 0)


@pytest.mark.xdist_group("integrated")
def test_the_baseline_is_the_projection_and_scenarios_share_its_seasons(from_the_model):
    found, _, fits = from_the_model
    given = found, MODELS["reference"], fits["reference"], 0.5, 1
    scenarios = {"same": Scenario(), "disease": Scenario(pup_survival=0.8)}
    baseline, same, disease = projections(*given, scenarios)["pup_production"]
    own = quantities(*given)["pup_production"].sel(season=baseline["season"])
    np.testing.assert_allclose(baseline.transpose(*own.dims), own)
    assert (same == baseline).all() and (disease[:4] == baseline[:4]).all()
    assert (disease[4:] < baseline[4:]).all()  # once those pups are old enough to breed


@pytest.mark.xdist_group("integrated")
def test_a_projection_with_constant_rates_grows_at_the_matrixs_rate(from_the_model):
    found, _, fits = from_the_model
    posterior = fits["reference"].isel(chain=[0], draw=[0])
    model = MODELS["base"].model_copy(update={"projection_years": 100})
    pups = quantities(found, model, posterior, 0.5, 1)["pup_production"][0, 0]
    draw = next(each_draw(posterior))
    matrix = transitions(draw | {"pup_survival": [draw["mean_pup_survival"]]}, 0)[:14, :14]
    matrix[:, 0] = matrix[:, 5::2].sum(axis=1) / 2
    assert pups["season"][-1] == 2119
    assert float(pups[-1] / pups[-2]) == pytest.approx(
        np.abs(np.linalg.eigvals(matrix)).max(), abs=1e-6
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"pup_census": "season,pups\n2000,5\n2001,-5"},
            r"pup_census.csv, row 3: pups: a count cannot be negative",
        ),
        (
            {"pup_census": "season,pups\n2000,5\n1999/00,5"},
            r"pup_census.csv, row 3: season 2000 is repeated",
        ),
        (
            {"pup_census": "season,pups\n1980,5\n1981,5"},
            r"pup_census.csv does not overlap the histories",
        ),
        (
            {"covariate": "season,value\n2010,1\n2011,2\n2012,3"},
            r"covariate.csv does not overlap the histories",
        ),
        (
            {"covariate": 'season,value\n2000,"1,250"'},
            r"row 2: value: this comma could mark decimals or thousands",
        ),
        (
            {"tag_counts": "age,double,single,missing\n1,4,-1,0"},
            r"tag_counts.csv, row 2: single: a count cannot be",
        ),
    ],
)
def test_a_faulty_series_is_named(tmp_path, tables, message):
    data = write_tables(
        tmp_path, histories="animal_id,season,birth_season\nA,2000,2000\nA,2003,2000", **tables
    )
    with pytest.raises(PakakeError, match=message):
        cleaned({"data": data})


def test_statuses_marks_dead_pups_and_tag_counts_come_from_the_export(tmp_path):
    data = write_tables(
        tmp_path,
        taggings="""
            animal_id,date,tags,chip,brand
            A,1995-01-15,2,,
            A,2001-01-15,,,B1
            B,1996-01-15,2,c,
            Unseen,1996-01-15,2,,
            ZChipOnly,1996-01-15,0,d,
            ZRetagged,1996-01-15,2,,
            ZRetagged,1997-01-15,2,,
            Dead,2000-01-15,2,,
        """,
        sightings="""
            animal_id,date,tags,status,dead
            A,2000-01-15,1,3,
            A,2002-01-15,0,15,
            B,1999-01-15,0,,
            ZChipOnly,1999-01-15,0,,
            ZRetagged,1999-01-15,2,,
            B,2002-01-15,,8,
            Dead,2000-02-01,,,yes
        """,
        pup_census="season,pups\n1996,1 259.5\n1997,\n2002,900",
    )
    results = clean_for(tmp_path, {"data": data, "study": {"first_season": 1999}}, "integrated")
    found = Observations.read(results.layout, results.config.reports.integrated.statuses, 0.5)
    assert found.mark.tolist() == [0, 1, 0, 1, 0]
    assert found.seen_as[:3, 4:].tolist() == [
        [0, BREEDER, NON_BREEDER, UNKNOWN],
        [1, 0, 0, NON_BREEDER],
        [0] * 4,
    ]
    assert found.cohorts.surveyed.tolist() == [False] * 4 + [True] * 4
    assert found.dead_pups.tolist() == [0, 0, 0, 0, 0, 1, 0, 0]
    assert np.argwhere(found.tag_counts).tolist() == [[0, 2, 2], [0, 6, 2], [1, 4, 1]]
    np.testing.assert_array_equal(found.census, [np.nan, 1259.5, *[np.nan] * 5, 900])


@pytest.mark.studies
def test_the_example_report_has_its_figures_and_says_what_is_real(tmp_path):
    scenarios = {"=bycatch": {"extra_deaths": 26}}
    short = {"sigma_sweep": [0.8, 1.0], "recovery_replicates": 5, "scenarios": scenarios}
    settings = own_example(tmp_path, 0.3, **QUICK, reports={"integrated": short})
    settings["example"]["published_series"] = True
    example.write_integrated(tmp_path / "results/example/integrated", 1, 0.3, published=True)
    results = build(tmp_path, settings, "integrated")
    assert_released_templates_render(results)
    assert_word_matches_html(results)
    models = ["base", "naive", "reference", "no_covariate", "sigma_0_8"]
    assert [fit.model for fit in results.plan.fits] == models
    assert [figure.key.split("/")[0] for figure in figures(results)] == [
        "recovery", "sweep", "sweep", "trace", "census", "covariate", "breeding-share", "tags",
        "resightings", "discrepancy", "pup-survival", "pup-survival", "projection", "scenarios",
    ]  # fmt: skip
    text = words(results)
    assert "Partly simulated data. Real: the pup census (Edwards and Roberts 2021, Table 5)" in text
    assert "1996 1,342.5 0.00" in text and "projected to" in text and "Pups in 2029" in text
    assert "their coefficient of variation falls" in text and "26 extra deaths a year" in text
    table = pd.read_csv(results.layout.table("integrated", "scenarios")).query("season == 2029")
    assert table["scenario"].tolist() == ["baseline", "'=bycatch"] * 2
    assert (table["ratio_q97.5"][1::2] < 1).all()


@pytest.mark.studies
def test_noise_gains_nothing_and_brands_say_nothing_of_chips_or_tags(tmp_path):
    example.write_integrated(tmp_path, 1, 0.3)
    histories = pd.read_csv(tmp_path / "histories.csv").assign(mark="brand")
    histories.query("season < 2017").to_csv(tmp_path / "histories.csv", index=False)
    noise = {"season": example.SEASONS, "value": np.random.default_rng(1).normal(size=30)}
    pd.DataFrame(noise).to_csv(tmp_path / "covariate.csv", index=False)
    data = {name: f"{name}.csv" for name in ("histories", "covariate", "pup_census")}
    short = {"sigma_sweep": [], "recovery_replicates": 5}
    results = build(
        tmp_path, QUICK | {"data": data, "reports": {"integrated": short}}, "integrated"
    )
    text = words(results)
    assert "is not clearly related" in text and "of variation falls" not in text
    assert "Chip read" not in text and "Tag loss," not in text and "Survival, adults" in text
    assert results.rows(Fit("integrated", "base"), "chip_read").empty
    assert "The pup counts of 2017, 2018, 2019 come after the last season" in text
    drawn = next(figure for figure in figures(results) if figure.key == "projection").values
    assert drawn.dropna(subset="observed")["season"].max() == 2019


@pytest.mark.studies
def test_an_export_with_pup_production_alone_gives_a_report_without_a_covariate(tmp_path):
    settings = small_study(tmp_path, reports={"integrated": {"recovery_replicates": 5}})
    results = build(tmp_path, settings, "integrated")
    assert results.layout.scope == "studies/integrated/"  # it keeps the young cohorts
    assert [fit.model for fit in results.plan.fits] == ["base", "naive", "no_covariate"]
    assert "There is no covariate" in words(results) and "pup mass" not in words(results)
