"""The screen on studies with misreads, false pups, effects of age and epidemics."""

from dataclasses import replace

import pandas as pd
import pytest
from support.first_page import SIMPLE, as_if_sound, page_from, study_of
from support.reports import assert_word_matches_html, build, words

from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from benchmarks.steps import fit_all
from pakake._declaring import Finding, Screen
from pakake.config._relaxing import SCREEN
from pakake.config.load import merge
from pakake.report._common.deciding import verdict_of
from pakake.report.main._assumptions.screen import _faults_shown
from pakake.tag_resight._screen.candidates import Candidates

pytestmark = pytest.mark.studies
QUICK = {"sampler": {"chains": 2, "draws": 250}, "checks": {"draws": 100, "replicates": 100}}
WITH_ABSENCE = SIMPLE | {"zero_inflation": True}


def simple(name, model=SIMPLE, **changes):
    return replace(KINDS[name], model=model, **changes)


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("misreads, one occasion", ["misreads"]),
        ("slow to mature", ["breeding_by_age"]),
        ("young stay away", ["absence", "availability_by_age"]),
        ("young seldom seen", ["sighting_by_age"]),
    ],
)
def test_the_screen_names_the_fault_and_blames_no_other(tmp_path, name, chosen):
    screen = study_of(simple(name), tmp_path)._screen
    assert screen.chosen == chosen
    assert [one.assumption for one in screen.findings if one.verdict == "fails"] == chosen


def test_false_pups_are_a_rival_where_they_alone_explain_the_trend_with_days(tmp_path):
    screen = study_of(simple("false pups", animals=3000), tmp_path)._screen
    (finding,) = (one for one in screen.findings if one.assumption == "false_pups")
    assert (screen.chosen, screen.rival) == ([], ["false_pups"])
    assert finding.limit == "like_breeders_easier_to_see"


def test_false_pups_do_not_explain_breeders_that_are_easier_to_see(tmp_path):
    study = study_of(simple("breeders easier to see", animals=3000), tmp_path)
    models = Candidates(study._task(SCREEN)[0])
    assert models.records_allow(frozenset(["false_pups"]))
    assert not models.false_pups_explain(frozenset())


def test_missed_pups_are_chosen_over_false_ones_which_fit_nearly_as_well(tmp_path):
    screen = study_of(simple("missed pups"), tmp_path)._screen
    assert (screen.chosen, screen.rival) == (["missed_pups"], ["false_pups"])
    assert not [one for one in screen.findings if one.verdict == "fails"]


def test_faults_that_explain_the_data_alike_are_named_as_alternatives():
    doubt = {"verdict": "cannot_tell", "limit": "explained_otherwise"}
    findings = [
        Finding(assumption="presence_memory", alike=["misreads"], **doubt),
        Finding(assumption="misreads", alike=["presence_memory"], **doubt),
    ]
    said = _faults_shown(Screen(findings=findings, chosen=["pup_survival", "presence_memory"]))
    assert said == (
        "The records show that pups differ from older juveniles in survival. The records show "
        "either that whether an animal is seen depends on whether it was seen the season before, "
        "or that some sightings are attributed to the wrong animal. The data cannot tell which of "
        "these is true."
    )


@pytest.mark.parametrize("assumption_models", [["assumption_screen"], []])
def test_the_list_of_misreads_points_to_the_rows_that_are(tmp_path, assumption_models):
    kind = simple("misreads, one wrong digit", SIMPLE | {"misreads": not assumption_models})
    settings = merge(simulate(kind, 1, tmp_path), QUICK)
    settings["reports"]["main"]["assumption_models"] = assumption_models
    before = (tmp_path / "histories.csv").read_bytes()
    results = build(tmp_path, settings)
    assert (tmp_path / "histories.csv").read_bytes() == before

    listed = pd.read_csv(results.layout.top("likely_misreads.csv"))
    keys = ["animal_id", "season"]
    rows = pd.read_csv(tmp_path / "histories.csv").iloc[listed["row"] - 2]
    assert rows[keys].to_numpy().tolist() == listed[keys].to_numpy().tolist()
    assert set(listed["file"]) == {str(tmp_path / "histories.csv")}
    truth = pd.read_csv(tmp_path / "truly_misread.csv").set_index(keys).index
    is_misread, chance = listed.set_index(keys).index.isin(truth), listed["chance_misread"]
    assert (chance > 0.9).sum() > 15 and is_misread[chance > 0.9].mean() > 0.85
    assert abs(is_misread.sum() - chance.sum()) < 3 * (chance * (1 - chance)).sum() ** 0.5
    assert listed["reason"][0].startswith("Seen on 1 day, after ")
    share = results.row(results.plan.fits[-1], "share_misread")
    assert share["q2.5"] < kind.misread < share["q97.5"]
    assert f"histories.csv, row {listed['row'][0]}" in words(results)
    assert_word_matches_html(results)


def test_with_no_misreads_few_records_are_in_doubt(tmp_path):
    suspects = study_of(simple("plain"), tmp_path)._screen.suspects
    assert sum(one.chance for one in suspects) < 3


@pytest.mark.parametrize(
    ("name", "check", "advice", "mended"),
    [
        (
            "epidemics",
            "animals never seen again",
            "(0 + pup | season) in effects.survival",
            {"effects": {"survival": "(0 + pup | season)"}},
        ),
        ("misreads", "gaps", "misreads: true", {"misreads": True}),
    ],
)
def test_a_failed_checks_advice_mends_it(tmp_path, name, check, advice, mended):
    settings = merge(simulate(simple(name), 1, tmp_path), QUICK)
    settings["models"]["mended"] = SIMPLE | mended
    settings["reports"]["main"] = {"models": ["mine", "mended"], "assumption_models": []}
    results = fit_all(tmp_path, settings)
    before, after = (verdict_of(results, fit) for fit in results.plan.fits)
    assert check in before.failed and advice in before.advice
    assert check not in after.failed
    assert "tag_age" not in before.advice and "newly_marked_older" not in before.advice


def test_every_new_option_reaches_the_first_page_with_the_old_ones(tmp_path):
    model = WITH_ABSENCE | {"misreads": True, "false_pups": True, "presence_memory": True}
    model["effects"] = {"availability": "s(age)", "survival": "pup + (0 + pup | season)"}
    settings = simulate(simple("tags, a third branded", model, animals=300), 1, tmp_path)
    settings["reports"]["main"]["assumption_models"] = []
    results = build(tmp_path, merge(settings, QUICK))
    assert page_from(as_if_sound(results))[0]["conclusion"].estimates
    text = words(results)
    assert "To allow for false pups" in text and "To allow for misread marks" in text
    assert "Share of recorded pups that are false" in text and "Presence against age" in text
