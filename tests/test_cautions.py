"""What the first page must not pass over in silence, and what it must not make a fuss of."""

import re
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.attribution import passages
from support.first_page import SIMPLE, first_page_of, fitted, page_from, study_of

from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from benchmarks.first_page.truth import Group
from pakake.config.load import merge
from pakake.report.main._sections.classical import _findings
from pakake.report.pages.versions import _read
from pakake.resources import ROOT
from pakake.steps import render

PLAIN = replace(KINDS["plain"], animals=600, pup_counts=None)
ADULTS = replace(KINDS["three seasons"], n_seasons=8, model=SIMPLE)


def edited(kind, folder, change):
    settings = simulate(kind, 1, folder)
    rows = pd.read_csv(folder / "histories.csv", dtype={"status": "str"})
    change(rows).to_csv(folder / "histories.csv", index=False)
    return settings


def blank_from_2010(rows):
    return rows.assign(status=rows["status"].mask(rows["season"] >= 2010))


def only_breeders(rows):
    return rows.assign(status=rows["status"].where(rows["status"] == "3"))


def retyped(text, which=lambda rows: rows.index != rows.index[rows["status"] == "3"][0]):
    return lambda rows: rows.assign(
        status=rows["status"].mask((rows["status"] == "3") & which(rows), text)
    )


def by_age(rows):
    """Words for all, with one that only adults who rest have."""
    adult = rows["season"] - rows["birth_season"] >= 4
    return rows.assign(status=rows["status"].mask(adult & (rows["status"] == "1"), "alone"))


@pytest.mark.parametrize(
    ("change", "said", "key"),
    [
        (blank_from_2010, "In 2010, 2011, 2012, 2013, ", "seasons without a status"),
        (
            lambda rows: blank_from_2010(only_breeders(rows)),
            "In 2010, ",
            "seasons without a status",
        ),
        (retyped("with pup"), "have the status 'with pup'", "with pup"),
        (retyped("33", lambda rows: rows["season"] > 2009), "have the status '33'", "33"),
        (retyped("wp", lambda rows: rows.index % 2 == 0), "have the status 'wp'", "wp"),
        (lambda rows: retyped("wp", lambda r: r.index % 2 == 0)(only_breeders(rows)), "'wp'", "wp"),
        (lambda rows: rows, None, None),
        (only_breeders, None, None),
        (by_age, None, None),
    ],
)
def test_statuses_that_would_pass_for_non_breeders_are_warned_of(tmp_path, change, said, key):
    study = study_of(PLAIN, tmp_path)
    rows = change(pd.read_csv(tmp_path / "histories.csv", dtype={"status": "str"}))
    study = study.with_settings({"data": {"histories": rows}})
    assert [said in warning and "row " in warning for warning in study.warnings] == [True] * bool(
        said
    )
    assert not study.with_settings({"data": {"confirmed": [key or "none"]}}).warnings


@pytest.mark.studies
def test_seasons_without_a_status_say_nothing_of_breeding(tmp_path):
    results = fitted(tmp_path, edited(KINDS["plain"], tmp_path, blank_from_2010), screen=True)
    saved = page_from(results)[0]["conclusion"].as_json()
    assert saved["trust"] != "checked" and saved["change"] is None
    (breeds,) = (one for one in saved["answers"] if one["quantity"] == "breeder_breeds")
    assert breeds["median"] == pytest.approx(0.6, abs=0.08)
    of_every_season = results.row(results.plan.fits[0], "mean_breeding", age=9, bred=1)
    assert of_every_season["q50"] != pytest.approx(0.6, abs=0.08)


@pytest.mark.parametrize(("males", "trust"), [(0.5, "checked"), (0.3, "with_care")])
def test_pooled_sexes_lower_the_trust_without_breeding_too_if_they_differ(tmp_path, males, trust):
    groups = tuple(
        replace(ADULTS.groups[0], share=0.5, label={"sex": sex}, adult_survival=(rate, rate))
        for sex, rate in (("F", 0.5), ("M", males))
    )
    found, text = first_page_of(replace(ADULTS, groups=groups), tmp_path)
    assert found["conclusion"].trust == trust and "females and males together" in text


@pytest.mark.parametrize(("known", "trust"), [(12, "with_care"), (450, "checked"), (600, None)])
def test_a_covariate_that_many_animals_lack_is_mentioned(tmp_path, known, trust):
    settings = simulate(
        replace(ADULTS, model=SIMPLE | {"effects": {"survival": "mass"}}), 1, tmp_path
    )
    mass = np.random.default_rng(1).normal(50, 5, known).round(1)
    table = pd.DataFrame({"animal_id": [f"a{n}" for n in range(known)], "mass": mass})
    table.to_csv(tmp_path / "mass.csv", index=False)
    results = fitted(tmp_path, merge(settings, {"data": {"animal_covariates": "mass.csv"}}))
    found, text = page_from(results)
    assert (f"mass is missing for {600 - known} of 600" in text) == bool(trust)
    assert found["conclusion"].trust == (trust or "checked")
    render.render_page(results.config, "check_data")
    said = " ".join(passages((tmp_path / "results/check_data.html").read_text()))
    assert re.search(
        rf"The input was [\d,]+ rows of histories and {known} of animal covariates", said
    )


def test_a_site_with_one_animal_is_marked_as_doubtful(tmp_path):
    def with_sites(rows):
        busiest = rows["animal_id"].value_counts().index[0]
        site = np.where(rows["animal_id"].str[-1] < "5", "North", "South")
        return rows.assign(site=np.where(rows["animal_id"] == busiest, "Rock", site))

    kind = replace(PLAIN, groups=(Group(),), model=SIMPLE | {"effects": {"survival": "site"}})
    _, text = page_from(fitted(tmp_path, edited(kind, tmp_path, with_sites)))
    assert "a group with under 50 animals: site Rock (1)." in text
    assert all("only 1 animal" in one for one in re.findall(r"site Rock, [^;]*?(?:;|\. )", text))
    assert "only" not in re.search(r"site North, [^;]*?(;|\. )", text)[0]


@pytest.mark.parametrize(
    ("part", "overall", "fails"), [(0.04, 0.3, False), (0.004, 0.3, True), (0.04, 0.01, True)]
)
def test_one_part_of_the_classical_tests_fails_only_beyond_chance(part, overall, fails):
    table = pd.DataFrame(
        {"p_value": [part, 0.5, 0.5, 0.5, overall], "df": 3, "direction": 1, "c_hat": 1.1},
        ["3.SR", "3.SM", "2.CT", "2.CL", "overall"],
    )
    said = " ".join(_findings(table))
    assert ("Test 3.SR fails" in said) == fails and "Test 3.SR" in said


def test_every_shipped_part_is_used_so_that_an_override_of_it_shows():
    files = list((ROOT / "reports").rglob("*.html"))
    used = {name for file in files for name in re.findall(r'"(parts/\w+\.html)"', file.read_text())}
    assert {f"parts/{file.name}" for file in files if file.parent.name == "parts"} == used


def test_the_page_of_changes_tells_new_seasons_from_corrections_and_from_settings(tmp_path):
    def changes(**more):
        render.render_page(fitted(tmp_path, merge(settings, more)).config, "changes")
        return " ".join(passages((tmp_path / "results/changes.html").read_text()))

    settings = simulate(ADULTS, 1, tmp_path)
    rows = pd.read_csv(tmp_path / "histories.csv")
    del settings["data"]["effort"]
    rows.query("season < 2007").to_csv(tmp_path / "histories.csv", index=False)
    assert "first data" in changes()
    rows.to_csv(tmp_path / "histories.csv", index=False)
    said = changes()
    assert "New seasons: 2007." in said and not re.search("Corrected|Another model|Other set", said)
    said = changes(reports={"main": {"models": ["constant"]}})
    assert "Another model: the answers were from strict/mine, and are from strict/constant" in said
    assert "New seasons: 2007." in said and "Other settings" not in said
    assert "Other settings" in changes(priors={"sighting": [2, 2]})


def test_the_estimates_that_a_release_stored_can_be_compared(tmp_path):
    with tarfile.open(Path(__file__).parent / "formats/1/2a953f1.tar.xz") as archive:
        archive.extract("results/store/versions/current.parquet", tmp_path, filter="data")
    stored = _read(tmp_path / "results/store/versions/current.parquet")
    assert (stored.models, stored.of_leading_model) == (["strict/mine"], True)
    assert stored.medians["strict/mine"]["Growth rate"] == stored.estimates["Growth rate"]["q50"]
