"""The rules that decide a first page, and its short answers."""

from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from pakake._declaring import Fit
from pakake.report._common import answers, brief
from pakake.report._common.conclusion import Caution, Estimate
from pakake.report._common.deciding import conclude
from pakake.report._common.naming import WithRejections
from pakake.report.tag_resight._first_page.pup_counts import contradiction
from pakake.tag_resight._posterior.doubts import RESTING, warnings

FIT = Fit("strict", "classes")
CARE = Caution("It is odd.", "with_care", "the data are odd")


def concluded(decline, *cautions, estimates=(), problems=(), warnings=(), gaps=0.5):
    results = Mock(
        WithRejections,
        convergence=lambda _: SimpleNamespace(problems=problems),
        checks=lambda _: {"gaps_p_value": gaps, "replicates": 500},
        provenance=lambda _: {"configuration": {"model": {}}, "warnings": warnings},
        names=lambda _: "model",
        study=SimpleNamespace(warnings=[], simulated=True),
        settings=SimpleNamespace(title="Seals", data=SimpleNamespace(published={})),
        plan=SimpleNamespace(fits=[FIT]),
    )
    return conclude(results, FIT, estimates, cautions, np.atleast_1d(decline).tolist())


@pytest.mark.parametrize(
    ("decline", "trend", "flatly", "with_care"),
    [
        (0.99, "declining", "No, it is declining.", "It is probably declining."),
        (0.95, "unclear", *["The data cannot tell, but they lean towards decline."] * 2),
        (0.8, "unclear", *["The data cannot tell."] * 2),
        (0.01, "growing", "Yes.", "Probably."),
    ],
)
def test_the_answer_on_growth_is_no_surer_than_the_fit(decline, trend, flatly, with_care):
    plain, doubted = concluded(decline), concluded(decline, CARE)
    assert (plain.trust, doubted.trust) == ("checked", "with_care")
    assert plain.trend == doubted.trend == trend
    assert [answers.growing(one, "").short for one in (plain, doubted)] == [flatly, with_care]


@pytest.mark.parametrize(
    ("chances", "trend", "given", "short"),
    [
        ([0.999, 0.98], "declining", 0.98, "No, it is declining."),
        ([0.9, 0.16], "unclear", 0.16, "The data cannot tell."),
        ([0.93, 0.001], "unclear", 0.93, "The data cannot tell."),
        ([0.99, 0.001], "unclear", 0.4955, "The data cannot tell."),
    ],
)
def test_several_chances_of_decline_must_agree(chances, trend, given, short):
    found = concluded(chances)
    assert (found.trend, found.chance_of_decline) == (trend, pytest.approx(given))
    assert found.as_json()["chance_of_decline_range"] == (min(chances), max(chances))
    assert answers.growing(found, "").short == short


def test_probably_says_why(monkeypatch):
    monkeypatch.setattr("pakake.report._common.deciding._cannot_help", lambda *_: [])
    assert "probable because the data are odd" in answers.growing(concluded(0.999, CARE), "").more
    assert "because the model fails the check" in answers.growing(concluded(1, gaps=0), "").more


@pytest.mark.parametrize("flaw", [{"problems": ["R-hat is 2"]}, {"warnings": ["Emptied."]}])
def test_an_unreliable_fit_calls_no_trend(flaw):
    saved = concluded(0.999, CARE, **flaw).as_json()
    assert (saved["trust"], saved["trend"]) == ("unreliable", "unclear")
    printed = brief.for_console(saved)
    assert "growing? Not known." in printed and "(SIMULATED DATA)" in printed


@pytest.mark.parametrize(
    ("second", "trend"),
    [
        ((1.02, 1.05, 1.08), "mixed"),
        ((0.92, 1.01, 1.1), "declining"),
        ((0.95, 0.97, 0.99), "declining"),
    ],
)
def test_groups_are_mixed_only_if_they_clearly_differ_in_trend(second, trend):
    sites = {"A": (0.86, 0.9, 0.94), "B": second}
    estimates = [Estimate("growth_rate", {"site": name}, *rate) for name, rate in sites.items()]
    assert concluded(0.99, estimates=estimates).trend == trend


@pytest.mark.parametrize(("factor", "said"), [(1, "faster"), (0.8, "more slowly"), (0.91, None)])
def test_counts_that_contradict_the_growth_rate_lower_the_trust(factor, said):
    pups = {season: 1000 * factor**season * (1 + season % 2 / 50) for season in range(10)}
    study = SimpleNamespace(pup_census={}, pup_production=pups, seasons=range(10))
    found = contradiction(study, Estimate("growth_rate", None, 0.88, 0.9, 0.92))
    assert [(one.trust, said in one.text) for one in found] == [("with_care", True)] * bool(said)


@pytest.mark.parametrize(
    ("resting", "recorded", "warned"), [(0.01, 0.6, True), (0.3, 0.6, False), (0.01, 0.99, False)]
)
def test_a_state_that_missed_pups_have_emptied_is_warned_of(resting, recorded, warned):
    names, values = [RESTING, "share_of_pups_recorded"], [resting, recorded]
    summary = pd.DataFrame({"quantity": names, "q25": values, "q50": values})
    assert bool(warnings(summary)) == warned
