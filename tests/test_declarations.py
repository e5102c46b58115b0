"""What is derived from the declared rates, terms, options and blocks of parameters."""

from copy import deepcopy
from dataclasses import replace
from functools import cache
from typing import Annotated

import numpy as np
import pandas as pd
import pytest
from formulaic import Formula
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from support import densities
from support.models import evaluate, random_point, small_variant
from support.options import StatesCase
from support.random_models import random_cases, shipped_cases
from support.release import called_in_release

from pakake._spelling import simplify
from pakake.config import load_config
from pakake.config._declarations import terms
from pakake.config._declarations.assumptions import ASSUMPTIONS, OF_CHANGE
from pakake.config._declarations.fields import declared_on
from pakake.config._declarations.options import OPTIONS, Option, Options, extends, extensions
from pakake.engines.embedded import compile_model
from pakake.errors import PakakeError
from pakake.fitting.summary import summarise
from pakake.study import Study
from pakake.tag_resight._declaration import _dropped_parts
from pakake.tag_resight._effects.built_in import BUILT_IN
from pakake.tag_resight._effects.matrices import refuse_names
from pakake.tag_resight._effects.regression import _TAKEN
from pakake.tag_resight._parameters.vector import Vector
from pakake.tag_resight._screen.departures import DEPARTURES
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.quantities import quantities
from pakake.tag_resight.stan_data import stan_input
from pakake.tag_resight.variant import reduce_model

pytestmark = pytest.mark.xdist_group("declarations")


@pytest.fixture(scope="module")
def shipped():
    return list(shipped_cases())


@pytest.fixture(scope="module")
def cases():
    return random_cases(8) + random_cases(16, with_states=True)


@pytest.mark.studies
def test_stans_data_are_the_releases_to_the_byte(shipped, cases, tmp_path):
    inputs = [*shipped, *(case.inputs for case in cases)]
    released = called_in_release("2a953f1", densities.stan_json, inputs, tmp_path)
    assert [i for i, case in enumerate(inputs) if densities.stan_json(case) != released[i]] == []
    assert len(set(released)) > 35


def test_the_data_drop_the_options_that_they_dropped_in_the_release(shipped, cases, tmp_path):
    study, rng = shipped[0]["study"], np.random.default_rng(1)
    lacks = [
        {"effort": [1] * len(study["effort"])},
        {"has_ages": False},
        {"has_tag_counts": False},
        {"witnesses_of_tag_loss": 0},
        {"seasons": study["seasons"][:3], "effort": study["effort"][:3]},
        {"definitions": {"strict": {"statuses": [], "breeders": 0, "same_as": None}}},
        {"recoveries": 20},
        {"recoveries": 60},
        {"ages_at_risk": [0]},
        {"sites": ["A", "B"], "site_effort": [[1, 1]] * 3},
    ]
    models = [case.inputs["model"] for case in cases]
    models += [model.model_dump() for model in load_config({}).models.values()]
    inputs = [
        {"model": model, "study": study | {k: v for lack in some for k, v in lack.items()}}
        for model in models * 10
        for some in [rng.choice(lacks, rng.integers(4))]
    ]
    released = called_in_release("2a953f1", densities.as_fitted, inputs, tmp_path)
    for case, theirs in zip(inputs, released, strict=True):
        assert part_known_to(theirs, densities.as_fitted(case)) == theirs


def part_known_to(released, settings):
    if not isinstance(released, dict):
        return settings
    return {key: part_known_to(value, settings[key]) for key, value in released.items()}


def summary_of(design, given):
    """Of eight random points."""
    model = compile_model(given)
    each = [evaluate(model, random_point(given, seed)) for seed in range(8)]
    draws = replace(each[0], values=np.concatenate([one.values for one in each], axis=1))
    return summarise(quantities(design.variant, label_draws(design, draws), 0.5))


@pytest.mark.studies
def test_labels_lose_no_parameter_and_use_no_name_that_is_not_declared(cases):
    for case in cases:
        vector, posterior = Vector(case.design), case.posterior
        assert vector.from_posterior(posterior).shape[2] == vector.size
        used = set(posterior.variables) | set(posterior.sizes)
        used |= set(summary_of(case.design, case.given))
        own = {"sex", "view", "age", "tag_age", "typical_share_of_living"}
        own |= {name for name in used if name.startswith(("tag_loss_", "recovery_"))}
        assert used - vector.names() - _TAKEN - own == set()


def test_a_setting_that_is_not_declared_is_refused():
    class Careless(Options):
        failing_chips: bool = False

    class Careful(Options):
        failing_chips: Annotated[bool, Option("failing chips")] = False

    assert list(declared_on(Careful, Option)) == [*OPTIONS, "failing_chips"]
    with pytest.raises(TypeError, match="annotate the setting failing_chips"):
        declared_on(Careless, Option)


@pytest.mark.parametrize("key", ASSUMPTIONS)
def test_each_relaxed_model_extends_the_other_and_not_the_reverse(key):
    plain = small_variant(recoveries=True, year_effects=False).model
    relaxed = ASSUMPTIONS[key].relax(plain)
    assert extends(relaxed, plain) and not extends(plain, relaxed)
    assert ASSUMPTIONS[key].relax(relaxed) == relaxed
    assert (key in DEPARTURES) != (key in OF_CHANGE.values())
    assert all(option.words for option in extensions(relaxed).values())


def fitted_formula(shipped, formula):
    model = load_config({"models": {"m": {"pups_apart": True, "effects": {"survival": formula}}}})
    study = Study.model_validate(shipped[0]["study"])
    return reduce_model(model.models["m"], study, "strict").model.effects.survival


@pytest.mark.parametrize("formula", ["pup:mass", "mass:Pup", "pup_mass", "newly_marked:mass"])
def test_pups_are_set_apart_beside_a_term_that_only_mentions_them(shipped, formula):
    assert fitted_formula(shipped, formula) == f"{formula} + pup"


@pytest.mark.parametrize("formula", ["PUP", "pup * mass", "`Newly marked`", "newly_marked:sex"])
def test_pups_that_are_apart_already_get_no_second_term(shipped, formula):
    assert fitted_formula(shipped, formula) == formula


@pytest.mark.parametrize(
    ("formula", "pooled"), [("Sex", False), ("C(SEX):pup", False), ("`sex ratio`", True)]
)
def test_the_sexes_are_said_to_be_pooled_only_if_they_are(shipped, formula, pooled):
    config = load_config({"models": {"m": {"effects": {"survival": formula}}}})
    study = Study.model_validate(shipped[0]["study"] | {"sexes": ["F", "M"]})
    notes = " ".join(_dropped_parts(config, ("m",), ["strict"], study))
    assert ("females and males the same survival" in notes) == pooled


@given(st.lists(st.from_regex(r"[A-Za-z_][A-Za-z_0-9]{0,5}", fullmatch=True), min_size=1))
@example(["class", "in", "None", "C", "log", "_", "I"])
def test_a_sum_of_names_is_read_as_the_library_reads_it(names):
    formula = " +".join(names)
    theirs = [str(term) for term in Formula(formula)][1:]
    assert [factor.name for (factor,) in terms.parse(formula, "")] == theirs


@cache
def with_a_covariate_of_groups():
    """Its inputs. The covariate `mass` has become two groups."""
    variant = small_variant(recoveries=True, missed_pups=True, hidden_classes=["sighting"])
    inputs = deepcopy(StatesCase(variant, 1).inputs)
    table, groups = inputs["cleaned"]["covariates"], inputs["study"]["covariates"][0]
    table.loc[table["covariate"] == 0, "level"] = np.resize(["east", "west"], 14)
    groups["span"] = None
    return inputs


@cache
def results_with(name, *spellings):
    """Stan's data and the summary, if the groups have this name, as each formula spells it."""
    inputs = deepcopy(with_a_covariate_of_groups())
    inputs["study"]["covariates"][0]["name"] = name
    rates = ("survival", "sighting", "tag_loss", "recovery", "pup_recorded")
    inputs["model"]["effects"] |= dict(zip(rates, spellings * 5, strict=False))
    design = densities.design_of(inputs)
    refuse_names(design.effects, Vector(design).names(), "m")
    given = stan_input(design)
    return given.to_json(), summary_of(design, given)


WORDS = st.sampled_from(
    [
        *("sighting", "effect", "tag_loss", "recovery", "cell", "area", "typical", "newly_marked"),
        *("pup", "class", "share", "rate", "season", "design_of", "level", "value", "mean", "raw"),
        *("year", "sex", "survival", "overall", "below_1"),
    ]
)
SPELLINGS = st.sampled_from(
    ["{}", "`{}`", "C({})", " 1 + {} ", "({})", "{0} + {0}", "{0} + warmth - warmth"]
)


@pytest.mark.studies
@settings(max_examples=12)
@given(st.lists(WORDS, min_size=1, max_size=3).map("_".join), SPELLINGS, SPELLINGS, st.booleans())
@example("grid_cell", "{}", "{}", False)
@example("sighting_area", "{}", "C({})", True)
@example("newly_marked_area", "`{}`", "{}", True)
@example("class_share", "{}", "{}", False)
@example("cell", "{}", "{}", False)
def test_to_rename_or_respell_a_covariate_changes_nothing_but_its_label(name, one, other, shouts):
    assume(simplify(name) not in map(simplify, [*BUILT_IN, "sex", "season"]))
    data, summary = results_with("region", "region")
    spellings = one.format(name), other.format(name.upper() if shouts else name)
    try:
        own_data, own = results_with(name, *spellings)
    except PakakeError as error:  # the only other outcome is a refusal before any fit
        assert f"results use the name '{name}'" in str(error)
        assert name not in ("grid_cell", "sighting_area", "newly_marked_area")
        return
    assert own_data == data
    own = own.rename(columns={name: "region"})
    own["term"] = own["term"].str.replace(rf"(?i)^{name}\[", "region[", regex=True)
    pd.testing.assert_frame_equal(own, summary)
