"""Missed pups, memory, effects and males: enumeration, the checks' likelihood and Stan agree."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats
from support.models import (
    evaluate,
    small_variant,
    stan_log_likelihood,
    without_likelihood,
)
from support.options import FORMULAS, Case

from pakake.engines.embedded import compile_model
from pakake.errors import PakakeError
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.rates import rate_draws


@pytest.mark.studies
@settings(max_examples=70)
@given(
    seed=st.integers(0, 10**6),
    age=st.sampled_from([None, "constant", "classes", "linear", "quadratic", "spline2_all"]),
    conventions=st.sampled_from(["text", "appendix"]),
    one_occasion=st.booleans(),
    switches=st.fixed_dictionaries(
        dict.fromkeys(
            ["missed_pups", "presence_memory", "pooled_sighting", "year_effects", "zero_inflation"],
            st.booleans(),
        )
        | {"tag_loss": st.sampled_from([False, True, "independent"])}
    ),
    effects=st.fixed_dictionaries({rate: st.sampled_from(f) for rate, f in FORMULAS.items()}),
)
def test_any_combination_equals_enumeration(
    seed, age, conventions, one_occasion, switches, effects
):
    effects["pup_recorded"] = effects["pup_recorded"] if switches["missed_pups"] else None
    variant = small_variant(
        age=age or "constant", ages=bool(age), resighting="season_age" if age else "constant",
        conventions=conventions, effects=effects, **switches,
    )  # fmt: skip
    try:
        case = Case(variant, seed, one_occasion)
    except PakakeError:  # so few animals cannot always tell a covariate from the other terms
        assume(False)
    enumerated = np.log([case.naive.likelihood(rows) for _, rows in case.rows.groupby("animal_id")])
    process = case.process()
    forward = process.log_likelihood[process.study.which]
    np.testing.assert_allclose(forward, enumerated, rtol=0, atol=1e-7)
    assert stan_log_likelihood(case.given, case.point) == pytest.approx(forward.sum(), abs=1e-7)


def test_the_priors_of_missed_pups_are_the_stated_ones():
    priors = {"pup_recorded": [2, 5], "days_exponent": {"mean": 0.7, "sd": 0.4}}
    case = Case(small_variant(missed_pups=True, priors=priors), 1)
    model = compile_model(without_likelihood(case.given))
    names = [name for name, (centre, _) in case.given.guess.items() for _ in centre]
    own = [names.index("recording_raw"), names.index("exponent_raw")]

    def at(raw):
        point = case.point.copy()
        point[own] = raw
        found = label_draws(case.design, evaluate(model, point))
        return point, np.array(
            [found[n].item() for n in ("pup_recorded_in_a_day", "days_exponent")]
        )

    gaps = []
    for raw in np.array([[0, 0], [-8, 1], [9, -1.5]], float):
        point, (chance, exponent) = at(raw)
        jacobian = [(at(raw + step)[1] - at(raw - step)[1]) / 2e-5 for step in 1e-5 * np.eye(2)]
        stated = stats.beta.logpdf(chance, 2, 5) + stats.norm.logpdf(exponent, 0.7, 0.4)
        gaps.append(model.log_prob_grad(point)[0] - stated - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(gaps) < 1e-5


def test_the_prior_of_pooled_sighting_is_the_stated_one():
    priors = {"sighting": [2, 5], "sighting_season_sd": 0.7, "sighting_deviation_scale": 0.4}
    case = Case(small_variant(pooled_sighting=True, tag_loss=False, priors=priors), 1)
    data, model = case.given.data, compile_model(without_likelihood(case.given))
    names = np.array([name for name, (centre, _) in case.given.guess.items() for _ in centre])
    own = np.char.startswith(names, "pooled_")
    levels, fixed = data["n_pooled_level"], len(data["pooled_centre"])
    mixing = np.reshape(data["pooled_mixing"], (own.sum() - 1, -1), order="F")

    def at(raw):
        """The levels, season effects, cells' logits and SD."""
        point = case.point.copy()
        point[own] = raw
        draws = evaluate(model, point)
        sd, logits = draws["sighting_deviation_sd"].item(), draws["pooled_logit"].ravel()
        spread = sd / np.sqrt(1 + sd**2 * np.array(data["pooled_information"]))
        shared = mixing[:fixed] @ np.r_[raw[:fixed], spread * raw[fixed:-1]]
        return point, np.r_[data["pooled_centre"] + shared, logits, sd]

    gaps = []
    for raw in np.random.default_rng(1).normal(size=(3, own.sum())):
        point, values = at(raw)
        level, season, logits, (sd,) = np.split(values, [levels, fixed, -1])
        cells = case.design.sighting_cells
        mean = level[cells.groupby(["seen_by", "adult", "bred"]).ngroup()]
        mean += season[cells.groupby("season").ngroup()]
        chance = stats.logistic.cdf(level)
        stated = (stats.beta.logpdf(chance, 2, 5) + np.log(chance * (1 - chance))).sum()
        stated += stats.norm.logpdf(season, 0, 0.7).sum() + stats.halfnorm.logpdf(sd, scale=0.4)
        stated += stats.norm.logpdf(logits, mean, sd).sum()
        jacobian = [(at(raw + step)[1] - values) / 1e-6 for step in 1e-6 * np.eye(len(raw))]
        gaps.append(model.log_prob_grad(point)[0] - stated - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(gaps) < 1e-3


def test_independent_tags_are_lost_binomially():
    found = Case(small_variant(tag_loss="independent"), 1).posterior
    chances = [found[f"tags_2_to_{left}"].item() for left in (0, 1)]
    assert chances == pytest.approx(stats.binom.pmf([2, 1], 2, found["tags_1_to_0"].item()))


def test_the_plain_likelihood_refuses_what_it_lacks():
    case = Case(small_variant(missed_pups=True), 1)
    with pytest.raises(ValueError, match="no males, missed pups"):
        Process(case.design, next(rate_draws(case.design, case.posterior, 1)))


@pytest.mark.parametrize(
    "options",
    [
        {"zero_inflation": True, "conventions": "appendix"},
        {"zero_inflation": True, "presence_memory": True, "missed_pups": True},
        {"presence_memory": True, "effects": {"survival": "mass", "sighting": "sex"}},
    ],
)
def test_replicates_occur_as_often_as_their_likelihood(options):
    case = Case(small_variant(**options), 3, spread=0.25)
    found = case.design.encounters
    copies = replace(case.design, encounters=found.take(np.r_[np.zeros(60_000, int), 1:12]))
    process, rng = case.process(copies), np.random.default_rng(1)
    study = process.study
    study.fieldwork.size[:], study.fieldwork.counted[:] = 0, 1  # no retagging; all counted
    out = study.room_for_a_replicate()
    rows, deviance = process.simulate(out, rng)
    hers = np.flatnonzero((out.group == study.everyone.group[0]) & (out.first == 0))[:rows]
    hers = hers[(hers < rows) & (out.mark[hers] == found.mark[0])]
    seen = out.days[hers] > 0
    content = np.hstack([out.days[hers], out.record[hers] * seen])
    _, first, counts = np.unique(content, axis=0, return_index=True, return_counts=True)
    assert len(counts) > 20 and len(hers) >= 60_000
    likelihood = np.exp(process.log_likelihood_of(out, rows)[hers[first]])
    np.testing.assert_allclose(counts / len(hers), likelihood, atol=0.006)

    # States sampled back from replicates are distributed as the states that made them.
    study.distinct = type(out)(*(array[:rows] for array in out))
    assert process.sample_states(np.arange(rows), rng)[1] == pytest.approx(deviance, rel=0.01)
