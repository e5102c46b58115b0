"""The outlook, on simulated studies whose numbers and rates are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.first_page import SIMPLE, fitted
from support.reports import assert_word_matches_html, rerender, words
from support.workflow import Project, small_study

import pakake
from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from benchmarks.steps import write_answers
from pakake._words.macros import say
from pakake.config import load_config
from pakake.config.load import merge
from pakake.jsonfiles import read_json
from pakake.report.outlook._projecting import outlook_of
from pakake.report.outlook._types import Risk
from pakake.report.results import Results
from pakake.steps import _projecting, draw
from pakake.tag_resight._outlook.cohorts import filled_in

studies = pytest.mark.studies


def main_of(folder, kind, outlook=None, edit=lambda folder: None):
    settings = simulate(kind, 1, folder)
    edit(folder)
    results = fitted(folder, merge(settings, {"reports": {"outlook": outlook or {}}}))
    write_answers(results)
    return results


def report_of(main):
    _projecting.write_outlook(main.config)
    draw.draw_figures(main.config, "outlook", processes=1)
    rerender(results := Results(main.config, "outlook"))
    saved = read_json(results.layout.answers("outlook"))
    return results, {one["quantity"]: one for one in saved["answers"]}


def simple(name, **changes):
    return replace(KINDS[name], **{"model": SIMPLE | KINDS[name].model} | changes)


def covers(answer, value):
    return answer["low"] <= value <= answer["high"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"goal": {"ratio": 1}}, "goal.ratio.*cannot be met"),
        ({"goal": {"chance": 1}}, "goal.chance.*up to 0.99"),
        ({"scenarios": {"calm": {}}}, "calm.*changes nothing.*extra_deaths"),
        ({"scenarios": {"calm": None}}, "calm.*changes nothing"),
        ({"scenarios": {"ill": {"survivl": 0.9}}}, "unknown key 'survivl'"),
        ({"study": {"sex": "F"}}, "Set reports.main.study"),
    ],
)
def test_settings_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(pakake.PakakeError, match=message):
        load_config({"reports": {"outlook": settings}})


def test_it_is_of_the_main_reports_study():
    config = load_config({"reports": {"main": {"study": {"last_season": 2005}}}})
    assert config.cleaning("outlook") == config.cleaning()
    assert type(config).model_validate_json(config.model_dump_json()) == config


def test_a_missing_count_lies_between_its_neighbours_with_their_spread():
    counts = {
        2000 + year: 100 * 1.1**year * (1.2 if year % 2 else 1) for year in (0, 1, 2, 3, 4, 8)
    }
    born = filled_in(counts, 4000, np.random.default_rng(1))
    assert sorted(born) == list(range(2000, 2009)) and born[2004].std() < 1e-9
    assert np.median(born[2006]) == pytest.approx((counts[2004] * counts[2008]) ** 0.5, rel=0.02)
    assert np.log(born[2006]).std() > np.log(born[2005]).std() > 0.05


@studies
def test_numbers_risk_and_limit_of_a_steady_decline(tmp_path):
    def without_some_counts(folder):
        counts = pd.read_csv(folder / "pup_production.csv")
        counts[~counts["season"].isin([2004, 2005, 2013])].to_csv(
            folder / "pup_production.csv", index=False
        )

    kind, scenarios = simple("plain"), {"nets": {"extra_deaths": 40}, "=ill": {"pup_survival": 0.5}}
    results, answers = report_of(
        main_of(tmp_path, kind, {"scenarios": scenarios}, without_some_counts)
    )
    growth, ages = kind.truth()["growth_rate"], np.arange(31)
    alive = (
        np.r_[1, np.cumprod(np.where(ages < 4, 0.75, 0.87))[:-1]] * growth ** (13.0 - ages) * 1500
    )
    assert covers(answers["females"], alive.sum()) and covers(
        answers["mature_females"], alive[4:].sum()
    )
    assert answers["females"]["high"] / answers["females"]["low"] < 1.5
    assert covers(answers["generation_time"], np.average(ages[4:], weights=alive[4:]))
    assert covers(answers["stochastic_growth_rate"], growth)
    assert covers(answers["decline_in_three_generations"], 1 - growth**36)
    assert (
        answers["females"]["low"] < answers["pbr"]["median"] / 0.03 < answers["females"]["median"]
    )
    assert 0 < answers["limit_on_deaths"]["median"] < 0.05 / 20 * alive.sum()

    table = pd.read_csv(results.layout.table("outlook", "projections"))
    last = table.query("quantity == 'mature_females' and year == 50").set_index("scenario")
    assert list(last.index) == ["baseline", "nets", "'=ill"]
    assert last["q50"].idxmax() == "baseline" and (last["ratio_q97.5"][1:] < 1).all()
    seasons = pd.read_csv(results.layout.table("outlook", "abundance"))["season"]
    assert set(seasons) == set(kind.seasons)
    text = words(results)
    assert "None sustainably, because" in text and "which at these rates it would not" in text
    assert "disagree" not in text and "SIMULATED" in text.upper()
    for caution in read_json(results.layout.answers("main"))["cautions"]:
        assert caution in text
    assert_word_matches_html(results)


@studies
def test_counts_that_disagree_are_said_first_and_spanned(tmp_path):
    results, answers = report_of(main_of(tmp_path, simple("immigrants in the counts")))
    text, saved = words(results), read_json(results.layout.answers("outlook"))
    assert text.index("The pup counts and the rates disagree.") < text.index("How many animals")
    assert saved["cautions"][0].startswith("The pup counts and the rates disagree.")
    assert saved["trust"] == "with_care" and "counts continues, it will rise by" in text
    assert all(covers(answers["stochastic_growth_rate"], one) for one in (0.969, 0.969 + 0.07))


@studies
def test_without_counts_all_is_relative_and_the_changed_rate_is_named(tmp_path):
    step = {"year_effects": True, "effects": {"breeding": "since(2008)"}}
    kind = replace(KINDS["a step in breeding"], model=SIMPLE | step)
    results, answers = report_of(
        main_of(tmp_path, kind, {"scenarios": {"nets": {"extra_deaths": 5}}})
    )
    assert not {"females", "limit_on_deaths", "pbr", "quasi_extinction"} & set(answers)
    assert 0 < answers["relative_limit_on_deaths"]["median"] < 0.05 / 20
    assert covers(answers["stochastic_growth_rate"], kind.truth()["recent_growth_rate"])
    parts = pd.read_csv(results.layout.table("outlook", "contributions")).set_index("rate")
    by_season = kind.truth_by_season()["growth_rate"]
    assert parts.loc["breeding", ["before", "after"]].tolist() == ["2004-2009", "2009-2013"]
    change = by_season.loc[2009:2012].mean() - by_season.loc[2004:2008].mean()
    assert parts.loc["breeding", "q2.5"] < change < parts.loc["breeding", "q97.5"]
    assert parts["mean"][:-1].sum() == pytest.approx(parts["mean"]["all_rates"], abs=0.003)
    text = words(results)
    assert "Breeding fell." in text and "would need a count of the pups" in text
    assert "Rates of the whole study" in text and "these scenarios are left out: nets" in text


@studies
def test_the_rise_that_is_needed_stops_the_decline(tmp_path):
    kind = simple("plain", animals=6000)
    rises = outlook_of(main_of(tmp_path, kind).config).forecast.causes.rises_needed
    adults = next(row for row in rises if row["rate"] == "adult_survival")
    growth = [
        replace(kind.groups[0], adult_survival=(adults[k],) * 2).growth_rate()
        for k in ("q2.5", "q97.5", "now")
    ]
    assert growth[0] < 1 < growth[1] and growth[2] < 0.985


@studies
@pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("sites that differ in trend", {"effects": {"survival": "site + pup"}}),
        ("sexes", {"effects": {"survival": "sex"}, "year_effects": True}),
        ("late first breeding", {"pre_breeders": True, "hidden_classes": ["breeding", "survival"]}),
    ],
)
def test_the_projection_follows_every_state_and_group(tmp_path, name, model):
    main = main_of(tmp_path, simple(name, model=SIMPLE | model, animals=500))
    fit = pakake.open_fit(main.layout.fit(main.plan.fits[0]))
    growth, matrix = fit.growth_rate(), fit.projection_matrix(draws=3)
    largest = np.abs(np.linalg.eigvals(matrix.data)).max(axis=-1)
    np.testing.assert_allclose(largest, growth.isel(draw=[0, 124, 249]), rtol=1e-6)
    rows = fit.summary.query("quantity == 'identified_growth_rate'")
    np.testing.assert_allclose(growth.mean(["chain", "draw"]).data.ravel(), rows["mean"], atol=1e-4)
    assert fit.growth_rate(season=2005).shape == growth.shape
    with pytest.raises(pakake.PakakeError, match="No interval starts in season 2013"):
        fit.growth_rate(season=2013)
    long_run = outlook_of(main.config).forecast.risk.growth["q50"]
    assert long_run == pytest.approx(rows["q50"].max(), abs=0.015)


@studies
def test_numbers_from_the_catch_cover_the_truth(tmp_path):
    rng, present, rows = np.random.default_rng(1), np.zeros(0, int), []
    alive = {}
    for season in range(1, 9):
        present = np.r_[present[rng.random(len(present)) < 0.7], 1000 * season + np.arange(150)]
        alive[season] = len(present)
        rows += [(animal, season) for animal in present[rng.random(len(present)) < 0.5]]
    pd.DataFrame(rows, columns=["animal_id", "season"]).to_csv(tmp_path / "caught.csv", index=False)
    settings = {"data": {"histories": "caught.csv", "simulated": True}}
    settings["reports"] = {"main": {"models": ["constant"]}}
    assert (
        "all_caught_are_marked"
        in Results(fitted(tmp_path, settings).config, "outlook").plan.skipped
    )

    main = fitted(tmp_path, settings | {"study": {"all_caught_are_marked": True}})
    write_answers(main)
    results, answers = report_of(main)
    table = pd.read_csv(results.layout.table("outlook", "abundance")).set_index("season")
    assert list(table.index) == list(range(2, 9))
    assert pd.Series(alive)[1:].between(table["q2.5"], table["q97.5"]).sum() >= 6
    assert covers(answers["ever_present"], 8 * 150) and not covers(
        answers["animals"], len(rows) / 8
    )
    assert "A projection needs" in words(results)
    with pytest.raises(pakake.PakakeError, match="no growth rate"):
        pakake.open_fit(main.layout.fit(main.plan.fits[0])).growth_rate()


@pytest.mark.parametrize(
    ("low", "high", "declines", "may_decline"),
    [(0.9, 0.99, True, False), (0.95, 1.02, False, True), (1.01, 1.05, False, False)],
)
def test_only_a_sure_decline_is_stated_as_one(low, high, declines, may_decline):
    trend = Risk.model_construct(growth={"q2.5": low, "q97.5": high}).trend
    said = say.outlook.limit(load_config({}).reports.outlook.goal, 12, False, trend)
    assert ("can only cap how much faster it declines" in said) == declines
    assert ("may be declining" in said) == may_decline


@pytest.mark.reruns
def test_the_workflow_builds_it_and_a_new_scenario_samples_nothing(tmp_path):
    main = {"models": ["classes"], "definitions": ["strict"]}
    settings = small_study(tmp_path, reports={"main": main}, study={"min_age": 0})
    project, page = Project(tmp_path, settings), "results/reports/outlook.html"
    assert project.run(page, "main_report") == ["strict/classes"]
    assert 'href="reports/outlook.html"' in (project.results / "report.html").read_text()
    assert (project.results / "reports/outlook.pdf").exists()
    assert "outlook report: current" in project.pakake("status", "--configfile", "study.yaml")
    project.settings["reports"]["outlook"] = {"scenarios": {"bycatch": {"extra_deaths": 9}}}
    assert project.run(page) == []
    assert "project" in project.rules_run()
    assert not project.rules_run() & {"fit", "check"}
    projected = pd.read_csv(project.results / "reports/outlook/projections.csv")
    last = projected.query("quantity == 'mature_females' and year == 20").set_index("scenario")
    assert last["q50"]["bycatch"] < last["q50"]["baseline"]
