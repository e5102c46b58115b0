"""Lasting change, the recent growth rate, and the ages that were never followed."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit
from support.first_page import SHORT, SIMPLE, first_page_of, study_of

import pakake
from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.truth import MAX_AGE, Group
from pakake.config import load_config
from pakake.config._relaxing import SCREEN, model_named
from pakake.tag_resight._parameters.layout import n_years
from pakake.tag_resight._screen.candidates import Candidates
from pakake.tag_resight._screen.change import _SIZES, _Regression
from pakake.tag_resight._screen.lasting import _evidence
from pakake.tag_resight.posterior import seasonal_rate

pytestmark = pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")


def evidence_for(kind, folder):
    return _evidence(Candidates(study_of(kind, folder)._task(SCREEN)[0]), frozenset())


def row_of(summary, quantity, **keys):
    rows = summary[summary["quantity"] == quantity]
    for key, value in keys.items():
        rows = rows[rows[key] == value]
    (row,) = rows.to_dict("records")
    return row


def test_good_and_bad_years_seldom_pass_for_a_line_and_a_real_one_is_found():
    """The control holds the SD of years at 0, and is fooled in over a quarter of the studies."""
    rng, seasons, state = np.random.default_rng(1), np.arange(13).repeat(2), np.tile([0, 1], 13)
    x, error, gains = seasons / 12 - 0.5, 0.15, []
    regression = _Regression(seasons, state, error**2 * np.eye(26))
    for _ in range(200):
        logits = rng.normal(0, 0.5, 13)[seasons] + rng.normal(0, error, 26) + state
        of_a_line = (regression.of(y, _SIZES)(x)[0] for y in (logits, logits + 3 * x))
        gains.append([*of_a_line, (x @ logits) ** 2 / (x @ x) / error**2 - 2])
    false_alarms, power, control = (np.array(gains) > 6).mean(axis=0)
    assert false_alarms <= 0.02 and power > 0.95 and control > 0.25


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("steady decline", {"survival": (False, False, 2000)}),
        ("steady recovery", {"survival": (True, False, 2000)}),
        ("a step in breeding", {"breeding": (False, True, 2008)}),
        ("bad years, no trend", {}),
    ],
)
@pytest.mark.parametrize("model", [{}, SIMPLE], ids=["year effects", "constant"])
def test_the_screen_finds_the_rate_the_direction_and_the_season(tmp_path, name, changes, model):
    found = evidence_for(replace(KINDS[name], model=model), tmp_path)
    clear = {rate: one.change for rate, one in found.items() if one.aic_gain > 6}
    assert {rate: (c.rises, c.is_step, c.since) for rate, c in clear.items()} == changes


def test_three_seasons_are_too_few_to_show_a_change(tmp_path):
    assert evidence_for(KINDS["three seasons"], tmp_path) == {"survival": None}


def test_a_model_that_is_named_for_a_step_has_it_with_year_effects():
    config = load_config({"reports": {"main": {"models": ["constant"]}}})
    model = model_named(config, "extended-survival_change-breeding_change_2008")
    assert (model.effects.survival, model.effects.breeding) == ("season", "since(2008)")
    assert model.year_effects


@pytest.mark.parametrize(
    ("name", "rate", "term", "truth"),
    [
        ("steady decline", "survival", "season", -1.5 / 12),
        ("a step in breeding", "breeding", "since(2008)", -1.5),
    ],
)
def test_a_line_and_a_step_in_time_are_recovered(tmp_path, name, rate, term, truth):
    kind = replace(KINDS[name], model=SIMPLE | {"effects": {rate: term}})
    summary = study_of(kind, tmp_path, **SHORT).fit("mine", threads=1).summary
    row = row_of(summary, "effect", term=term)
    assert abs(row["mean"] - truth) < 4 * row["sd"] < abs(truth)


def test_each_of_thirty_seasons_can_have_a_value_in_place_of_year_effects(tmp_path):
    shifts = tuple((-1.5 * (interval == 3), 0) for interval in range(29))
    model = {
        "resighting": "constant",
        "zero_inflation": False,
        "effects": {"survival": "C(season)"},
    }
    kind = replace(KINDS["plain"], n_seasons=30, shifts=shifts, model=model, animals=800)
    fit = study_of(kind, tmp_path, **SHORT).fit("mine", threads=1)
    assert "survival_year_sd" not in fit.posterior and "breeding_year_sd" in fit.posterior
    young = logit(seasonal_rate(fit.posterior, "survival").sel(age=1, bred=0))
    gap = young.sel(season=2003) - young.sel(season=2005)
    assert abs(gap.mean() + 1.5) < 4 * gap.std() < 1.5


def test_a_step_outside_the_study_is_refused_by_name(tmp_path):
    kind = replace(KINDS["plain"], model={"effects": {"survival": "since(1990)"}}, animals=50)
    with pytest.raises(pakake.PakakeError, match=r"effects.survival: 'since\(1990\)' is the same"):
        study_of(kind, tmp_path)._analysis("mine")


def test_the_recent_and_the_lower_growth_rates_are_eigenvalues(tmp_path):
    fit = study_of(replace(KINDS["steady decline"], animals=500), tmp_path, **SHORT).fit("classes")
    posterior = fit.posterior.isel(chain=[0], draw=[0, 1])
    found = study_of(replace(KINDS["steady decline"], animals=500), tmp_path)._analysis("classes")
    found = found.quantities(posterior)
    survival, breeding = (
        seasonal_rate(posterior, r)[0, 0].fillna(0) for r in ("survival", "breeding")
    )

    def eigen(survival, breeding, falls):
        matrix = np.zeros((MAX_AGE + 1, 2, MAX_AGE + 1, 2))
        for age, bred in np.ndindex(MAX_AGE, 2):
            lives, breeds = (rate[min(age, 12), bred] for rate in (survival, breeding))
            lives *= min(1, (MAX_AGE - age) / (MAX_AGE - 12)) if falls else 1
            matrix[age + 1, :, age, bred] = lives * (1 - breeds), lives * breeds
            matrix[0, 0, age, bred] = lives * breeds / 2
        values, vectors = np.linalg.eig(matrix.reshape(2 * MAX_AGE + 2, -1))
        return values.real.max(), vectors[:, values.real.argmax()].real.reshape(-1, 2)

    for prefix in ("", "lower_"):
        last_five = [eigen(survival[t].data, breeding[t].data, prefix)[0] for t in range(8, 13)]
        assert found[f"{prefix}recent_growth_rate"][0, 0] == pytest.approx(
            np.prod(last_five) ** 0.2
        )
    means = [found[f"identified_{rate}"][0, 0].fillna(0).data for rate in ("survival", "breeding")]
    assert found["lower_identified_growth_rate"][0, 0] == pytest.approx(eigen(*means, True)[0])
    mothers = eigen(*means, False)[1][:, 1]
    share = found["share_of_births_at_ages_not_followed"][0, 0]
    assert share == pytest.approx(mothers[14:].sum() / mothers.sum())


def test_old_age_widens_the_growth_rate_and_withholds_a_trend_but_costs_no_trust(tmp_path):
    """Held for ever, the oldest rates followed give 1.02. The truth is under 1."""
    old = Group(juvenile_survival=0.77, adult_survival=(0.92, 0.92), ageing=0.3)
    kind = replace(KINDS["plain"], groups=(old,), model=SIMPLE, animals=5000)
    found, text = first_page_of(kind, tmp_path)
    growth, truth = found["conclusion"].estimates[0], kind.truth()["growth_rate"]
    assert growth.low < truth < 1 < growth.median - 0.01
    assert (found["conclusion"].trust, found["conclusion"].trend) == ("checked", "unclear")
    assert "would be born to older mothers" in text and "set population.max_age" in text
    assert "from under 1% to over 99%, depending on how well old females survive" in text
    found, text = first_page_of(kind, tmp_path, population={"max_age": 13})
    assert (
        "older mothers" not in text
        and np.ptp([*found["conclusion"].estimates[0].row.values()]) < 0.025
    )


def test_with_no_screen_her_own_line_speaks_of_the_change(tmp_path):
    kind = replace(KINDS["steady recovery"], model={"effects": {"survival": "season"}})
    found, text = first_page_of(kind, tmp_path)
    assert found["conclusion"].change == "improving" and "Survival has been rising since" in text
    assert found["conclusion"].trend != "declining"


def test_a_past_that_is_gone_is_not_called_the_trend_even_if_no_change_was_tested(tmp_path):
    found, text = first_page_of(KINDS["steady recovery"], tmp_path)
    whole, recent = found["conclusion"].estimates[:2]
    assert whole.high < 1 < recent.median and found["conclusion"].trend == "unclear"
    assert "This was not tested." in text and "depending on whether recent rates" in text


@pytest.mark.studies
@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("steady decline", "Worse. Survival has been falling since 2000."),
        ("a step in breeding", "Worse. Breeding has been lower since 2009."),
    ],
)
def test_the_page_speaks_of_today(tmp_path, name, said):
    found, text = first_page_of(KINDS[name], tmp_path, screen=True)
    saved, (whole, recent, *_) = found["conclusion"].as_json(), found["conclusion"].estimates
    assert (saved["change"], saved["trend"]) == ("worsening", "declining") and said in text
    assert recent.low < KINDS[name].truth()["recent_growth_rate"] < recent.high + 0.01
    assert recent.median < whole.median - 0.02
    table = found["assumptions_file"].query("verdict == 'fails'").set_index("assumption")
    assert {"season in effects.survival", "since(2008) in effects.breeding"} & set(table["setting"])


@pytest.mark.studies
def test_a_study_that_is_searched_in_alternate_seasons_converges_and_answers(tmp_path):
    kind = KINDS["alternate seasons"]
    fit = study_of(kind, tmp_path).fit("classes_zi", threads=1)
    assert fit.converged and "share their year effects" in " ".join(fit.notes)
    effects = fit.posterior["survival_year_effect"]
    assert (effects.sel(season=2004).data == effects.sel(season=2005).data).all()
    assert (effects.sel(season=2005).data != effects.sel(season=2006).data).all()
    growth = row_of(fit.summary, "identified_growth_rate")
    assert abs(growth["mean"] - kind.truth()["growth_rate"]) < 4 * growth["sd"] < 0.06


def test_one_season_without_a_search_keeps_its_own_year_effects(tmp_path):
    study = study_of(replace(KINDS["plain"], animals=60), tmp_path)
    histories = pd.read_csv(tmp_path / "histories.csv").query("season != 2011")
    effort = pd.read_csv(tmp_path / "effort.csv").query("season != 2011")
    study = study.with_settings({"data": {"histories": histories, "effort": effort}})
    assert n_years(study._analysis("classes")._design) == 13
