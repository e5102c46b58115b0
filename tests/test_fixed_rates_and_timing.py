"""Fixed rates, uneven intervals and dots, against a plainly written model and against Stan."""

from itertools import count, islice

import numpy as np
import pytest
from support.models import small_variant, stan_log_likelihood
from support.options import Case, StatesCase
from support.survival_alone import deviance, maximum, simulated, study_of

import pakake
from pakake.engines.embedded import compile_model
from pakake.errors import PakakeError
from pakake.tag_resight._posterior.density import Density

TABLE = simulated([0.8, 0.6, 0.7, 0.5], [0.7] * 4)
INTERVALS = np.array([1, 0.5, 2, 1.5])
# The males were not searched for on the third occasion.
DOTTED = TABLE.assign(
    ch=TABLE["ch"].where(TABLE["sex"] == "F", TABLE["ch"].str.slice_replace(2, 3, "."))
).query("ch.str.contains('1')")


def fixed(rate, value, where=None):
    return {"fixed": {rate: [{"value": value, "where": where}]}}


CASES = {
    "sighting fixed": (TABLE, fixed("sighting", 0.8), None, 1, lambda x, sex: (x[0], 0.8)),
    "survival fixed": (TABLE, {"fixed": {"survival": 0.8}}, None, 1, lambda x, sex: (0.8, x[0])),
    "one season's sighting": (
        TABLE,
        fixed("sighting", 0.3, "season == 2003"),
        None,
        2,
        lambda x, sex: (x[0], [x[1], 0.3, x[1], x[1]]),
    ),
    "the males' later survival": (
        TABLE,
        fixed("survival", 0.4, "sex == 'M' and season >= 2003"),
        None,
        2,
        lambda x, sex: ([x[0], x[0], *[0.4 if sex == "M" else x[0]] * 2], x[1]),
    ),
    "uneven intervals": (TABLE, {}, INTERVALS, 2, lambda x, sex: (x[0] ** INTERVALS, x[1])),
    "dots": (DOTTED, {}, None, 2, lambda x, sex: x),
    "all together": (
        DOTTED,
        fixed("survival", 0.9, "season == 2002") | {"effects": {"sighting": "sex"}},
        INTERVALS,
        3,
        lambda x, sex: (np.array([x[0], 0.9, x[0], x[0]]) ** INTERVALS, x[1 + (sex == "M")]),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_maximum_and_the_posterior_are_those_of_the_plain_likelihood(case):
    table, model, intervals, size, rates = CASES[case]
    occasions = {} if intervals is None else {"intervals": intervals.tolist()}
    study = study_of(table, {"m": model}, occasions)
    least, chances, errors = maximum(table, rates, size)
    assert abs(least - maximum(TABLE, lambda x, sex: x, 2)[0]) > 0.5
    fitted = study.mle("m")
    assert (fitted.deviance, fitted.parameters) == (pytest.approx(least, abs=1e-3), size)
    sampled = study.fit("m", threads=1)
    assert not [key for key in sampled.summary if key.startswith(("fixed_", "design_of"))]
    quantity = "sighting" if case == "survival fixed" else "survival"
    first = sampled.summary.query(f"quantity == '{quantity}'").iloc[0]
    assert first["q50"] == pytest.approx(chances[0], abs=0.2 * errors[0])
    assert first["sd"] == pytest.approx(errors[0], rel=0.1)
    assert sampled.checks["deviance"] == pytest.approx(least + size, abs=0.4)


def test_replicates_have_the_dots_of_the_data():
    constant = simulated([0.7] * 4, [0.7] * 4, animals=800)
    males = constant["sex"] == "M"
    p_values = {}
    for code in ".0":
        table = constant.assign(
            ch=constant["ch"].mask(males, constant["ch"].str.slice_replace(2, 3, code))
        )
        study = study_of(table.query("ch.str.contains('1')"), {"m": {}})
        p_values[code] = study.fit("m", threads=1).checks["animals_seen_p_value"]
    assert p_values["0"] < 0.01 < 0.05 < p_values["."]


def test_a_sighting_fixed_at_0_is_a_dot():
    blank = DOTTED.assign(ch=DOTTED["ch"].str.replace(".", "0"))
    study = study_of(blank, {"m": fixed("sighting", 0, "season == 2003 & sex == M")})
    assert study.mle("m").deviance == pytest.approx(maximum(DOTTED, lambda x, sex: x, 2)[0])
    assert deviance(blank, lambda sex: (0.7, 0.7)) != deviance(DOTTED, lambda sex: (0.7, 0.7))


@pytest.mark.parametrize(
    ("model", "occasions", "message"),
    [
        (fixed("sighting", 1.2), {}, r"models\.m\.fixed\.sighting"),
        (fixed("survival", -0.1), {}, r"models\.m\.fixed\.survival"),
        (fixed("sighting", 0, "season == 1985"), {}, r"m\.fixed\.sighting: .*1985 matches nothing"),
        (fixed("survival", 1, "season > 2004"), {}, r"m\.fixed\.survival: .*matches no case"),
        (fixed("survival", 1, "sex == X"), {}, r"m\.fixed\.survival: .*it is 'F', 'M'"),
        (fixed("survival", 1, "colour == 3"), {}, r"m\.fixed\.survival: .*colour"),
        (fixed("survival", 1, "open('x')"), {}, r"m\.fixed\.survival: .*cannot be read"),
        (fixed("sighting", 0, "season == 2003"), {}, r"m\.fixed\.sighting: .*impossible"),
        ({}, {"intervals": [1, 2]}, r"data\.occasions\.intervals has 2 values.* need 4"),
        ({}, {"intervals": [1, 0, 1, 1]}, r"data\.occasions\.intervals"),
    ],
)
def test_a_mistake_names_its_setting(model, occasions, message):
    with pytest.raises(PakakeError, match=message):
        study_of(TABLE, {"m": model}, occasions).mle("m")


def test_with_ages_uneven_intervals_say_how_to_give_the_missing_seasons():
    data = {"histories": TABLE, "released_as_pups": True, "occasions": {"intervals": [1, 2, 1, 1]}}
    with pytest.raises(PakakeError, match=r"survival alone.*as a dot in every history"):
        pakake.read({"data": data}).m_array()


SWITCHES = ("missed_pups", "presence_memory", "year_effects", "zero_inflation", "tag_loss")
STATES = ("pre_breeders", "recoveries", "movement", "pooled_sighting")
FORMULAS = {
    "survival": [None, "s(age)", "mass + (1 | cohort)", "s(season) + (0 + pup | season)"],
    "breeding": [None, "(1 | cohort)", "s(age)"],
    "sighting": [None, "sex + (1 | cohort)", "s(age)"],
    "tag_loss": [None, "(1 | season)"],
    "recovery": [None, "s(season)"],
}
CONDITIONS = [None, "season == 2003", "sex == 'F' and age > 1", "breeder"]


def combinations():
    rng = np.random.default_rng(3)
    for seed in count():
        options = {name: bool(rng.integers(2)) for name in SWITCHES + STATES * (seed % 2)}
        options["age"] = str(rng.choice(["constant", "classes", "spline1_adult"]))
        options["hidden_classes"] = [r for r in ("sighting", "survival") if rng.random() < 0.3]
        has = {"tag_loss": options["tag_loss"], "recovery": options.get("recoveries")}
        rates = [rate for rate in FORMULAS if has.get(rate, True)]
        options["effects"] = {r: FORMULAS[r][rng.integers(len(FORMULAS[r]))] for r in rates}
        options["fixed"] = {
            rate: [{"value": rng.uniform(0.1, 0.4), "where": CONDITIONS[rng.integers(4)]}]
            for rate in rates
            if rng.random() < 0.4
        }
        try:
            yield (StatesCase if seed % 2 else Case)(small_variant(**options), seed)
        except PakakeError:  # so few animals cannot always tell a term from the others
            continue


@pytest.mark.studies
def test_stan_and_the_loops_agree_with_fixed_rates_random_terms_and_every_other_option():
    for case in islice(combinations(), 24):
        process = case.process()
        by_loops = process.log_likelihood @ process.study.frequency
        assert stan_log_likelihood(case.given, case.point) == pytest.approx(by_loops, abs=1e-7)
        ours, theirs = (
            one(case.point)
            for one in (Density(case.design), compile_model(case.given).log_prob_grad)
        )
        assert ours[0] == pytest.approx(theirs[0], abs=1e-7)
        np.testing.assert_allclose(ours[1], theirs[1], atol=1e-7)
