"""Agreement with results that were obtained independently, on the data sets in ../shared/data."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit, logit
from support.exports import AUCKLAND, SHARED, STELLER, cleaned, histories, needs_shared, recipe
from support.models import design_for, maximum_likelihood, stan_log_likelihood

import pakake
from benchmarks.steps import fit_all, write_answers
from pakake._fit_tests import sightings_by_group
from pakake.report.main.findings import findings
from pakake.report.outlook._projecting import outlook_of
from pakake.tag_resight._outlook.popan import popan
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.rates import Rates
from pakake.tag_resight.stan_data import stan_input

pytestmark = needs_shared


@pytest.mark.studies
def test_with_tags_alone_the_marion_seals_have_the_reference_rates_and_not_the_ridges():
    """With free tag loss, survivals from 0.78 to 0.97 are equally likely."""
    model = {"year_effects": False, "resighting": "constant", "effects": {"survival": "pup"}}
    models = {"default": model, "free": model | {"tag_loss": "free"}}
    study = pakake.read(SHARED / "marion/study.yaml").with_settings({"models": models})
    (deviance, found), (ridge, _) = (maximum_likelihood(study._analysis(name)) for name in models)
    assert deviance == pytest.approx(ridge, abs=0.1)
    assert found["tags_1_to_0"].item() == pytest.approx(0.041, abs=0.001)
    assert found["mean_survival"].sel(age=8, bred=1).item() == pytest.approx(0.78, abs=0.005)
    assert found["mean_growth_rate"].item() == pytest.approx(0.92, abs=0.01)


def test_the_first_page_of_the_flood_model_names_the_seasons_of_flood(tmp_path):
    settings = recipe("dipper", "dipper/dipper.csv")
    settings["reports"] = {"main": {"models": ["floods"], "assumption_models": []}}
    seasons = findings(fit_all(tmp_path, settings))["answers"].seasons
    assert seasons == ("Yes.", "Survival of animals was unusually low from 1982 to 1984.")


def test_the_simulated_export_cleans_to_the_expected_resightings():
    result = cleaned(AUCKLAND, accept=True)
    found = histories(result).assign(bred_liberal=histories(result, ["3", "15"])["bred"])
    found = found.rename(columns={"bred": "bred_strict"}).query("days_seen > 0 and not released")
    expected = pd.read_csv(
        SHARED / "simulated_auckland/expected_resightings.csv", dtype={"animal_id": str}
    )
    assert found[expected.columns].to_numpy().tolist() == expected.to_numpy().tolist()
    assert result.study.animals == 2165


@pytest.mark.studies
@pytest.mark.parametrize(
    ("settings", "model", "reference"),
    [
        (AUCKLAND, "classes_zi", "simulated_auckland/reference_classes_zi.csv"),
        (STELLER, "classes", "steller_alaska/reference_classes.csv"),
    ],
)
def test_the_posterior_agrees_with_the_reference(settings, model, reference):
    fit = pakake.read(settings).fit(model, "strict", threads=1)
    assert fit.converged
    keys = dict.fromkeys(["season", "age", "bred"], "Int64")
    both = pd.read_csv(SHARED / reference, dtype=keys).merge(
        fit.summary, "left", on=["quantity", *keys]
    )
    assert ((both["mean_y"] - both["mean_x"]).abs() <= 0.25 * both["sd_x"]).all()
    assert (both["sd_y"] / both["sd_x"]).between(0.75, 1.25).all()


def test_the_wide_steller_table_equals_the_long_one():
    wide = cleaned(recipe("steller_wide", "steller_alaska/wide.csv"), accept=True)
    pd.testing.assert_frame_equal(histories(wide), histories(cleaned(STELLER)))
    assert wide.study.effort == cleaned(STELLER).study.effort


def test_san_miguel_has_two_seasons_without_effort():
    study = cleaned(recipe("san_miguel", "san_miguel/females.csv"), accept=True).study
    assert study.animals == 6661
    assert [s for s, days in zip(study.seasons, study.effort, strict=True) if not days] == [
        1987,
        1988,
        1989,
    ]


def test_two_tag_entries_become_counts():
    result = cleaned(recipe("two_tags", "two_tags/sealions.csv"), accept=True)
    entries = pd.read_csv(SHARED / "two_tags/sealions.csv")["ch"].str.split(",").explode()
    checked = entries[(entries != "0") & ~entries.str.contains("u")]
    found = histories(result)
    assert (
        found["tags"].value_counts().to_dict() == checked.str.count(r"\+").value_counts().to_dict()
    )
    assert (found["days_seen"].sum(), result.study.animals) == ((entries != "0").sum(), 485)


def dipper_deviance(design, survival, sighting):
    rates = Rates(
        survival=np.resize(survival, 6)[:, None, None] * np.ones((1, 2)),
        breeding=np.zeros((6, 1, 2)),
        tag_change=np.ones((1, 1)),
        sighting=np.r_[0, np.resize(sighting, 6)].reshape(7, 1, 1, 1, 1) * np.ones((2, 3, 1)),
        availability=np.ones((1, 2)),
        release_tags=np.ones((2, 3, 1)),
    )
    distinct, which = design.encounters.distinct()
    return -2 * Process(design, rates).log_likelihood(distinct)[which].sum()


@pytest.fixture(scope="module")
def dipper():
    return design_for(recipe("dipper", "dipper/dipper.csv"), "constant")


def test_the_dipper_likelihood_is_program_marks(dipper):
    assert dipper_deviance(dipper, 0.5602430, 0.9025835) == pytest.approx(666.8377, abs=1e-4)
    given = stan_input(dipper)
    survival = (logit(0.5602430) - given.data["fixed_centre"][0]) / given.data["mixing"][0][0]
    point = np.array([survival, logit(0.9025835)])
    assert -2 * stan_log_likelihood(given, point) == pytest.approx(666.8377, abs=1e-4)


@pytest.mark.parametrize(
    ("survivals", "sightings", "expected"), [(6, 1, 659.7301), (1, 6, 664.4802), (6, 6, 656.9502)]
)
def test_the_dipper_maxima_by_year_are_program_marks(dipper, survivals, sightings, expected):
    best = minimize(
        lambda x: dipper_deviance(dipper, *np.split(expit(x), [survivals])),
        np.ones(survivals + sightings),
    )
    assert best.fun == pytest.approx(expected, abs=1e-3)


def test_the_dipper_flood_model_is_program_marks():
    study = pakake.read(recipe("dipper", "dipper/dipper.csv"))
    deviance, found = maximum_likelihood(study._analysis("floods"))
    assert deviance == pytest.approx(660.1028, abs=1e-3)
    survival = found["survival"].squeeze().sel(season=[1981, 1982, 1983, 1984])
    np.testing.assert_allclose(survival, [0.6071, 0.4688, 0.4688, 0.6071], atol=1e-4)
    assert found["effect"].item() == pytest.approx(-0.5600, abs=1e-3)


def test_the_shearwaters_have_the_published_transience_and_trap_dependence():
    study = pakake.read(recipe("shearwaters", "shearwaters/histories.csv"))
    deviance, found = maximum_likelihood(study._analysis("transients"))
    assert deviance == pytest.approx(2199.956, abs=1e-2)
    later = found["mean_survival"].item()
    first = expit(logit(later) + found["effect"].item())
    assert (first, later) == pytest.approx((0.7555, 0.8697), abs=2e-4)
    sighting = found["sighting_after"].squeeze().sel(last_season=["seen", "unseen"])
    np.testing.assert_allclose(sighting, [0.7902, 0.4616], atol=2e-4)


def test_the_geese_have_the_reference_movement():
    study = pakake.read(recipe("geese", "geese/geese.csv"))
    deviance, found = maximum_likelihood(study._analysis("by_site"))
    assert deviance == pytest.approx(73693.267, abs=2e-3)
    survival, sighting = (
        found[f"{q} by current_site"].squeeze() for q in ("mean_survival", "sighting")
    )
    np.testing.assert_allclose(survival, [0.6539, 0.6849, 0.6711], atol=2e-4)
    np.testing.assert_allclose(sighting, [0.4715, 0.4081, 0.3380], atol=2e-4)
    moves = found["movement"].squeeze().data[~np.eye(3, dtype=bool)]
    np.testing.assert_allclose(moves, [0.2584, 0.0066, 0.1073, 0.0253, 0.0455, 0.2576], atol=2e-4)


def test_the_wolves_have_the_reference_classes():
    study = pakake.read(recipe("wolves", "wolves/wolves.csv"))
    (one, plain), (two, found) = (
        maximum_likelihood(study._analysis(name)) for name in ("constant", "two_classes")
    )
    assert (one, two) == pytest.approx((1386.074, 1260.342), abs=2e-3)
    survivals = plain["mean_survival"].item(), found["mean_survival"].item()
    assert survivals == pytest.approx((0.9054, 0.9540), abs=2e-4)
    np.testing.assert_allclose(
        found["sighting by hidden_class"].squeeze(), [0.066, 0.5024], atol=2e-4
    )
    assert found["class_share"].sel(hidden_class=1).item() == pytest.approx(0.730, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "deviance", "rates"),
    [
        ("staying", 59352.456, {"mean_survival": 0.7477, "sighting": 0.4458, "recovery": 0.5274}),
        (
            "leaving",
            58842.224,
            {"mean_survival": 0.7967, "sighting": 0.5125, "recovery": 0.5989, "fidelity": 0.8843},
        ),
    ],
)
def test_live_dead_pairs_have_the_reference_recoveries(model, deviance, rates):
    study = pakake.read(recipe("recoveries", "recoveries/adults.csv"))
    least, found = maximum_likelihood(study._analysis(model))
    assert least == pytest.approx(deviance, abs=2e-3)
    assert {name: found[name].item() for name in rates} == pytest.approx(rates, abs=2e-4)


SHORT = {"sampler": {"chains": 2, "warmup": 150, "draws": 300, "max_depth": 6}}


@pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
def test_missed_pups_of_steller_sea_lions_agree_with_the_reference():
    settings = recipe("steller_missed_pups", "steller_alaska/east_females.csv")
    summary = pakake.read(settings | SHORT).fit("by_times_seen", threads=1).summary
    reference = pd.read_csv(SHARED / "steller_alaska/reference_missed_pups.csv")
    rates = reference.dropna(subset="age").merge(summary, "left", on=["quantity", "age", "bred"])
    assert len(rates) >= 4
    assert ((rates["mean_y"] - rates["mean_x"]).abs() <= 0.25 * rates["sd_x"]).all()
    assert (rates["sd_y"] / rates["sd_x"]).between(0.75, 1.25).all()
    recorded = summary.query("quantity == 'pup_recorded'").set_index("times_seen")["mean"]
    np.testing.assert_allclose(recorded[["1-2", "3-8", "9+"]], [0.28, 0.58, 0.91], atol=0.02)


@pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
def test_birth_mass_has_the_published_effect_in_both_sexes():
    """Warlick et al. give 0.18 (0 to 0.37) for females and 0.29 (0.12 to 0.48) for males."""
    sexes = []
    for file, unseen in (("wide", 11), ("wide_males", 8)):
        wide = pd.read_csv(SHARED / f"steller_alaska/{file}.csv").query("reg_0c == 'East'")
        long = wide.melt(["AnimalID", "t_0", "Mass_std", "Sex"], wide.columns[7:], "season")
        sexes.append(long[(long["value"] != unseen) & (long["season"].astype(int) >= long["t_0"])])
    table = pd.concat(sexes).drop(columns="value").rename(columns={"t_0": "birth_season"})
    formula = {"survival": "pup * sex + pup:sex:Mass_std", "sighting": "sex"}
    settings = {"data": {"histories": table}, "models": {"mass": {"effects": formula}}}
    summary = pakake.read(settings | SHORT).fit("mass", threads=1).summary
    effects = summary.query("quantity == 'effect'").set_index("term")
    for sex, published, half_width in (("F", 0.18, 0.185), ("M", 0.29, 0.18)):
        found = effects.loc[f"pup:sex[{sex}]:Mass_std"]
        assert found["q50"] == pytest.approx(published, abs=half_width / 2)
        assert (found["q97.5"] - found["q2.5"]) / 2 == pytest.approx(half_width, rel=0.35)


@pytest.mark.studies
def test_the_marion_seals_lose_tags_by_position_and_age():
    settings = recipe("marion", "marion/females.csv")
    simple = {"year_effects": False, "resighting": "constant"}
    settings["models"]["ageing_tags"] |= simple
    settings["models"]["steady"] = simple | {"effects": {"survival": "pup"}}
    study = pakake.read(settings)
    (ageing, found), (steady, _) = (
        maximum_likelihood(study._analysis(name)) for name in ("ageing_tags", "steady")
    )
    assert steady - ageing > 100
    effect = found["effect"].squeeze().set_xindex("term")
    assert effect.sel(term="tagloc[1]") < -0.5 and effect.sel(term="newly_tagged") > 0.2


@pytest.mark.parametrize(
    ("name", "group", "statistics", "freedom"),
    [
        ("dipper", "F", [4.985, 2.041, 3.250, 0, 10.276], [5, 3, 4, 0, 12]),
        ("wolves", "all", [65.414, 22.977, 64.451, 27.888, 180.730], [29, 25, 31, 30, 115]),
    ],
)
def test_the_tests_of_fit_equal_r2ucares(name, group, statistics, freedom):
    found = pakake.read(recipe(name, f"{name}/{name}.csv")).fit_tests().set_index("group")
    assert found.loc[group, "statistic"].tolist() == statistics
    assert found.loc[group, "df"].tolist() == freedom


def test_the_signed_tests_equal_r2ucares():
    """Those of test3sr and test2ct, for the female and then the male dippers."""
    tests = pakake.read(recipe("dipper", "dipper/dipper.csv")).fit_tests()
    expected = [1.428, -0.901, -1.530, -1.035]
    assert tests["u_care_signed"].dropna().tolist() == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize(
    ("name", "file", "failing"),
    [
        ("dipper", "dipper/dipper.csv", set()),
        ("shearwaters", "shearwaters/histories.csv", {"transients", "presence_memory"}),
        ("wolves", "wolves/wolves.csv", {"sighting_classes", "presence_memory"}),
    ],
)
def test_the_screen_finds_what_is_known_of_real_studies(name, file, failing):
    found = pakake.read({"data": recipe(name, file)["data"]}).assumptions()
    assert set(found.query("verdict == 'fails'")["assumption"]) == failing


def test_the_dippers_numbers_are_the_catch_over_p_and_popans(tmp_path):
    settings = recipe("dipper", "dipper/dipper.csv") | {"study": {"all_caught_are_marked": True}}
    settings["reports"] = {"main": {"models": ["constant"], "assumption_models": []}}
    results = fit_all(tmp_path, settings)
    write_answers(results)
    numbers = outlook_of(results.config).numbers
    means = [row["mean"] for row in numbers.rows if row["quantity"] == "animals"]
    assert means == pytest.approx([66.476, 86.419, 88.634, 97.498, 108.577, 103.038], rel=0.02)
    assert numbers.ever_present["q50"] == pytest.approx(309.174, abs=0.005)
    caught = [one for _, one in sightings_by_group(results.tables)]
    fitted = popan(*(np.vstack(part) for part in list(zip(*caught, strict=True))[:2]), np.ones(6))
    assert (fitted.survival, fitted.capture) == pytest.approx((0.55928, 0.90817), abs=2e-5)
