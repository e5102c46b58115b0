"""Ageing tags, pre-breeders, hidden classes, recoveries and sites, against independent sums."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats
from support.models import evaluate, small_variant, stan_log_likelihood, without_likelihood
from support.options import StatesCase

import pakake
from pakake.engines.embedded import compile_model, mode
from pakake.errors import PakakeError
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.quantities import quantities

SWITCHES = ["missed_pups", "presence_memory", "pooled_sighting", "year_effects", "zero_inflation"]
SWITCHES += ["pre_breeders", "recoveries", "emigration", "movement", "misreads", "false_pups"]
FORMULAS = {
    "survival": [None, "mass", "current_site + pre_breeder"],
    "breeding": [None, "current_site + warmth"],
    "sighting": [None, "pre_breeder + newly_tagged", "current_site + sex"],
    "tag_loss": [None, "newly_tagged + mass", "tag_age + breeder"],
    "recovery": [None, "warmth", "mass + current_site"],
    "availability": [None, "mass + warmth"],
}
NEEDS = {"current_site": "movement", "pre_breeder": "pre_breeders"}
ALL = {"pre_breeders": True, "recoveries": True, "emigration": True, "movement": True}


def possible(formula, options):
    terms = (formula or "").split(" + ")
    return " + ".join(term for term in terms if options.get(NEEDS.get(term), True)) or None


def by_animal(case):
    process = case.process()
    return np.bincount(case.animal, process.log_likelihood[process.study.which])


@pytest.mark.studies
@settings(max_examples=30)
@given(
    seed=st.integers(0, 10**6),
    age=st.sampled_from([None, "constant", "classes", "linear"]),
    conventions=st.sampled_from(["text", "appendix"]),
    options=st.fixed_dictionaries(
        dict.fromkeys(SWITCHES, st.booleans())
        | {"tag_loss": st.sampled_from([True, "independent", False])}
    ),
    classes=st.lists(st.sampled_from(["sighting", "breeding", "survival"]), unique=True),
    effects=st.fixed_dictionaries({rate: st.sampled_from(f) for rate, f in FORMULAS.items()}),
)
def test_any_combination_equals_enumeration(seed, age, conventions, options, classes, effects):
    options["emigration"] &= options["recoveries"]
    options["pre_breeders"] &= bool(age)
    needed = {"tag_loss": options["tag_loss"], "recovery": options["recoveries"]}
    needed["availability"] = options["zero_inflation"]
    effects = {r: possible(f, options) for r, f in effects.items() if needed.get(r, True)}
    variant = small_variant(
        age=age or "constant", ages=bool(age), resighting="season_age" if age else "constant",
        conventions=conventions, effects=effects, hidden_classes=classes, **options,
    )  # fmt: skip
    try:
        case = StatesCase(variant, seed)
    except PakakeError:  # so few animals cannot always tell a covariate from the other terms
        assume(False)
    enumerated = np.log([case.naive.likelihood(rows) for rows in case.each_animal()])
    np.testing.assert_allclose(by_animal(case), enumerated, rtol=0, atol=1e-7)
    assert stan_log_likelihood(case.given, case.point) == pytest.approx(enumerated.sum(), abs=1e-7)


def test_to_forget_her_class_at_a_retagging_would_be_another_likelihood():
    case = StatesCase(small_variant(hidden_classes=["sighting"]), 1)
    found, right = case.design.encounters, by_animal(case)
    assert found.joined.any()
    case.design = replace(case.design, encounters=replace(found, joined=0 * found.joined))
    assert np.abs(by_animal(case) - right).max() > 1e-3


def test_replicates_occur_as_often_as_their_likelihood():
    variant = small_variant(hidden_classes=["survival"], tag_loss=False, **ALL)
    case = StatesCase(variant, 3, spread=0.25)
    found = case.design.encounters
    copies = found.take(np.r_[np.zeros(60_000, int), 1 : len(found)])
    case.animal = np.cumsum(copies.joined == 0)
    process, rng = case.process(replace(case.design, encounters=copies)), np.random.default_rng(1)
    study = process.study
    study.fieldwork.size[:] = 0  # no retagging
    out = study.room_for_a_replicate()
    rows, deviance = process.simulate(out, rng)
    real = study.everyone
    hers = (out.group == real.group[0]) & (out.first == 0) & (out.mark == real.mark[0])
    hers = np.flatnonzero(hers[:rows] & (out.record[:rows, 0] == real.record[0, 0]))
    content = [out.days[hers], out.record[hers] * (out.days[hers] > 0)]
    content += [out.last[hers, None], out.found_dead[hers, None]]
    _, first, counts = np.unique(np.hstack(content), axis=0, return_index=True, return_counts=True)
    assert len(counts) > 20 and len(hers) >= 60_000 and out.found_dead[hers].mean() > 0.05
    likelihood = np.exp(process.log_likelihood_of(out, rows)[hers[first]])
    np.testing.assert_allclose(counts / len(hers), likelihood, atol=0.006)
    study.distinct = type(out)(*(array[:rows] for array in out))
    assert process.sample_states(np.arange(rows), rng)[1] == pytest.approx(deviance, rel=0.01)


def test_the_priors_of_classes_and_movement_are_the_stated_ones():
    priors = {"class_share": [2, 5], "class_difference_sd": 0.7}
    variant = small_variant(
        hidden_classes=["survival", "sighting"], movement=True, tag_loss=False, priors=priors
    )
    case = StatesCase(variant, 1)
    model = compile_model(without_likelihood(case.given))
    names = np.array([name for name, (centre, _) in case.given.guess.items() for _ in centre])
    own = np.array([any(w in n for w in ("class", "difference", "probability")) for n in names])

    def at(raw):
        point = case.point.copy()
        point[own] = raw
        found = label_draws(case.design, evaluate(model, point)).isel(chain=0, draw=0)
        parts = found["class_share"][:1], found["class_difference"], found["movement"][:, :2]
        return point, np.concatenate([part.data.ravel() for part in parts])

    gaps = []
    for raw in np.random.default_rng(1).normal(size=(3, own.sum())):
        point, values = at(raw)
        assert values[1] > 0
        stated = stats.beta.logpdf(values[0], 2, 5) + stats.norm.logpdf(values[1:3], 0, 0.7).sum()
        jacobian = [(at(raw + step)[1] - values) / 1e-6 for step in 1e-6 * np.eye(len(raw))]
        gaps.append(model.log_prob_grad(point)[0] - stated - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(gaps) < 1e-3


def test_chains_start_in_each_mode_of_the_classes():
    case = StatesCase(small_variant(hidden_classes=["sighting", "survival"]), 1)
    signs = {
        (start["class_share_logit"][0] > 0, start["later_difference_raw"][0] > 0)
        for start in case.given.starting_values(4, 1)
    }
    assert len(signs) == 4


def test_growth_is_the_dominant_eigenvalue_of_the_whole_matrix():
    effects = {"survival": "current_site + pre_breeder", "breeding": "current_site"}
    variant = small_variant(
        hidden_classes=["breeding", "survival"], effects=effects, year_effects=False,
        tag_loss=False, pre_breeders=True, movement=True,
    )  # fmt: skip
    case, last = StatesCase(variant, 2), 9
    naive, oldest = case.naive, case.design.n_ages - 1
    living = [s for s in naive.living if s.present and not (s.bred and s.never_bred)]
    size, row = len(living), next(case.rows.itertuples())._replace(sex="F")
    matrix = np.zeros((last + 1, size, last + 1, size))
    for age in range(last):
        earlier = row._replace(age=min(age, oldest))
        for b, before in enumerate(living):
            for a, after in enumerate(living):
                if before.never_bred or age > 1:
                    chance = naive.survival(earlier, before) * naive.change(earlier, before, after)
                    matrix[age + 1, a, age, b] = chance
                    for p, pup in enumerate(living):
                        born = after.bred and pup.never_bred and pup.site == after.site
                        share = naive.named["class_share"][pup.hidden + 1]
                        matrix[0, p, age, b] += 0.4 * chance * born * share
    expected = np.abs(np.linalg.eigvals(matrix.reshape((last + 1) * size, -1))).max()
    found = quantities(replace(variant, growth_ages=oldest + 1), case.posterior, 0.4, last)
    assert found["mean_growth_rate"].item() == pytest.approx(expected, abs=1e-6)
    assert found["elasticity"].sum() > 1

    of_all, by_site = found["mean_survival"], found["mean_survival by current_site"]
    assert (by_site.min("current_site") < of_all).sel(age=3).all()
    assert (of_all < by_site.max("current_site")).sel(age=3).all()


def test_the_age_at_first_breeding_has_its_closed_form():
    variant = small_variant(pre_breeders=True, year_effects=False, tag_loss=False)
    case = StatesCase(variant, 1)
    ages = np.arange(30).clip(max=case.design.n_ages - 1)
    survives = np.array([case.naive.rate("survival", 0, age, 0) for age in ages])
    starts = np.array([case.naive.first_breeding(0, age) for age in ages])
    first = survives.cumprod() * np.r_[1, (1 - starts).cumprod()[:-1]] * starts
    found = quantities(replace(variant, growth_ages=case.design.n_ages), case.posterior, 0.5, 30)
    expected = np.average(np.arange(1, 31), weights=first)
    assert found["age_at_first_breeding"].item() == pytest.approx(expected)


def grouped(name, **options):
    """A study with a covariate of this name, and a model in which it makes groups."""
    strings = ["1101101", "1000000", "1111100", "0110110", "0100000", "0010000"] * 10
    table = pd.DataFrame({"ch": [s.replace("11", "1B") if s[4] == "1" else s for s in strings]})
    table[name] = np.resize(["0", "1", "1", "0", "1"], len(table))
    codes = {"0": {"seen": False}, "1": {}, "B": {"status": 3}}
    data = {"histories": table, "released_as_pups": True, "occasions": {"codes": codes}}
    model = {"year_effects": False, "effects": {"survival": name}} | options
    study = pakake.read({"data": data, "age_classes": [1], "models": {"m": model}}, progress=False)
    return study._analysis("m")


@pytest.mark.parametrize("name", ["site", "current_site", "to_site", "hidden_class", "pre_breeder"])
def test_a_group_with_the_name_of_a_state_is_still_a_group(name):
    plain, named = (
        analysis.quantities(analysis.posterior(mode(analysis.stan_input())[0]))
        for analysis in (grouped("colony"), grouped(name))
    )
    assert plain.keys() == named.keys() and np.ptp(plain["mean_growth_rate"].data) > 1e-3
    for quantity in ("mean_growth_rate", "overall_mean_growth_rate", "mean_survival"):
        np.testing.assert_allclose(named[quantity], plain[quantity], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "option"),
    [("pre_breeder", {"pre_breeders": True}), ("hidden_class", {"hidden_classes": ["survival"]})],
)
def test_a_group_and_a_state_cannot_share_a_name(name, option):
    with pytest.raises(PakakeError, match=f"'{name}'.* Rename the column"):
        grouped(name, **option)
