"""The foresight of further seasons, against the likelihood, closed forms and longer studies."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.first_page import SIMPLE
from support.models import small_variant
from support.options import StatesCase

import pakake
from benchmarks.first_page.simulator import Kind, simulate
from benchmarks.first_page.truth import Group
from benchmarks.steps import clean_for
from pakake._declaring import Fit
from pakake.config import load_config
from pakake.config._fieldwork import FieldPlan
from pakake.config.load import merge
from pakake.report.tag_resight._shared.summaries import variant_of
from pakake.tag_resight._foresight.answers import KeyAnswers
from pakake.tag_resight._foresight.carrying_on import CHANCES, carried_on
from pakake.tag_resight._foresight.extending import under_plan
from pakake.tag_resight._foresight.longer_study import LongerStudy
from pakake.tag_resight._foresight.power import Trials
from pakake.tag_resight._foresight.work import RecentWork, Work
from pakake.tag_resight._process.study import AtDraw, StudyArrays

ADULTS = Kind(
    occasions=1,
    seen=(0.4, 0.4, 0.4),
    adults_of_unknown_age=True,
    groups=(Group(adult_survival=(0.7, 0.7), breeding=(1e-9, 1e-9)),),
    model=SIMPLE,
    animals=3000,
    n_seasons=11,
)
RECENT = RecentWork(days=9, marked=100, last_marked=80, search_every=1, has_one_occasion=False)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"days": 0}, "(?s)options.odd.*never looks for them"),
        ({"days": -1}, "options.odd.days"),
        ({"marked": 2, "animals": 50}, "(?s)options.odd.*not both"),
        ({"mark_every": 0}, "options.odd.mark_every"),
        ({"search_every": 6}, "'odd' would not search at all"),
        (None, "'odd' changes nothing"),
        ({"day": 2}, "(?s)options.odd.*days"),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused_by_name(plan, message):
    with pytest.raises(pakake.PakakeError, match=message):
        load_config({"reports": {"design": {"options": {"odd": plan}}}})


def test_a_plan_that_makes_no_sense_for_this_study_is_refused_by_name():
    with pytest.raises(pakake.PakakeError, match=r"options\.odd: that is 450 days"):
        RECENT.under("odd", FieldPlan(days=50), 5)
    with pytest.raises(pakake.PakakeError, match=r"options\.odd: no animal was marked"):
        replace(RECENT, marked=0).under("odd", FieldPlan(marked=2), 5)


def test_plans_are_multiples_of_recent_work():
    plan = FieldPlan(days=1 / 3, marked=2, search_every=2, mark_every=3)
    assert RECENT.under("mine", plan, 5) == ((0, 3, 0, 3, 0), (200, 0, 0, 200, 0))
    assert len(RECENT.usual_plans(5)) == 8
    seldom = replace(RECENT, marked=0, search_every=2)
    assert list(seldom.usual_plans(5))[2:] == ["double_the_days", "mark_again", "stop"]
    assert seldom.under("again", seldom.usual_plans(2)["mark_again"], 2).marked == (80, 80)
    assert seldom.under("thin", FieldPlan(days=1 / 3, marked=0.5), 2) == ((0, 3), (0, 0))
    assert seldom.under("as_now", FieldPlan(), 4).days == (0, 9, 0, 9)


@pytest.mark.parametrize(
    "options",
    [
        {"zero_inflation": True, "presence_memory": True, "missed_pups": True},
        {"recoveries": True, "pre_breeders": True, "hidden_classes": ["survival"]},
        {"movement": True, "false_pups": True},
    ],
)
def test_further_records_occur_as_often_as_their_likelihood_given_the_past(options):
    process = StatesCase(small_variant(**options, tag_loss=False), 3, 0.5).process()
    study, copies = process.study, 40_000
    real = study.everyone
    unseen = (real.first < 3) & (real.days[:, 3] == 0) & (real.last == 5) & (real.joined == 0)
    so_far = study.histories(np.full(copies, np.flatnonzero(unseen)[0])).until(3)
    so_far.days[:, 4:] = 0
    uniforms = np.random.default_rng(1).random((copies, 6, CHANCES))
    out = carried_on(process, so_far, np.arange(copies), uniforms)
    content = np.column_stack([out.days, out.record * (out.days > 0), out.last, out.found_dead])
    _, first, counts = np.unique(content, axis=0, return_index=True, return_counts=True)
    whole, past = (process.log_likelihood_of(one, copies)[first] for one in (out, so_far))
    assert len(counts) > 5
    np.testing.assert_allclose(counts / copies, np.exp(whole - past), atol=0.008)
    assert np.abs(counts / copies - np.exp(whole)).max() > 0.05


def test_with_one_occasion_a_plans_days_are_independent_searches():
    study = StatesCase(small_variant(tag_loss=False), 3, one_occasion=True).process().study

    def missed(searches):
        arrays = StudyArrays(under_plan(study.design, (searches,) * 4), study.animal)
        draw = AtDraw(arrays, np.full(arrays.model.vector.size, 0.3)).chances
        arcs = arrays.compiled.arcs
        last = arcs.bounds[arrays.groups.context[..., -1].max()]
        return draw.overlooked[arcs.detection[last[0] : last[-1]]]

    np.testing.assert_allclose(missed(0.5), missed(1) ** 0.5)
    assert np.abs(missed(0.5) - missed(1)).max() > 0.1


def longer_study(folder, kind, years):
    settings = simulate(kind, 1, folder)
    cut = merge(settings, {"study": {"last_season": kind.seasons[-1 - years]}})
    results = clean_for(folder, cut, "main")
    variant = variant_of(results, Fit("strict", "mine"))
    return LongerStudy(variant, results.tables, "strict", years, seed=1), settings


def test_the_foreseen_sd_is_the_standard_error_that_the_whole_study_gives(tmp_path, monkeypatch):
    longer, settings = longer_study(tmp_path, ADULTS, years=5)
    answers = KeyAnswers(longer, 0.5, None)

    def sd(days, marked):
        information = longer.gained(Work((days,) * 5, (marked,) * 5)).information
        slopes = answers.given(information, 0)["adult_survival"].slopes
        return np.sqrt(slopes @ longer.covariance(information) @ slopes)

    monkeypatch.chdir(tmp_path)
    summary = pakake.read(settings, progress=False).mle("mine").summary
    found = summary.query("quantity == 'mean_survival'")["se"].iloc[0]
    assert sd(1, 300) == pytest.approx(found, rel=0.07)
    assert sd(2, 300) * 1.07 < found < sd(0.5, 300) / 1.07
    assert sd(1, 600) < sd(1, 300) < sd(1, 0)


def test_a_fall_is_detected_as_it_is_larger_and_seldom_if_there_is_none(tmp_path):
    kind = replace(ADULTS, model=SIMPLE | {"year_effects": True}, n_seasons=14)
    longer, _ = longer_study(tmp_path, kind, years=5)
    trials, information = Trials(longer, 1), longer.gained(Work((1,) * 5, (300,) * 5)).information
    none, small, large = (trials.of_a_fall(information, "survival", f) for f in (1e-6, 0.05, 0.3))
    assert none < 0.03 < small < 0.7 < large
    assert trials.of_a_fall(0 * information, "survival", 0.3) == 0


def test_the_order_of_the_rows_changes_nothing(tmp_path):
    kind, work = replace(ADULTS, animals=200), Work((1, 1), (20, 20))
    longer, settings = longer_study(tmp_path, kind, years=2)
    rows = pd.read_csv(tmp_path / "histories.csv")
    rows.sample(frac=1, random_state=1).to_csv(tmp_path / "histories.csv", index=False)
    results = clean_for(tmp_path, merge(settings, {"study": {"last_season": 2008}}), "main")
    other = LongerStudy(longer.design.variant, results.tables, "strict", 2, seed=1)
    np.testing.assert_allclose(other.gained(work).by_batch, longer.gained(work).by_batch, rtol=1e-4)
