"""Rates that the data do not identify are found from the likelihood, and enter no headline."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.first_page import SHORT, first_page_of, study_of

import pakake
from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.truth import Group
from pakake.engines.embedded import mode
from pakake.tag_resight._posterior.curvature import Curvature

pytestmark = pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")


def open_seasons(summary, quantity, **keys):
    rows = summary[summary["quantity"] == quantity]
    for key, value in keys.items():
        rows = rows[rows[key] == value]
    assert len(rows)
    return rows["season"][rows["identified_by_data"] == 0].tolist()


def test_the_information_is_that_of_a_binomial_count():
    """With two occasions only the product of the two rates counts: n q (1 - q) in its logit."""
    histories = pd.DataFrame({"ch": ["11", "10"], "freq": [2400, 3600]})
    analysis = pakake.read({"data": {"histories": histories}}, progress=False)._analysis("constant")
    curvature = Curvature(analysis._arrays, mode(analysis.stan_input())[0])
    survival, seen = (curvature.nudged[n].data.flat[0] for n in ("typical_survival", "sighting"))
    slopes, product = np.array([1 - seen, 1 - survival]), survival * seen
    expected = 6000 * product / (1 - product) * np.outer(slopes, slopes)
    assert curvature.information == pytest.approx(expected, rel=0.03)
    assert abs(np.linalg.det(curvature.information)) < 1e-9 * expected.max() ** 2
    assert curvature.slope == pytest.approx(
        slopes * (2400 - 6000 * product) / (1 - product), abs=0.01
    )


@pytest.mark.parametrize(
    ("changes", "model", "open_"),
    [
        ({}, {}, [2001]),
        ({"seen": (0.35,) * 3, "animals": 3000}, {}, [2001]),
        ({}, {"resighting": "constant"}, []),
        ({"occasions": 6}, {}, []),
    ],
)
def test_the_last_survival_is_open_only_if_sighting_can_take_its_place(
    tmp_path, changes, model, open_
):
    kind = replace(KINDS["three seasons"], model={"zero_inflation": False} | model, **changes)
    summary = study_of(kind, tmp_path, **SHORT).fit("mine", threads=1).summary
    assert open_seasons(summary, "survival") == open_
    assert open_seasons(summary, "sighting") == [season + 1 for season in open_]
    (row,) = summary.query("quantity == 'identified_survival'").to_dict("records")
    assert row["identified_by_data"] == 1 and abs(row["q50"] - 0.5) < min(4 * row["sd"], 0.15)


def test_a_large_study_with_ages_does_not_pass_its_last_season_as_known(tmp_path):
    kind = replace(KINDS["one occasion"], animals=6000, model={"age_classes": [4, 8]})
    summary = study_of(kind, tmp_path, **SHORT).fit("mine", threads=1).summary
    assert open_seasons(summary, "survival", age=9, bred=0) == [2012]
    assert open_seasons(summary, "growth_rate") == [2000, 2001, 2002, 2003, 2012]  # no adult yet


@pytest.mark.parametrize(
    "model",
    [{"hidden_classes": ["breeding"]}, {"pooled_sighting": True}, {"year_effects": False}],
)
def test_seasons_with_many_breeders_identify_their_breeding(tmp_path, model):
    """To leave out some of them, such as the good ones, would bias the mean."""
    classes = tuple(Group(0.5, breeding=(chance, chance)) for chance in (0.4, 0.85))
    kind = replace(KINDS["one occasion"], animals=3000, seen=(0.8, 0.8, 0.95), model=model)
    kind = replace(kind, groups=classes) if "hidden_classes" in model else kind
    summary = study_of(kind, tmp_path, **SHORT).fit("mine", threads=1).summary
    summary = summary[summary["hidden_class"].isna()] if "hidden_class" in summary else summary
    assert set(open_seasons(summary, "breeding", age=9, bred=1)) <= {2000, 2001, 2002, 2003, 2012}
    mean = summary.query("quantity == 'identified_breeding' & age == 9 & bred == 1").iloc[0]
    assert mean["identified_by_data"] == 1
    assert mean["q50"] == pytest.approx(kind.truth()["breeder_breeds"], abs=0.06)


def test_two_seasons_cannot_answer(tmp_path):
    found, text = first_page_of(KINDS["two seasons"], tmp_path)
    saved = found["conclusion"].as_json()
    assert (saved["trust"], saved["answers"]) == ("unreliable", [])
    assert "too few to estimate any rate" in saved["cautions"][0] and "Each year," not in text
    assert found["key_rates_table"].rows[0][-1] == "not identified"


@pytest.mark.parametrize("occasions", [1, 6])
def test_a_state_that_no_animal_is_in_gets_no_rate(tmp_path, occasions):
    always = (Group(breeding=(1 - 1e-9, 1 - 1e-9)),)
    kind = replace(KINDS["plain"], groups=always, animals=500, occasions=occasions)
    found, text = first_page_of(kind, tmp_path)
    given, truth = {one.quantity: one for one in found["conclusion"].estimates}, kind.truth()
    assert given and not given.keys() & {"non_breeder_survival", "non_breeder_breeds"}
    assert all(one.low - 0.02 < truth[name] < one.high + 0.02 for name, one in given.items())
    assert "too few to estimate the survival of non-breeders aged 4–14" in text
    assert "% of non-breeders" not in text


def test_a_season_with_no_adult_is_not_listed_as_one_of_decline(tmp_path):
    kind = replace(KINDS["plain"], groups=(Group(juvenile_survival=0.55),))
    found, _ = first_page_of(kind, tmp_path)
    below = found["answer"]["growth"]["seasons_below"]
    assert below and min(below) >= 2004


def test_a_study_that_follows_only_the_young_saves_the_rates_that_it_prints(tmp_path):
    found, text = first_page_of(replace(KINDS["plain"], n_seasons=5, animals=400), tmp_path)
    (young,) = found["conclusion"].estimates
    assert young.quantity == "juvenile_survival" and young.low < 0.75 < young.high + 0.03
    assert f"{100 * young.median:.0f}% of young" in text
