"""The pupping model against the sum over scenarios, published values and known truth."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from support.exports import SHARED, needs_shared
from support.models import evaluate, random_point, stan_log_likelihood
from support.reports import (
    assert_released_templates_render,
    assert_word_matches_html,
    build,
    clean_for,
    own_example,
    words,
)
from support.workflow import QUICK

import pakake
from pakake.config import load_config
from pakake.engines.embedded import compile_model
from pakake.fitting.files import each_draw
from pakake.kernel.markov import smooth
from pakake.pupping.analysis import PARAMETERS, label_draws, quantities
from pakake.pupping.comments import Coder
from pakake.pupping.data import Observations
from pakake.pupping.process import Process
from pakake.pupping.stan_data import stan_input
from pakake.report.pupping.figures import figures
from pakake.simulation.pupping import ESTIMATES, simulate, write_pupping

CODING = load_config().reports.pupping.coding
COMMENTS = {
    "birth": [
        "Giving birth",
        "GAVE BIRTH 2pm",
        "with dead pup",
        "stillborn",
        "still-birth",
        "SB",
        "pup dead, calling",
        "w/ newborn",
        "pup was born overnight",
        "with a dead male pup",
        "aborted",
        "gave birth near the stream",
        "pregnant at 9, gave birth at 11",
        "tag possibly 2210, gave birth",
    ],
    "breeder": [
        "nursing",
        "Nursing pup.",
        "nsg",
        "no pup last year, nursing pup now",
        "w/ pup",
        "w/pup",
        "W P",
        "cow+pup",
        "with her pup",
        "with a live pup",
        "calling",
        "no tags and nursing",
        "not nursing but with pup",
        "nursing pup, yearling nearby",
        "no yearling, nursing",
        "suckling",
        "pupped",
        "thin; nursing",
        "with fat female pup",
        "w/ tagged pup",
        "sukcling",
        "nursng",
        "gave brith",
        "mum of 7712",
        "no R tag with pup",
        "nursing tag 301?",
        "brand not read with pup",
        "nursing, chased by juvenile male",
        "nursing own pup, dead pup nearby",
    ],
    "other": [
        "no pup",
        "No pup seen",
        "not nursing",
        "isn't nursing",
        "w/o pup",
        "without a pup",
        "with no pup",
        "not with pup",
        "nursing yearling",
        "nursing, yearling",
        "suckling juv",
        "nursing last year's pup",
        "with last years pup",
        "calling, no pup",
        "nursing?",
        "with pup (possibly)",
        "nursing, maybe",
        "pupped last season",
        "gave birth last year",
        "possibly with pup",
        "pregnant",
        "about to give birth",
        "not pupped",
        "birth not seen",
        "suckling from cow",
        "near nursery",
        "sniffing pup",
        "resting",
        "recall",
        "no dead pup",
        "birthplace unknown",
        "crossing pupping beach",
        "due to pup",
        "will give birth",
        "lying next to dead pup",
        "dead pup close by",
        "dead pup, possibly hers",
        "dead pup (not her pup)",
        "sniffing placenta",
        "watching birth",
        "with another cow's pup",
        "with bull near pup",
        "fighting with pup",
        "falling asleep",
        "does not seem to have given birth",
        "couldn't see any pup",
        "no tagged pup",
        "brand too faint to call",
        "",
    ],
}


@pytest.mark.parametrize(
    ("comment", "code"), [(c, code) for code, texts in COMMENTS.items() for c in texts]
)
def test_a_comment_is_coded(comment, code):
    assert Coder(CODING).code(comment) == code


def test_keywords_and_overrides_are_the_users():
    settings = {"keywords": {"breeder": ["whāngai*"]}, "overrides": {"Resting": "birth"}}
    coder = Coder(load_config({"reports": {"pupping": settings}}).reports.pupping.coding)
    table = coder.review(pd.Series(["RESTING", "Whāngai", "Whāngai", "nursing", None]))
    assert table.to_numpy().tolist() == [
        ["Whāngai", "breeder", 2, False, False],
        ["RESTING", "birth", 1, True, False],
        ["nursing", "other", 1, False, False],
    ]


@pytest.mark.parametrize(
    ("comment", "code"),
    [
        ("nursing: no", "other"),
        ("with pup - not", "other"),
        ("nursing: yes", "breeder"),
        ("nursing, no tags", "breeder"),
        ("pre-pupping", "other"),
        ("pre birth", "other"),
        ("nursing yrlng", "other"),
        ("suckling yearlng", "other"),
        ("suckeling pup", "breeder"),
        ("nrsng", "breeder"),
    ],
)
def test_answers_prefixes_and_slips_of_vowels_are_understood(comment, code):
    assert Coder(CODING).code(comment) == code


def test_doubtful_comments_come_first_in_the_review():
    plain, doubtful = ["nursing", "no pup", "resting"], ["near dead pup", "nrusing", "pup on rock"]
    table = Coder(CODING).review(pd.Series(5 * plain + doubtful))
    assert table["comment"][table["doubtful"]].tolist() == table["comment"][:3].tolist() == doubtful


@needs_shared
def test_the_hard_comments_get_their_model_labelled_codes():
    cases = pd.read_csv(SHARED.parent / "cases" / "comments.csv")
    assert Coder(CODING).codes(cases["comment"]).tolist() == cases["code"].tolist()


def test_a_season_with_a_stray_comment_is_left_out_unless_the_user_keeps_it(tmp_path, caplog):
    write_pupping(tmp_path, 1, 0.5)
    sightings = pd.read_csv(tmp_path / "sightings.csv")
    season = (pd.to_datetime(sightings["date"]) + pd.DateOffset(months=6)).dt.year
    sightings["comment"] = (
        sightings["comment"].mask(season == 2003).mask(season == 2005, "tag read")
    )
    sightings.loc[(season == 2003).idxmax(), "comment"] = "with pup"
    study = pakake.read({"data": {"taggings": tmp_path / "taggings.csv", "sightings": sightings}})

    def surveyed(**seasons):
        settings = {
            "reports": {"pupping": {"seasons": {int(k[1:]): v for k, v in seasons.items()}}}
        }
        found = study.with_settings(settings)._analysis("mixture", "pupping")._observed
        return found.cohorts.seasons[found.surveys].tolist()

    assert surveyed() == [2000, 2001, 2002, 2004, 2006, 2007]
    assert "next to no behaviour was recorded in 2003, 2005" in caplog.text
    assert surveyed(_2003=True, _2007=False) == [2000, 2001, 2002, 2003, 2004, 2006]


def scenarios(d, found, animal):
    """The joint chance of her record and each of the 256 breeding sequences, and of being a
    living breeder in each season; by sums over the season of her death."""
    cohorts, years = found.cohorts, range(2000, 2008)
    born = int(cohorts.seasons[cohorts.birth[animal]])

    def curve(a):
        start, end = d["plateau_age"], d["plateau_age"] + d["plateau_width"]
        x = (
            (a - start) / (d["rising_half_age"] - start)
            if a <= start
            else max(a - end, 0) / (d["falling_half_age"] - end)
        )
        return d["peak_rate"] * 2 ** -(x**2) if a > 3 else 0

    def mean_rate(a):
        return (
            curve(a) * (d["non_breeder_factor"] + (1 - d["non_breeder_factor"]) * mean_rate(a - 1))
            if a > 3
            else 0
        )

    def mortality(a):
        if a == 0:
            return 1 - d["first_year_survival"][list(found.births).index(cohorts.birth[animal])]
        least, at = d["least_mortality"], d["safest_age"]
        anchor, age = (d["mortality_at_0"], 0) if a <= at else (d["mortality_at_20"], 20)
        return least * (anchor / least) ** (((a - at) / (age - at)) ** d["mortality_curvature"])

    def observed(year, bred):
        t, age = year - cohorts.seasons[0], year - born
        if age < 1:
            return 1
        total, signs, birth = (
            found.total[animal, t],
            found.breeder[animal, t],
            found.birth[animal, t],
        )
        brand = d["brand_multiplier"] if found.branded[animal, t] else 1
        line = d["seen_at_3"] + (d["seen_at_20"] - d["seen_at_3"]) * (age - 3) / 17
        mean = (
            (d["seen_if_breeder"] if bred else line if age > 2 else d["seen_at_1_and_2"])
            * brand
            * d["season_multiplier"][year - 2000]
        )
        counts = stats.nbinom(mean / (d["variance_ratio"][bred] - 1), 1 / d["variance_ratio"][bred])
        share, shape = d["breeder_observation_share"][bred], d["share_shape"]
        chance = counts.pmf(total) * stats.betabinom.pmf(
            signs, total, shape * share, shape * (1 - share)
        )
        if bred:
            return chance * stats.bernoulli.pmf(birth, brand * d["birth_observed"][year - 2000])
        zero = counts.pmf(0)
        return (
            chance
            * (not birth)
            * ((1 - d["zero_factor"] * zero) / (1 - zero) if total else d["zero_factor"])
        )

    evidence = {(year, bred): observed(year, bred) for year in years for bred in (0, 1)}
    last_seen = max([born, *cohorts.seasons[found.total[animal] > 0]])
    lives = {
        last: np.prod([1 - mortality(a) for a in range(last - born)])
        * (mortality(last - born) if last < 2007 else 1)
        for last in range(last_seen, 2008)
    }
    total, bred_alive = 0, np.zeros(8)
    for scenario in itertools.product((0, 1), repeat=8):
        rates = [mean_rate(2000 - born)]
        rates += [
            curve(y - born) * (1 if z else d["non_breeder_factor"])
            for y, z in zip(years[1:], scenario, strict=False)
        ]
        prior = np.prod([rate if z else 1 - rate for rate, z in zip(rates, scenario, strict=True)])
        for last, life in lives.items() if prior else ():
            joint = (
                prior
                * life
                * np.prod(
                    [evidence[y, z] for y, z in zip(years, scenario, strict=True) if y <= last]
                )
            )
            total += joint
            bred_alive += joint * np.array(scenario) * (np.array(years) <= last)
    return total, bred_alive / total


@pytest.mark.parametrize("seed", [1, 2])
def test_the_recursion_equals_the_sum_over_256_scenarios(seed):
    found = simulate(seed, 0.04)[0]
    assert found.birth.any() and (found.total * found.branded).any()
    given = stan_input(found)
    point = random_point(given, seed)
    draw = next(each_draw(label_draws(found, evaluate(compile_model(given), point))))
    distinct, which = found.distinct()
    totals, bred = zip(
        *(scenarios(draw, distinct, animal) for animal in range(len(distinct.cohorts))), strict=True
    )
    forward, filtered, steps = Process(draw, found).filter(distinct)
    np.testing.assert_allclose(forward, np.log(totals), atol=1e-9)
    np.testing.assert_allclose(smooth(filtered, steps)[:, found.surveys, 1], bred, atol=1e-9)
    assert stan_log_likelihood(given, point) == pytest.approx(forward[which].sum(), abs=1e-8)


def test_simulated_records_occur_as_often_as_their_likelihood():
    study = simulate(1, 0.04)[0]
    process = Process(ESTIMATES, study)
    like = study.take(np.full(40_000, np.flatnonzero(study.cohorts.age[:, -1] == 6)[0]))
    like = replace(like, cohorts=replace(like.cohorts, surveyed=like.cohorts.seasons > 2005))
    distinct, which = process.simulate(like, np.random.default_rng(1))[0].distinct()
    expected = np.exp(process.filter(distinct)[0]) * len(which)
    common = expected > 30
    assert common.sum() > 20
    assert (np.abs(np.bincount(which) - expected)[common] < 4.5 * np.sqrt(expected[common])).all()


def test_the_published_values_follow_from_the_published_estimates():
    variables = {
        n: (("chain", "draw", *[by] * bool(by)), np.array(ESTIMATES[n])[None, None])
        for n, by in PARAMETERS.items()
    }
    derived = quantities(xr.Dataset(variables, {"bred": [0, 1]}), np.arange(25))
    assert derived["pupping_rate"].argmax("age").item() == 11
    assert derived["highest_pupping_rate"].item() == pytest.approx(0.5195, abs=5e-5)
    assert derived["breeder_unseen"].item() == pytest.approx(0.0073, abs=5e-5)
    assert derived["breeder_seen_without_sign"].item() == pytest.approx(0.0811, abs=5e-5)


def test_the_export_is_read_back_as_the_counts_that_were_simulated(tmp_path):
    read = Observations.read(
        clean_for(tmp_path, own_example(tmp_path, 0.3), "pupping").layout, CODING
    )
    simulated = simulate(1, 0.3)[0]
    for name in ("total", "birth", "branded"):
        np.testing.assert_array_equal(getattr(read, name), getattr(simulated, name))
    np.testing.assert_array_equal(
        read.breeder, np.minimum(simulated.breeder, simulated.total - simulated.birth)
    )


@pytest.mark.studies
def test_data_simulated_at_the_papers_estimates_and_size_are_recovered(tmp_path):
    sampler = {"chains": 2, "warmup": 200, "draws": 250, "retries": 0}
    results = build(
        tmp_path, own_example(tmp_path, 1, sampler=sampler, checks=QUICK["checks"]), "pupping"
    )
    assert_released_templates_render(results)
    assert_word_matches_html(results)
    posterior = results.posterior(results.plan.fits[0])
    for name, true in ESTIMATES.items():
        draws = posterior[name]
        assert (
            np.abs(draws.mean(["chain", "draw"]) - true) <= 3.5 * draws.std(["chain", "draw"])
        ).all(), name
    assert len(list(figures(results))) == 10
    assert "The strict definition counts" in words(results)

    found, states = simulate(1, 1)
    table = pd.read_csv(results.layout.table("pupping", "breeding_by_female"))
    bred = (
        states[
            table["animal_id"].str[1:].astype(int) - 1, table["season"] - found.cohorts.seasons[0]
        ]
        == 1
    )
    assert table["chance_bred"].sum() == pytest.approx(bred.sum(), rel=0.03)
    assert np.mean((table["chance_bred"] > 0.5) == bred) > 0.98
