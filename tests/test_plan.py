"""Which fits and quantities the data support."""

import pandas as pd
import pytest
from support.exports import cleaned, write_tables
from support.workflow import QUICK

import pakake
from pakake.config import load_config
from pakake.pipeline.plan import plan
from pakake.tag_resight.variant import reduce_model

PUP = ["A,2000,2000,F,", "A,2005,2000,F,3", "A,2006,2000,F,"]


def planned(folder, rows):
    text = "\n".join(["animal_id,season,birth_season,sex,status", *rows])
    settings = {
        "data": write_tables(folder, histories=text, pup_census="season,pups\n2002,9\n2004,8")
    }
    config, study = load_config(settings), cleaned(settings).study
    return config, study, reduce_model(config.models["classes"], study, "strict")


def test_growth_uses_no_age_that_nothing_informs(tmp_path):
    """She is 15 only in the last season, so no interval starts in that class."""
    assert planned(tmp_path, [*PUP, "B,2005,1991,F,", "B,2006,1991,F,"])[2].growth_ages == 15


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        (["A,2001,1995,F,3", "A,2005,1995,F,", "B,2000,2000,M,"], "no animal is followed from her"),
        (["A,2001,1995,F,3", "A,2005,1995,F,"], "no animal is followed from her birth"),
        (["A,2000,2000,F,", "A,2004,2000,F,3"], "no animal is followed as an adult"),
    ],
)
def test_growth_is_left_out_where_it_would_be_wrong(tmp_path, rows, why):
    config, study, variant = planned(tmp_path, rows)
    assert variant.growth_ages == 0
    assert any(why in note for note in plan(config, "main", study).notes)


@pytest.mark.parametrize("report", ["integrated", "lifetime"])
def test_reports_about_females_are_skipped_if_there_are_males(tmp_path, report):
    config, study, _ = planned(tmp_path, PUP)
    assert plan(config, report, study).fits
    config, study, _ = planned(tmp_path, [*PUP, "B,2000,2000,M,"])
    assert "includes males" in plan(config, report, study).skipped


@pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
def test_a_summary_leaves_out_what_is_only_a_prior():
    """Adults with one tag each say nothing of a second tag, or of juveniles' presence."""
    rows = [(n, 2000 + t, 1994, 1, 1 + n % 3) for n in range(40) for t in range(1 + n % 4)]
    table = pd.DataFrame(rows, columns=["animal_id", "season", "birth_season", "tags", "days_seen"])
    table["mark"] = "brand"
    effort = pd.DataFrame({"season": range(2000, 2004), "days": 9})
    fit = pakake.read(QUICK | {"data": {"histories": table, "effort": effort}}).fit("classes_zi")
    listed = set(fit.summary["quantity"])
    assert "tags_1_to_0" in listed and not {"tags_2_to_1", "two_tag_log_odds_ratio"} & listed
    assert fit.summary["availability_class"].dropna().tolist() == ["age 4-14"]
