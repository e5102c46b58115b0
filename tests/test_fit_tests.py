"""The classical tests of fit."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import fisher_exact
from support.exports import capture_strings

import pakake
from pakake._fit_tests import _fisher_exact


def results_of(table, **data):
    study = pakake.read({"data": {"histories": table} | data}, progress=False)
    return study.fit_tests().set_index(["group", "test"])


def test_each_fault_fails_its_own_test_in_its_own_direction():
    for fault, test, sign in (
        ({"transients": 0.4}, "3.SR", 1),
        ({"after_seen": 0.9}, "2.CT", 1),
        ({"after_seen": 0.25}, "2.CT", -1),
    ):
        found = results_of(capture_strings(1, 1500, **fault)).loc["all"]
        assert found["p_value"].drop("overall").idxmin() == test
        assert found.loc[test, "p_value"] < 1e-4 and found.loc[test, "direction"] * sign > 4


def test_with_no_fault_the_statistic_has_its_chi_square_distribution():
    overall = pd.DataFrame(
        results_of(capture_strings(seed)).loc["all", "overall"] for seed in range(12)
    )
    assert 0.005 < stats.chi2.sf(overall["statistic"].sum(), overall["df"].sum()) < 0.995
    np.testing.assert_allclose(overall["c_hat"], overall["statistic"] / overall["df"])


def test_one_table_is_pearsons_and_an_animal_that_is_removed_is_not_released():
    counts = {"111": 30, "110": 20, "011": 15, "010": 35}
    expected = stats.chi2_contingency([[30, 20], [15, 35]], correction=False).statistic
    table = pd.DataFrame({"ch": [*counts, "010"], "freq": [*counts.values(), -40]})
    found = results_of(table).loc["all"]
    assert found.loc["3.SR", ["statistic", "df"]].tolist() == [round(expected, 3), 1]
    assert found.loc["2.CT", "df"] == 0 and np.isnan(found.loc["2.CT", "p_value"])
    released = results_of(table.assign(freq=table["freq"].abs())).loc["all"]
    assert released.loc["3.SR", "statistic"] > expected + 5


def test_pups_count_from_their_first_sighting_as_adults():
    adults = capture_strings(2)
    pups = "1000" + adults["ch"]
    dead_pups = pd.Series(["10000000000", "01000000000", "00001000000", "00000100000"] * 100)
    both = results_of(pd.DataFrame({"ch": [*pups, *dead_pups]}), released_as_pups=True)
    pd.testing.assert_frame_equal(both, results_of(adults))


def test_groups_are_tested_apart_and_summed():
    north, south = capture_strings(3).assign(group="North"), capture_strings(4, transients=0.4)
    found = results_of(pd.concat([north, south.assign(group="South")], ignore_index=True))
    pd.testing.assert_frame_equal(found.loc["South"], results_of(south).loc["all"])
    total = found.loc["North", "statistic"] + found.loc["South", "statistic"]
    assert found.loc["all", "statistic"].tolist() == pytest.approx(total.tolist())


def test_fishers_exact_test_equals_scipys():
    for table in np.random.default_rng(1).poisson([[1, 8], [3, 300]], (50, 2, 2)) + np.eye(
        2, dtype=int
    ):
        assert _fisher_exact(table) == pytest.approx(fisher_exact(table).pvalue)
    assert _fisher_exact(np.array([[3, 1], [1, 3]])) == pytest.approx(34 / 70)
