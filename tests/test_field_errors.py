"""Misread marks and false pups, against independent sums."""

from dataclasses import replace

import numpy as np
import pytest
from support.models import small_variant, stan_log_likelihood
from support.options import StatesCase

ERRORS = {"misreads": True, "false_pups": True}
OTHERS = [
    {},
    {"missed_pups": True, "presence_memory": True, "recoveries": True},
    {"pre_breeders": True, "hidden_classes": ["sighting"], "movement": True},
    {"zero_inflation": True, "presence_memory": True, "effects": {"availability": "mass"}},
]


def enumerated(case):
    return np.log([case.naive.likelihood(rows) for rows in case.each_animal()])


def by_animal(case):
    process = case.process()
    return np.bincount(case.animal, process.log_likelihood[process.study.which])


@pytest.mark.parametrize(("seed", "options"), list(enumerate(OTHERS)))
@pytest.mark.parametrize("one_occasion", [False, True])
def test_the_likelihood_equals_enumeration(seed, options, one_occasion):
    case = StatesCase(small_variant(**ERRORS, **options), seed, one_occasion=one_occasion)
    expected = enumerated(case)
    np.testing.assert_allclose(by_animal(case), expected, rtol=0, atol=1e-7)
    assert stan_log_likelihood(case.given, case.point) == pytest.approx(expected.sum(), abs=1e-7)


@pytest.mark.parametrize("left_out", ERRORS)
def test_enumeration_without_either_error_is_another_likelihood(left_out):
    case = StatesCase(small_variant(**ERRORS), 0)
    case.naive.model = case.naive.model.model_copy(update={left_out: False})
    assert np.abs(by_animal(case) - enumerated(case)).max() > 0.01


def test_an_animal_in_the_hand_is_no_misread():
    case = StatesCase(small_variant(misreads=True), 0)
    encounters, right = case.design.encounters, by_animal(case)
    case.design = replace(
        case.design, encounters=replace(encounters, handled=0 * encounters.handled)
    )
    assert np.abs(by_animal(case) - right).max() > 1e-4


def test_each_records_chance_of_being_misread_is_its_share_of_the_paths():
    case = StatesCase(small_variant(**ERRORS, zero_inflation=True), 1)
    case.posterior["share_misread"] += 0.05
    case.naive.named["share_misread"] += 0.05
    process, in_error, compared = case.process(), case.naive.in_error, []
    chances, history = process.chance_misread[process.study.which], case.rows["released"].cumsum()
    for rows in case.each_animal():
        for row in rows[(rows["days_seen"] > 0) & ~rows["released"]].itertuples():
            case.naive.in_error = in_error
            whole = case.naive.likelihood(rows)
            case.naive.in_error = lambda one, row=row: in_error(one) * (one.Index != row.Index)
            own = chances[history[row.Index] - 1, row.season - case.study.seasons[0]]
            compared.append((own, 1 - case.naive.likelihood(rows) / whole))
    ours, expected = np.array(compared).T
    assert expected.max() > 0.05
    np.testing.assert_allclose(ours, expected, atol=1e-7)


@pytest.mark.parametrize("one_occasion", [False, True])
def test_replicates_occur_as_often_as_their_likelihood(one_occasion):
    case = StatesCase(small_variant(**ERRORS, tag_loss=False), 3, 0.25, one_occasion)
    case.posterior["share_misread"] += 0.16
    process, rng = case.process(), np.random.default_rng(1)
    study, copies = process.study, 60_000
    study.fieldwork.size[:] = 0  # no retagging
    # Her own days are left out of the sightings, which in so small a study is no small change.
    errors = process.chances.in_error
    errors[..., 0] = 1 - errors[..., 1:].sum(axis=-1)
    study.first_releases = study.histories(np.zeros(copies, int))
    out = study.histories(np.zeros(copies, int))
    rows, deviance = process.simulate(out, rng)
    content = np.hstack([out.days, out.record * (out.days > 0)])
    _, first, counts = np.unique(content, axis=0, return_index=True, return_counts=True)
    likelihood = np.exp(process.log_likelihood_of(out, rows)[first])
    assert len(counts) > 10
    np.testing.assert_allclose(counts / copies, likelihood, atol=0.004)
    study.distinct = out
    assert process.sample_states(np.arange(rows), rng)[1] == pytest.approx(deviance, rel=0.01)
    errors[..., 1:] = 0
    without = np.exp(process.log_likelihood_of(out, rows)[first])
    assert np.abs(counts / copies - without).max() > 0.004
