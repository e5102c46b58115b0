"""A quick version of `make first-page`: answers.json against the truth, in studies that differ."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from support.first_page import NO_SCREEN, SIMPLE

from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.scoring import answers_for, score
from benchmarks.first_page.simulator import Kind, simulate
from benchmarks.first_page.truth import MAX_AGE, Group
from benchmarks.steps import fit_all
from pakake.config._relaxing import in_order
from pakake.config.load import load_config, merge
from pakake.report.main.findings import findings
from pakake.tag_resight._posterior.by_state import life_cycle
from pakake.tag_resight._posterior.overall import growth_if_mixed

pytestmark = pytest.mark.studies

CHECKS = {"draws": 100, "replicates": 100}
ALONE = {"checks": CHECKS} | NO_SCREEN


def simple(kind, **model):
    return replace(kind, model=SIMPLE | kind.model | model)


def assert_near_the_truth(kind, saved):
    """Within twice the interval's reach, or four SDs, so that no seed needs to be lucky."""
    truths = {"None": kind.truth()} | {str(group.label): group.truth() for group in kind.groups}
    for one in saved["answers"]:
        truth, median = truths[str(one["group"])][one["quantity"]], one["median"]
        assert 2 * (one["low"] - median) < truth - median < 2 * (one["high"] - median), one
    assert not score(kind, saved)["wrong_trend"]


def test_a_study_with_no_fault_raises_no_alarm(tmp_path):
    saved = answers_for(KINDS["plain"], 1, tmp_path, checks=CHECKS)
    assert (saved["trust"], saved["models"]) == ("checked", ["strict/classes_zi"])
    assert_near_the_truth(KINDS["plain"], saved)


def test_missed_pups_are_found_and_allowed_for(tmp_path):
    kind = simple(KINDS["missed pups, most breed again"])
    saved = answers_for(kind, 1, tmp_path, checks=CHECKS)
    assert (saved["trust"], saved["models"][:1]) == ("with_care", ["strict/extended-missed_pups"])
    assert_near_the_truth(kind, saved)
    with pytest.raises(AssertionError):
        assert_near_the_truth(kind, answers_for(kind, 1, tmp_path, **ALONE))


def test_tags_alone_are_taken_as_independent_and_the_page_says_so(tmp_path):
    kind = simple(replace(KINDS["tags alone"], occasions=1))
    saved = answers_for(kind, 1, tmp_path, **ALONE)
    assert_near_the_truth(kind, saved)
    said = " ".join(saved["cautions"])
    assert "lost independently" in said and "cannot tell whether some mothers" in said
    short = {"sampler": {"draws": 50}}
    saved = answers_for(simple(kind, tag_loss="free"), 1, tmp_path, **ALONE, **short)
    assert saved["trust"] == "unreliable" and "more draws will not help" in str(saved["cautions"])


@pytest.mark.parametrize("name", ["sites that differ in trend", "a 0/1 covariate"])
def test_answers_are_for_the_whole_study_with_each_group_by_name(tmp_path, name):
    kind = simple(KINDS[name])
    found = findings(fit_all(tmp_path, merge(simulate(kind, 1, tmp_path), ALONE)))
    saved = found["conclusion"].as_json()
    assert_near_the_truth(kind, saved)
    groups = [one["group"] for one in saved["answers"] if one["quantity"] == "growth_rate"]
    assert groups == [None, *(group.label for group in kind.groups)]
    assert saved["trend"] == "mixed" and "By group" in found["answers"].growing.more
    assert found["key_rates_table"].header[3] == "Whole study"


def test_without_age_classes_adults_are_not_read_at_the_age_of_pups(tmp_path):
    kind = Kind(groups=(Group(pup_survival=0.5, juvenile_survival=0.87),))
    kind = simple(kind, age="constant", effects={"survival": "pup"})
    saved = answers_for(kind, 1, tmp_path, **ALONE)
    (breeders,) = (one for one in saved["answers"] if one["quantity"] == "breeder_survival")
    assert breeders["median"] == pytest.approx(0.87, abs=0.04)


def test_growth_with_groups_mixed_at_birth_is_the_eigenvalue():
    survival, breeding, shares = np.array([0.7, 0.9]), 0.6, np.array([0.3, 0.7])
    matrix = np.zeros((2, MAX_AGE + 1, 2, MAX_AGE + 1))
    for group, age in np.ndindex(2, MAX_AGE):
        matrix[group, age + 1, group, age] = survival[group]
        matrix[:, 0, group, age] = shares * survival[group] * breeding / 2
    expected = np.abs(np.linalg.eigvals(matrix.reshape(2 * (MAX_AGE + 1), -1))).max()
    ones = xr.DataArray(np.ones((1, 2, 1, 2)), dims=["draw", "kind", "age", "bred"])
    by_kind = [xr.DataArray(values, dims="kind") for values in (survival, shares)]
    rates = {"survival": ones * by_kind[0], "breeding": ones * breeding}
    cycle, shape = life_cycle(xr.Dataset(), rates, 0.5, load_config().models["classes"])
    found = growth_if_mixed(cycle.births(MAX_AGE), shape, by_kind[1])
    assert found.item() == pytest.approx(expected)


def test_each_kind_names_what_the_screen_can_relax():
    assert all(set(in_order(kind.relaxes)) == set(kind.relaxes) for kind in KINDS.values())
