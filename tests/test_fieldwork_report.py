"""The report on fieldwork, for studies that differ."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from support.first_page import SIMPLE, fitted
from support.reports import assert_word_matches_html, own_example, page, rerender, words

from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from benchmarks.steps import write_answers
from pakake.config.load import merge
from pakake.report.results import Results
from pakake.steps._foreseeing import write_plans
from pakake.steps.draw import draw_figures

pytestmark = pytest.mark.studies
THIN = {"options": {"thin": {"days": 0.5, "marked": 0.5}}}


def report_on(folder, settings, screen=False, **design):
    main = fitted(folder, merge(settings, {"reports": {"design": design}}), screen)
    write_answers(main)
    write_plans(main.config)
    draw_figures(main.config, "design", processes=1)
    rerender(results := Results(main.config, "design"))
    designs = pd.read_csv(results.layout.table("design", "designs"))
    return results, designs.set_index(["quantity", "design"])


def test_the_usual_plans_rank_as_their_work_does(tmp_path):
    settings = simulate(replace(KINDS["plain"], n_seasons=11), 1, tmp_path)
    results, designs = report_on(tmp_path, settings, costs={"day": 400, "mark": 25})
    own = designs.loc["non_breeder_survival"]
    assert own["sd"][["double_the_days", "as_now", "half_the_days", "stop"]].is_monotonic_increasing
    sampled = results.rows(results.plan.fits[0], "identified_survival", bred=0, age=6)["sd"].item()
    assert own["sd"]["stop"] == pytest.approx(sampled)
    assert (
        own["power"]["stop"] == 0 < own["power"]["half_the_days"] < own["power"]["double_the_days"]
    )
    assert own["cost"]["as_now"] == 5 * (6 * 400 + 112 * 25)
    assert (designs["sd_error"] < 0.1 * designs["sd"]).all()
    assert "all fieldwork would leave today's answers as they are" in words(results).replace(
        "’", "'"
    )
    assert "The margin of error against the cost" in words(results)
    assert_word_matches_html(results)


def test_a_study_of_survival_alone_is_not_told_of_breeding_or_growth(tmp_path):
    kind = replace(KINDS["three seasons"], n_seasons=8, model=SIMPLE)
    options = {"<b>=half": {"days": 0.5}, "much": {"days": 4, "marked": 4}}
    results, designs = report_on(tmp_path, simulate(kind, 1, tmp_path), options=options)
    assert designs.index.unique("quantity").tolist() == ["adult_survival"]
    assert designs["cost"].isna().all() and designs["sd"].iloc[[2, 0, 1]].is_monotonic_increasing
    assert not re.search("breed|growth|growing", words(results).partition("References")[0])
    assert "<b>=half" not in page(results) and "“<b>=half” would" in words(results)


@pytest.mark.parametrize(
    ("occasions", "chosen", "rival", "said"),
    [
        (1, "breeding_classes", "missed_pups-breeding_classes", "will never settle that"),
        (
            6,
            "breeding_classes",
            "pre_breeders",
            "less often than others, or appear to. If that is",
        ),
    ],
)
def test_the_page_says_whether_a_plan_would_settle_the_rival(
    tmp_path, occasions, chosen, rival, said
):
    settings = simulate(replace(KINDS["mothers differ"], occasions=occasions), 1, tmp_path)
    settings["chosen_model"] = {"model": f"extended-{chosen}", "rivals": [f"extended-{rival}"]}
    text = words(report_on(tmp_path, settings, **THIN)[0])
    assert said in text
    assert ("several days of searching in a season" in text) == (occasions == 1)
    assert (
        "in their chance of breeding. If that is so" not in text
    )  # which is no fault of these females


def test_it_follows_every_state_and_formula(tmp_path):
    example = {
        "first_breeding": 0.2,
        "recovery": 0.3,
        "sites": 2,
        "males": 0.5,
        "last_season": 2008,
    }
    mine = {"pre_breeders": True, "recoveries": True, "movement": True, "resighting": "constant"}
    mine["effects"] = {"survival": "sex + pup:mass + sea_temperature", "tag_loss": "tag_age"}
    settings = {"models": {"mine": mine}, "study": {"sex": None, "sites": None}}
    settings["reports"] = {"main": {"models": ["mine"], "definitions": ["strict"]}}
    settings = merge(own_example(tmp_path, 0.1, example=example), settings)
    designs = report_on(tmp_path, settings, years=3, **THIN)[1]["sd"].unstack()
    assert len(designs) == 6 and (designs["thin"] > 0.97 * designs["as_now"]).all()
    assert (designs["thin"] > designs["as_now"]).sum() >= 4


def test_a_study_of_alternate_seasons_goes_on_so_and_its_answers_keep_up(tmp_path):
    settings = simulate(replace(KINDS["alternate seasons"], animals=500), 1, tmp_path)
    results, designs = report_on(tmp_path, settings, years=6)
    covered = designs["last_season"].unstack().loc[["growth_rate", "breeder_survival"]]
    assert "in one season of every 2" in words(results)
    assert (covered[["as_now", "double_the_days"]] == results.study.seasons[-1] + 6).all(axis=None)
