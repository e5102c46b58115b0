"""Maximum likelihood, the table of AICc and the m-array, against a plainly written model."""

import numpy as np
import pandas as pd
import pytest
from support.survival_alone import maximum, simulated, study_of

import pakake
from pakake.errors import PakakeError
from pakake.fitting._maxima import Maximum, model_table

TABLE = simulated([0.8, 0.5, 0.7, 0.6], [0.7] * 4)
BY_SEASON = {"effects": {"survival": "C(season)"}}
MODELS = {
    "dot": {},
    "time": BY_SEASON,
    "both": BY_SEASON | {"resighting": "season"},
    "sex": {"effects": {"survival": "sex"}},
    "years": {"year_effects": True},
    "smooth": {"effects": {"survival": "s(season)"}},
}


@pytest.fixture(scope="module")
def study():
    return study_of(TABLE, MODELS, sampler={"draws": 400})


def rows(fitted, quantity):
    return fitted.summary[fitted.summary["quantity"] == quantity]


def test_estimates_and_standard_errors_are_those_of_the_plain_likelihood(study):
    deviance, chances, errors = maximum(TABLE, lambda x, sex: (x[:4], x[4]), 5)
    fitted = study.mle("time")
    rates = pd.concat([rows(fitted, "survival"), rows(fitted, "sighting")])
    assert (fitted.deviance, fitted.parameters) == (pytest.approx(deviance, abs=1e-4), 5)
    np.testing.assert_allclose(rates["estimate"], chances, atol=1e-4)
    np.testing.assert_allclose(rates["se"], errors, rtol=2e-3)
    odds = rates[["low", "estimate", "high"]].map(lambda p: np.log(p / (1 - p))).to_numpy()
    np.testing.assert_allclose(np.diff(odds).T, [1.96 * errors / (chances - chances**2)] * 2, 3e-3)
    releases = TABLE["ch"].str[:-1].str.count("1").sum()
    assert fitted.aicc == pytest.approx(deviance + 10 + 60 / (releases - 6), abs=1e-3)
    assert not rates["note"].any()


def test_the_last_survival_and_sighting_count_once_and_have_no_estimate(study):
    fitted = study.mle("both")
    assert fitted.parameters == 7
    for quantity in ("survival", "sighting"):
        assert rows(fitted, quantity)["note"].tolist() == ["", "", "", "confounded"]
        assert rows(fitted, quantity)["estimate"].isna().tolist() == [False, False, False, True]
    assert "survival in 2004; sighting in 2005" in fitted.notes[0]


def test_a_rate_at_its_boundary_says_so_and_still_counts():
    study = study_of(simulated([0.7] * 4, [1] * 4), {"dot": {}})
    fitted = study.mle("dot")
    averaged = study.averaged_rates(["dot"]).groupby("quantity")["low"].count()
    assert averaged.to_dict() == {"survival": 4, "sighting": 0}
    (sighting,) = rows(fitted, "sighting").itertuples()
    assert (fitted.parameters, sighting.note) == (2, "boundary")
    assert sighting.estimate == pytest.approx(1, abs=1e-4)
    assert np.isnan(sighting.se)
    assert "at 0 or 1" in fitted.notes[0]


def test_a_second_maximum_is_found_and_said():
    """Between two sightings at one site, she may have stayed, or left and come back."""
    histories = [
        "2021202",
        "2020201",
        "2020202",
        "2201021",
        "1110101",
        "1010101",
        "1010102",
        "2102011",
    ]
    codes = {"codes": {"1": {"site": "A"}, "2": {"site": "B"}}}
    table = pd.DataFrame({"ch": histories, "freq": 4})
    fitted = study_of(table, {"m": {"movement": True, "fixed": {"sighting": 0.6}}}, codes).mle("m")
    assert fitted.deviance == pytest.approx(408.752, abs=1e-3)  # the other is at 411.804
    moves = rows(fitted, "movement").query("from_site != to_site")["estimate"]
    assert moves.tolist() == pytest.approx([0.599, 0.844], abs=1e-3)
    assert "second maximum" in set(rows(fitted, "movement")["note"])
    assert any("a second maximum" in note for note in fitted.notes)


@pytest.mark.parametrize(("model", "remedy"), [("years", "year_effects: false"), ("smooth", "C()")])
def test_random_effects_are_refused_with_a_remedy(study, model, remedy):
    with pytest.raises(PakakeError, match=f"models.{model} has random effects") as error:
        study.mle(model)
    assert remedy in str(error.value)


def test_the_table_weighs_by_aicc_and_gives_random_effects_only_an_elpd(study):
    table = study.compare(["dot", "years", "time"]).set_index("model")
    assert list(table.index) == ["time", "dot", "years"]
    gap = study.mle("dot").aicc - study.mle("time").aicc
    assert table["weight"]["dot"] == pytest.approx(1 / (1 + np.exp(gap / 2)))
    assert table.loc["years"].dropna().index.tolist() == ["elpd_loo"]
    # For a regular model, both estimate the same thing.
    np.testing.assert_allclose(-2 * table["elpd_loo"][:2], table["aicc"][:2], atol=1.5)


def test_qaicc_divides_the_deviance_and_other_data_get_no_weight():
    def reached(deviance, parameters, reads=()):
        return Maximum(deviance=deviance, parameters=parameters, releases=101, reads=list(reads))

    maxima = {"small": reached(220, 2), "large": reached(200, 10), "tags": reached(9, 3, ["tags"])}
    table = model_table(maxima, {}, c_hat=2).set_index("model")
    assert table["qaicc"]["small"] == pytest.approx(110 + 4 + 12 / 98)
    assert table["qaicc"]["large"] == pytest.approx(100 + 20 + 220 / 90)
    assert table["weight"].isna().to_dict() == {"large": False, "small": False, "tags": True}


def test_an_averaged_rate_allows_for_the_spread_among_models(study):
    models = ["dot", "sex"]
    weights = study.compare(models, leave_one_out=False).set_index("model")["weight"][models]
    own = [rows(study.mle("dot"), "survival"), rows(study.mle("sex"), "survival").query("sex=='M'")]
    values, errors = np.array([one[["estimate", "se"]].iloc[0] for one in own]).T
    averaged = study.averaged_rates(models).query("quantity == 'survival' and sex == 'M'").iloc[0]
    assert averaged["estimate"] == pytest.approx(weights @ values)
    spread = (values - weights @ values) ** 2
    assert averaged["se"] == pytest.approx(np.sqrt(weights @ (errors**2 + spread)))


def test_a_confounded_rate_is_left_out_of_the_average(study):
    last = study.averaged_rates(["time", "both"]).query("quantity == 'survival'").iloc[-1]
    assert last["estimate"] == pytest.approx(
        rows(study.mle("time"), "survival").iloc[-1]["estimate"]
    )
    assert last["weight"] < 1


def test_the_m_array_counts_each_release_once():
    table = pd.DataFrame({"ch": ["1101", "1010", "1000", "0110"], "sex": list("FFMM")})
    counts = study_of(table, {}).m_array().set_index(["group", "season"])
    assert list(counts) == ["released", "2002", "2003", "2004", "never_seen_again"]
    assert counts.loc["all"].to_numpy().tolist() == [
        [3, 1, 1, 0, 1],
        [2, 0, 1, 1, 0],
        [2, 0, 0, 0, 2],
    ]
    assert counts.loc["M"].to_numpy().tolist() == [
        [1, 0, 0, 0, 1],
        [1, 0, 1, 0, 0],
        [1, 0, 0, 0, 1],
    ]


@pytest.mark.studies
def test_with_ages_breeding_and_tags_the_maximum_is_near_the_posterior():
    model = {"year_effects": False, "resighting": "constant", "zero_inflation": True}
    study = pakake.read({"example": {"scale": 0.3}, "models": {"m": model}}, progress=False)
    keys = ["quantity", "age", "bred"]
    both = study.mle("m").summary.merge(study.fit("m", threads=1).summary, on=keys)
    both = both[
        both["quantity"].str.match("mean_(survival|breeding)$|tags_(2_to_[01]|1_to_0)$")
        & (both["sd"] > 0)
    ]
    both = both[both["sd"] < 0.04]  # a rate of few animals has a skewed posterior
    assert both["quantity"].nunique() == 5
    assert (abs(both["estimate"] - both["q50"]) < 0.6 * both["sd"]).all()
    np.testing.assert_allclose(both["se"], both["sd"], rtol=0.25)


def test_a_covariate_may_share_a_name_with_a_column_of_the_estimates():
    study = study_of(TABLE.rename(columns={"sex": "se"}), {"m": {"effects": {"survival": "se"}}})
    survival = rows(study.mle("m"), "mean_survival")
    assert survival["se_level"].tolist() == ["F", "M"]
    assert survival["se"].between(0.01, 0.05).all()
