"""Maximum likelihood against published values, on the data sets in ../shared/data."""

import numpy as np
import pandas as pd
import pytest
from support.exports import SHARED, needs_shared, recipe
from support.survival_alone import study_of

import pakake
from benchmarks.maximum_likelihood import marion_seen_or_not
from pakake.resources import ROOT

pytestmark = needs_shared


@pytest.fixture(scope="module")
def dippers():
    return pakake.read(recipe("coming_from_mark", "dipper/dipper.csv"), progress=False)


def estimate(fitted, quantity, column="estimate"):
    return fitted.summary[column][fitted.summary["quantity"] == quantity].iloc[0]


@pytest.mark.parametrize(
    ("model", "deviance", "parameters", "estimates"),
    [
        ("phi_dot_p_dot", 666.8377, 2, {"survival": 0.560243, "sighting": 0.902584}),
        ("phi_t_p_dot", 659.7301, 7, {}),
        ("phi_dot_p_t", 664.4802, 7, {}),
        ("phi_t_p_t", 656.9502, 11, {}),
        ("phi_trend_p_dot", 664.4971, 3, {"effect": 0.102827, "sighting": 0.899367}),
        ("phi_flood_p_dot", 660.1028, 3, {"survival": 0.6071}),
        ("phi_dot_p_fixed", 666.8457, 1, {"survival": 0.560826, "sighting": 0.9}),
    ],
)
def test_the_dippers(dippers, model, deviance, parameters, estimates):
    fitted = dippers.mle(model)
    assert (fitted.deviance, fitted.parameters) == (pytest.approx(deviance, abs=1e-3), parameters)
    penalty = 2 * parameters * 426 / (425 - parameters)
    assert fitted.aicc == pytest.approx(deviance + penalty, abs=1e-3)
    assert {name: estimate(fitted, name) for name in estimates} == pytest.approx(
        estimates, abs=1e-4
    )


def test_the_manual_has_the_dippers_table(dippers):
    page = (ROOT / "docs" / "how-to" / "from-mark.md").read_text("utf-8")
    for row in dippers.compare(leave_one_out=False).itertuples():
        cells = f"{row.parameters} | {row.deviance:.2f} | {row.aicc:.2f} | {row.weight:.3f} |"
        assert f"| `{row.model}` | {cells}" in page


@pytest.mark.parametrize(
    ("males", "females", "intervals", "expected"),
    [
        ("", "", [1, 1, 1, 2, 1], (513.5249, 0.563123, 0.860029)),
        (".", None, None, (589.7804, 0.561188, 0.884187)),
    ],
)
def test_the_dippers_without_their_fifth_occasion(males, females, intervals, expected):
    table = pd.read_csv(SHARED / "dipper/dipper.csv", dtype=str)
    for code, rows in ((males, table["sex"].str[0] == "M"), (females, table["sex"].str[0] == "F")):
        if code is not None:
            table.loc[rows, "ch"] = table["ch"][rows].str.slice_replace(4, 5, code)
    study = study_of(table.query("ch.str.contains('1')"), {"m": {}}, {"intervals": intervals})
    fitted = study.mle("m")
    found = fitted.deviance, estimate(fitted, "survival"), estimate(fitted, "sighting")
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("file", "model", "deviance", "parameters", "estimates"),
    [
        ("shearwaters/histories.csv", "transients", 2199.956, 4, {}),
        ("geese/geese.csv", "by_site", 73693.267, 12, {}),
        ("wolves/wolves.csv", "constant", 1386.074, 2, {"survival": (0.9054, None)}),
        (
            "wolves/wolves.csv",
            "two_classes",
            1260.342,
            4,
            {"survival": (0.9540, 0.0107), "class_share": (0.730, 0.049)},
        ),
        ("recoveries/adults.csv", "staying", 59352.456, 3, {"recovery": (0.5274, None)}),
        (
            "recoveries/adults.csv",
            "leaving",
            58842.224,
            4,
            {"survival": (0.7967, 0.0049), "fidelity": (0.8843, None)},
        ),
    ],
)
def test_further_states(file, model, deviance, parameters, estimates):
    fitted = pakake.read(recipe(file.partition("/")[0], file), progress=False).mle(model)
    assert (fitted.deviance, fitted.parameters) == (pytest.approx(deviance, abs=2e-3), parameters)
    for quantity, (value, error) in estimates.items():
        assert estimate(fitted, quantity) == pytest.approx(value, abs=5e-4)
        assert error is None or estimate(fitted, quantity, "se") == pytest.approx(error, abs=5e-4)
    if model == "by_site":
        rows = fitted.summary.query("quantity == 'mean_survival'").dropna(subset="current_site")
        np.testing.assert_allclose(rows["estimate"], [0.6539, 0.6849, 0.6711], atol=2e-4)
        assert rows["se"].iloc[0] == pytest.approx(0.0075, abs=1e-4)


def test_the_marion_seals_as_seen_or_not():
    assert marion_seen_or_not().mle("by_season").deviance == pytest.approx(47778.482, abs=0.01)
