"""Covariates: how they are read, and which formulas are refused."""

import numpy as np
import pandas as pd
import pytest
from support.exports import cleaned, write_tables
from support.models import maximum_likelihood
from support.workflow import Project

import pakake
from pakake.config import load_config

HISTORIES = """
    animal_id,season,birth_season,sex,status,view
    01,2000,2000,F,,
    01,2002,2000,F,,near
    01,2004,2000,F,3,far
    02,2000,2000,M,,
    02,2001,2000,M,,far
    02,2003,2000,M,,near
    03,2001,2001,F,,
    03,2005,2001,F,3,near
    04,2001,2001,F,,
"""
OCEAN = """
    season,warmth,flat,twice
    1990,9,1,18
    2000,0.5,1,1
    2001,-1,1,-2
    2002,2,1,4
    2003,0,1,0
    2004,1,1,2
"""
BIRTHS = """
    animal_id,mass,beach,odd
    01,11.5,north,1
    02,13,North,2
    03,,south,ask
    04,9.5,south,3
    99,10,south,4
"""


def study(folder, effects, missed_pups=False, **tables):
    tables = {"season_covariates": OCEAN, "animal_covariates": BIRTHS} | tables
    data = write_tables(folder, histories=HISTORIES, **tables)
    model = {"effects": effects, "missed_pups": missed_pups}
    return pakake.read({"data": data, "models": {"mine": model}})


def design(*arguments, **options):
    return study(*arguments, **options)._analysis("mine")._design


@pytest.mark.parametrize(
    ("effects", "message"),
    [
        ({"survival": "masss"}, "effects.survival: no covariate .* 'masss'. Did you mean 'mass'"),
        ({"sighting": "sex:warmth"}, "'warmth' has no value for season 2005. Add it to .*csv"),
        ({"survival": "flat"}, "'flat' is the same wherever this rate applies"),
        ({"survival": "warmth + twice"}, "'twice' repeats the model's own terms or earlier"),
        ({"survival": "breeder"}, "'breeder' repeats the model's own terms"),
        ({"breeding": "sex"}, "Males never breed"),
        ({"survival": "view"}, "'view' changes from season to season.*only pup_recorded"),
        ({"survival": "odd"}, "'odd' has numbers, but .*row 4 has 'ask'"),
        ({"survival": "log(warmth)"}, "'warmth' is as low as -1, which has no log"),
        ({"survival": "mass - 1"}, "the model's own terms cannot be removed"),
        ({"survival": "y ~ mass"}, "give only what would follow the ~"),
        ({"survival": "mass +"}, "cannot be read"),
        ({"pup_recorded": "view"}, "needs missed_pups: true"),
    ],
)
def test_a_formula_that_cannot_be_fitted_is_named(tmp_path, effects, message):
    with pytest.raises(pakake.PakakeError, match=message):
        design(tmp_path, effects)


@pytest.mark.parametrize("code", ["open('{}', 'w')", "{{open('{}', 'w')}}", "log(open('{}', 'w'))"])
def test_a_formula_is_never_run(tmp_path, code):
    with pytest.raises(pakake.PakakeError, match="is not allowed"):
        design(tmp_path, {"survival": code.format(tmp_path / "ran")})
    assert not (tmp_path / "ran").exists()


def test_rows_that_are_not_used_are_in_the_ledger_and_a_gap_is_the_mean(tmp_path):
    read = study(tmp_path, {"survival": "mass + beach"})
    assert set(zip(read.ledger["value"], read.ledger["reason"], strict=True)) == {
        ("1990", "not a season of the study"),
        ("99", "covariates of an animal that is not in the study"),
    }
    regression = read._analysis("mine")._design.effects.of["survival"].regression
    mass = regression.variables["mass"]
    assert (mass.missing, mass.values["03"]) == (1, pytest.approx((11.5 + 13 + 9.5) / 3))
    assert regression.labels == ["mass", "beach[south]"]


def test_two_values_for_one_animal_are_refused(tmp_path):
    with pytest.raises(
        pakake.PakakeError, match=r"row 3: 'mass' differs .* same animal at .*row 2"
    ):
        study(tmp_path, {}, animal_covariates="animal_id,mass\n01,11\n01,12\n")


def test_an_effect_is_per_unit_and_a_seasons_value_acts_on_the_interval_from_it():
    """Everyone alive is seen, so the estimates are the shares that survive: 1/2, then 4/5."""
    strings = pd.DataFrame({"ch": ["100", "110", "111"], "freq": [500, 100, 400]})
    ocean = pd.DataFrame({"season": [2001, 2002, 2003], "warmth": [10, 14, 99]})
    model = {"year_effects": False, "resighting": "constant", "effects": {"survival": "warmth"}}
    data = {"histories": strings, "season_covariates": ocean}
    data["occasions"] = {"first_season": 2001}
    _, found = maximum_likelihood(
        pakake.read({"data": data, "models": {"m": model}})._analysis("m")
    )
    np.testing.assert_allclose(found["survival"].squeeze(), [0.5, 0.8], atol=1e-3)
    assert found["effect"].item() == pytest.approx(np.log(4) / 4, abs=1e-3)


def test_a_male_with_a_breeders_status_is_no_breeder(tmp_path):
    data = write_tables(tmp_path, histories=HISTORIES + "    02,2005,2000,M,3,far")
    read = pakake.read({"data": data})
    assert read.histories().query("bred == 1")["animal_id"].tolist() == ["01", "03"]
    assert any("females and males the same survival and sighting" in note for note in read.notes)


@pytest.mark.reruns
def test_the_workflow_refuses_a_formula_before_any_fit_and_refits_only_for_what_is_used(
    built: Project,
):
    built.settings["models"] = {"mine": {"age": "constant", "effects": {"survival": "warmth"}}}
    built.settings["reports"]["main"]["models"] = ["classes", "mine"]
    assert built.run(succeeds=False) == []
    assert "is named 'warmth'" in built.console.rpartition("pakake: ")[2]

    built.settings["models"]["mine"]["effects"]["survival"] = "sea_temperature"
    target = "results/fits/strict/mine.nc"
    assert built.run(target) == ["strict/mine"]
    built.edit_table("births", lambda rows: rows.assign(mass=rows["mass"][::-1].to_numpy()))
    built.edit_table("ocean", lambda rows: rows.assign(wind=rows["season"]))
    assert built.run(target, "results/fits/strict/constant.nc", "check_data") == []
    assert "<td>wind</td>" in (built.results / "check_data.html").read_text()


def test_an_animal_outside_the_study_is_no_damaged_id_of_one_within_it(tmp_path):
    tables = {
        "taggings": "animal_id,date,sex\n07,2001-01-15,F\n007,2001-01-15,M",
        "sightings": "animal_id,date\n07,2002-01-15",
        "animal_covariates": "animal_id,mass\n07,10\n007,11\n7,12",
    }
    result = cleaned({"data": write_tables(tmp_path, **tables), "study": {"sex": "F"}})
    lines = result.ledger[result.ledger["file"].str.contains("covariates")]
    assert lines[["row", "action"]].to_numpy().tolist() == [[3, "filtered"], [4, "dropped"]]


def test_a_users_own_model_named_classes_full_stays_hers():
    config = load_config({"models": {"classes_full": {"age": "linear"}}})
    assert not config.models["classes_full"].missed_pups
    assert "classes_full" not in config.reports.main.assumption_models
    assert "classes_full" in config.reports.main.models
    assert (
        load_config({"models": {"classes_full": {"sampler": {}}}})
        .models["classes_full"]
        .missed_pups
    )
