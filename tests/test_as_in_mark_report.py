"""Fixed rates, random terms, uneven intervals and the table of AICc, through to the report."""

import pandas as pd
import pytest
from support.reports import build, words
from support.survival_alone import CONSTANT, FIRST_SEASON, simulated, study_of

from benchmarks import random_terms
from benchmarks.first_page.simulator import Kind, simulate
from benchmarks.first_page.truth import Group
from pakake.engines.choice import choose_engine
from pakake.errors import PakakeError
from pakake.fitting._maxima import Maximum, model_table
from pakake.jsonfiles import read_json
from pakake.report.main._sections import model_table as section
from pakake.report.tag_resight.view import View

TABLE = simulated([0.85, 0.4, 0.7, 0.6], [0.7] * 4)
MODELS = {
    "given": {"fixed": {"survival": [{"value": 0.85, "where": "season == 2001"}]}},
    "dot": {},
    "both": {"resighting": "season", "effects": {"survival": "C(season)"}},
    "smooth": {"effects": {"survival": "s(season)", "sighting": "(1 | season)"}},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mark")
    dotted = TABLE["ch"].mask(TABLE["ch"] == "11000", "11.00")
    TABLE.assign(ch=dotted).to_csv(folder / "h.csv", index=False)
    occasions = {"first_season": FIRST_SEASON, "intervals": [1, 2, 0.5, 1]}
    settings = {
        "data": {"histories": str(folder / "h.csv"), "occasions": occasions, "simulated": True},
        "models": {name: CONSTANT | model for name, model in MODELS.items()},
        "reports": {"main": {"models": list(MODELS), "assumption_models": []}},
        "checks": {"replicates": 100},
    }
    return build(folder, settings)


@pytest.mark.xdist_group("mark")
def test_the_report_says_what_was_given_and_takes_care(results):
    text, answers = words(results), read_json(results.layout.answers("main"))
    assert answers["trust"] != "checked"
    assert "a value of survival was fixed, and not estimated" in answers["reasons_for_care"]
    for said in (
        "survival is fixed at 0.85 where season == 2001",
        "were 1, 2, 0.5 and 1 years",
        "was not searched for",
        "SD of s(season)",
        "The random effect (1 | season) on sighting",
        "no estimate: survival in 2004; sighting in 2005",
        "The m-array",
    ):
        assert said in text


@pytest.mark.xdist_group("mark")
def test_the_files_hold_the_table_and_the_rates(results):
    tables = {name: pd.read_csv(path) for name, path in results.layout.main_tables.items()}
    assert tables.pop("likely_misreads").empty  # no model here has misreads
    assert all(set(table["data"]) == {"simulated"} for table in tables.values())
    models = tables["model_table"].set_index("model")
    assert models["parameters"].dropna().to_dict() == {"both": 7, "given": 2, "dot": 2}
    assert models["elpd_loo"].notna().all()
    assert f"{models['aicc']['both']:,.2f}" in words(results)
    rates = tables["rates_by_season"].set_index(["rate", "season"])
    assert rates.loc["survival"].index.tolist() == [2001, 2002, 2003, 2004]
    assert rates.loc["sighting"].index.tolist() == [2002, 2003, 2004, 2005]
    assert rates.loc["survival", 2001][["q2.5", "q97.5"]].tolist() == pytest.approx([0.85, 0.85])


@pytest.mark.xdist_group("mark")
@pytest.mark.parametrize(
    ("c_hat", "elpd", "said", "unsaid"),
    [
        (1, {"both": -1, "dot": -2}, "prefer the same model", "QAICc prefers"),
        (
            4,
            {"both": -1, "dot": -2},
            "QAICc prefers the constant-survival",
            "the same model",
        ),
        (1, {"both": -2, "dot": -1}, "By elpd", "the same model"),
    ],
)
def test_a_sentence_says_where_the_criteria_disagree(results, c_hat, elpd, said, unsaid):
    maxima = {
        name: Maximum(deviance=deviance, parameters=parameters, releases=500, reads=[])
        for name, deviance, parameters in (("both", 100, 7), ("dot", 120, 2))
    }
    fits = {fit.model: fit for fit in results.plan.tabled}
    table = model_table(maxima, elpd, c_hat).set_index("model")
    findings = " ".join(section._findings(View(results), table, fits))
    assert said in findings
    assert unsaid not in findings


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("(1 | site)", r"\(1 \| site\) has only one level"),
        ("s(sex)", "'sex' is not numeric"),
        ("s(season):sex", "a smooth cannot be crossed"),
        ("(1 | sex + season)", "give one name after a"),
    ],
)
def test_a_random_term_that_makes_no_sense_names_its_setting(formula, message):
    study = study_of(TABLE.assign(site="North"), {"m": {"effects": {"survival": formula}}})
    with pytest.raises(PakakeError, match=rf"models\.m\.effects\.survival: .*{message}"):
        study.fit("m")


@pytest.mark.studies
@pytest.mark.parametrize("kind", random_terms.KINDS)
def test_a_random_term_finds_what_is_there_and_nothing_else(kind):
    there, absent = (
        pd.DataFrame(random_terms.score(kind, is_there, seed) for seed in range(3))
        for is_there in (True, False)
    )
    assert there["rates_covered"].mean() > 0.85
    assert there["finds_an_effect"].all()
    assert not absent["finds_an_effect"].any()
    assert pd.concat([there, absent])["converged"].all()


@pytest.mark.studies
def test_cmdstan_samples_random_terms_alike():
    try:
        choose_engine("cmdstan")
    except PakakeError:
        pytest.skip("CmdStan is not installed")
    ours, theirs = (random_terms.score("cohorts", True, 0, one) for one in ("stanli", "cmdstan"))
    assert theirs["median_sd"] == pytest.approx(ours["median_sd"], rel=0.05)


@pytest.mark.studies
def test_with_ages_breeding_and_the_screen_the_first_page_has_the_truth(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = {
        "effects": {"survival": "(1 | cohort)", "breeding": "s(age)"},
        "fixed": {"survival": [{"value": Group().survival(0, 0), "where": "pup"}]},
    }
    kind = Kind(model=model, pup_recorded=0.4, animals=900, n_seasons=12)
    results = build(tmp_path, simulate(kind, 1, tmp_path))
    answers = read_json(results.layout.answers("main"))
    assert "missed_pups" in answers["models"][0]
    growth = next(one for one in answers["answers"] if one["quantity"] == "growth_rate")
    assert growth["low"] < kind.truth()["growth_rate"] < growth["high"]
    assert "SD of (1 | cohort)" in words(results)
