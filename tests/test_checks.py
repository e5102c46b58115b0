"""The checks of fit pass a true model, and each fails on the fault that it is for."""

import numpy as np
import pandas as pd
import pytest

import pakake
from pakake.engines import embedded, run
from pakake.engines.choice import choose_engine
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting.predictive import counts_p_value
from pakake.report._common.verdict import Verdict, failed_checks
from pakake.report.tag_resight._first_page.pup_counts import pup_trend
from pakake.study import Study

pytestmark = pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
SHORT = {
    "sampler": {"engine": "stanli", "chains": 1, "warmup": 150, "draws": 200},
    "checks": {"draws": 200, "replicates": 200},
}


def test_a_true_model_passes_with_many_retaggings_and_counts_each_animal_once():
    study = pakake.read(SHORT | {"example": {"retagging": 0.6}})
    retagged = study.histories().query("released and segment > 0")
    assert len(retagged) > 200
    fit = study.fit("classes_zi")
    draws = fit.check_draws
    assert failed_checks(fit.checks) == []
    replicated = draws["replicate_animals_seen"].sum("season").mean()
    assert replicated == pytest.approx(draws["animals_seen"].sum().item(), rel=0.02)
    truth = pd.read_csv(study.config.data.truth).query("quantity == 'tagged_alive'")
    true = truth[(truth["season"] == 2011) & truth["cohort"].isin(draws["cohort"].data)]
    alive = draws["alive"].sel(season=2011).sum("cohort")
    assert abs(alive.mean() - true["value"].sum()) < 3 * alive.std()


def test_a_female_retagged_in_the_last_season_is_alive_once():
    rows = [(n, 2000 + t, 2000, "yes" * (t == 2)) for n in range(30) for t in range(3)]
    table = pd.DataFrame(rows, columns=["animal_id", "season", "birth_season", "retagged"])
    study = pakake.read(SHORT | {"data": {"histories": table}})
    assert len(study.histories().query("season == 2002")) == 60
    assert (study.fit("constant").check_draws["alive"] == 30).all()


def test_each_check_fails_on_its_own_fault():
    faults = {"presence_memory": 4, "retagging": 0}
    example = pakake.read(SHORT | {"example": faults})
    data = example.config.data
    sightings = pd.read_csv(data.sightings[0].file, dtype=str)
    born = pd.read_csv(data.taggings[0].file, dtype=str).set_index("animal_id")["birth_season"]
    season = (pd.to_datetime(sightings["date"], errors="coerce") + pd.DateOffset(months=6)).dt.year
    age = season - sightings["animal_id"].map(born).astype(float)
    days = sightings.groupby(["animal_id", season])["date"].transform("nunique")
    sightings["tags"] = sightings["tags"].mask((age > 6) & (sightings["tags"] == "2"), "1")
    sightings["status"] = sightings["status"].mask(days < 5)  # no pup is recorded in so few days
    tables = {"sightings": sightings, "taggings": data.taggings[0].file}
    settings = SHORT | {"data": tables, "study": example.config.study.model_dump()}
    failed = failed_checks(pakake.read(settings).fit("classes_zi").checks)
    assert {"returns", "gaps", "pups by days seen", "tags by years worn"} <= set(failed)


def test_transients_fail_the_check_of_animals_never_seen_again():
    def failed(transients):
        rng, season = np.random.default_rng(1), np.arange(7)
        first = rng.integers(0, 6, (1500, 1))
        stays = rng.geometric(0.15, (1500, 1)) * (rng.random((1500, 1)) >= transients)
        seen = (season > first) & (season < first + stays) & (rng.random((1500, 7)) < 0.7)
        table = pd.DataFrame(
            {"ch": ["".join(row) for row in (1 * (seen | (season == first))).astype(str)]}
        )
        return failed_checks(
            pakake.read(SHORT | {"data": {"histories": table}}).fit("constant").checks
        )

    assert "animals never seen again" in failed(0.4)
    assert failed(0) == []


def test_the_counts_are_those_worked_by_hand():
    table = pd.DataFrame({"ch": ["110011", "101000", "010000"]})
    draws = pakake.read(SHORT | {"data": {"histories": table}}).fit("constant").check_draws
    assert draws["returns"].data.tolist() == [[1, 2], [2, 2]]  # by last season, unseen first
    assert draws["gaps"].data.tolist() == [1, 1, 0, 0, 0]
    assert draws["never_seen"].data[:2].tolist() == [[0, 2], [1, 0]]


def test_p_values_centre_on_a_half_when_each_count_has_its_own_parameter():
    rng, own, pooled = np.random.default_rng(1), [], []
    for _ in range(50):
        observed = rng.poisson(100, 12)
        expected = rng.gamma(observed + 1, size=(300, 12))
        again = rng.poisson(expected)
        own.append(counts_p_value(again, observed, expected))
        pooled.append(counts_p_value(again, observed))
    assert np.mean(own) == pytest.approx(0.5, abs=0.03) and np.mean(pooled) > 0.99


def test_a_check_of_shares_ignores_the_totals():
    expected = np.tile([[30.0, 70], [50, 50]], (300, 1, 1))
    again = np.random.default_rng(1).poisson(expected)
    doubled, skewed = np.array([[60, 140], [100, 100]]), np.array([[60, 40], [50, 50]])
    assert counts_p_value(again, doubled, expected) == 0
    assert counts_p_value(again, doubled, expected, shares=True) > 0.9
    assert counts_p_value(again, skewed, expected, shares=True) == 0


def test_the_verdict_allows_for_the_number_of_checks_and_watches_both_ends_of_the_deviance():
    assert Verdict({"gaps": 0.03, "deviance": 0.5}).failed == ["gaps"]
    assert Verdict({"gaps": 0.03, "returns": 0.999, "deviance": 0.5}).failed == []
    assert Verdict({"gaps": 0.5, "deviance": 0.992}).failed == ["deviance"]
    assert Verdict({"gaps": 0, "returns": 0}).advice.count("presence_memory: true") >= 1


def test_thinning_hides_no_divergence(monkeypatch):
    funnel = (
        "parameters { vector[2] x; } model { x[1] ~ normal(0, 3); x[2] ~ normal(0, exp(x[1])); }"
    )
    monkeypatch.setattr(embedded, "source", lambda _: funnel)
    given, engine = StanInput.build("", {}, {"x": ([0, 0], 1)}), choose_engine("stanli")
    sampler = pakake.config.load_config(SHORT).sampler
    whole = run.sample(engine, given, sampler.model_copy(update={"draws": 1600}))
    thinned = run.sample(engine, given, sampler.model_copy(update={"thin": 8}))
    thinned = Draws.from_bytes(thinned.to_bytes())
    every = whole.statistics["diverging"]
    assert thinned.transitions["diverging"].sum() == every.sum() > every[:, ::8].sum()
    np.testing.assert_array_equal(thinned.parameters, whole.parameters[:, ::8])


def test_a_rate_that_no_data_inform_rests_on_its_prior():
    """Of 300 adults only one reaches the last class, and she is not seen again."""
    rows = [(n, 2000 + t, 1992) for n in range(300) for t in range(1 + n % 4)] + [(999, 2002, 1980)]
    table = pd.DataFrame(rows, columns=["animal_id", "season", "birth_season"])
    settings = {"data": {"histories": table}, "models": {"m": {"year_effects": False}}}
    fit = pakake.read(settings).fit("m", threads=1)
    survival = fit.summary.query("quantity == 'mean_survival'").set_index("age")
    assert survival["prior_sensitivity"][9] < 0.02 and survival["prior_sensitivity"][22] > 0.05
    assert fit.checks["min_ess_tail"] > 400 and 0.5 < fit.checks["min_ebfmi"] < 1.5


def test_the_trend_in_pup_counts_is_that_of_the_studys_seasons():
    counts = {1990: 5.0} | {2000 + t: 1000 * 0.95**t for t in range(6)}
    study = Study.model_construct(seasons=range(2000, 2010), pup_census={}, pup_production=counts)
    assert pup_trend(study)["q50"] == pytest.approx(0.95)
    study.pup_census = {2001: 10, 2002: 30, 2003: 20}
    assert pup_trend(study)["q2.5"] < 1 < pup_trend(study)["q50"] == pytest.approx(2**0.5)
