"""What is derived from the declared process: its arcs, its compiled loops and Stan's density."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from support import densities
from support.enumeration import DEAD, NaiveModel
from support.models import evaluate, random_point, random_study, small_variant, stan_log_likelihood
from support.options import Case
from support.random_models import random_cases, shipped_cases
from support.release import called_in_release

import pakake
from pakake.engines.embedded import compile_model
from pakake.tag_resight._parameters.layout import sightings
from pakake.tag_resight._process import biology
from pakake.tag_resight._process.language import changes
from pakake.tag_resight._process.study import StudyArrays, at_draws
from pakake.tag_resight.encounters import Encounters
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.rates import rate_draws
from pakake.tag_resight.stan_data import stan_input
from pakake.tag_resight.table import Compiler

# The release's Stan parameters that make up each of the two general vectors, in order.
JOINED = {
    "probability_logit": ["availability_logit", "tag_logit", "release_logit", "weight"],
    "shift": ["log_odds_ratio", "memory", "sighting_effect", "recording_effect", "weight_slope"],
}


@pytest.fixture(scope="module")
def cases():
    return random_cases(20)


def totals(values, bounds):
    """Of each list, by its two keys."""
    sums = np.r_[0, np.cumsum(values)][bounds]
    return np.diff(sums, axis=1)


def test_the_arcs_out_of_every_state_sum_to_1(cases):
    for case in cases:
        at = case.process()
        arcs, recording = at.study.compiled.arcs, at.study.compiled.recording
        np.testing.assert_allclose(totals(at.chances.taken, arcs.bounds), 1, atol=1e-9)
        releases, records = (
            totals(at.chances.by_days[one.chance, -1], one.bounds)
            for one in (recording.releases, recording.records)
        )
        np.testing.assert_allclose(releases[:, at.study.records.possible], 1, atol=1e-9)
        np.testing.assert_allclose(records[:, 1:], 1, atol=1e-9)


def test_a_step_that_forgets_an_outcome_shows_in_those_sums(monkeypatch):
    case = Case(small_variant(), 1)
    monkeypatch.setattr(biology, "survive", changes("alive")(lambda survival: [(survival, 1)]))
    at = case.process()
    assert totals(at.chances.taken, at.study.compiled.arcs.bounds).min() < 0.99


def test_log_densities_are_those_of_the_release(cases, tmp_path):
    """The release says which settings it knows. Later ones take their defaults."""
    inputs = [*shipped_cases(), *(case.inputs for case in cases)]
    released = called_in_release("9ed98dd", densities.at_random_points, inputs, tmp_path)
    for case, (model, points, expected) in zip(inputs, released, strict=True):
        ours = stan_input(densities.design_of(case | {"model": model}))
        for point in points:
            point |= {"weight": point["weight_raw"][:1], "weight_slope": point["weight_raw"][1:]}
            point |= {
                name: [v for old in parts for v in point[old]] for name, parts in JOINED.items()
            }
        points = [{name: point.get(name, []) for name in ours.guess} for point in points]
        assert densities.densities(ours, points) == pytest.approx(expected, abs=1e-7), model


def at_a_point(design, point):
    given = stan_input(design)
    posterior = label_draws(design, evaluate(compile_model(given), point(given)))
    study = StudyArrays(design, np.arange(len(design.encounters)))
    return given, posterior, next(at_draws(study, posterior, 1))


def test_a_long_history_with_uncounted_tags_does_not_underflow():
    design, table = random_study(small_variant(tag_loss=True), 1, animals=1, seasons=40)
    table = table.assign(days_seen=70, bred=0, tags=np.nan)
    found = Encounters.from_histories(table, design.seasons, True, True)
    design = replace(design, effort=np.full(40, 80), encounters=found)

    def rarely_seen(given):
        cells = {"sighting_logit": [-4.0] * given.data["n_sighting"]}
        return compile_model(given).unconstrain(given.starting_values(1, 1)[0] | cells)

    given, posterior, at = at_a_point(design, rarely_seen)
    (plain,) = Process(design, next(rate_draws(design, posterior, 1))).log_likelihood(found)
    assert plain < -1000
    assert at.log_likelihood[0] == pytest.approx(plain, abs=1e-7)
    assert stan_log_likelihood(given, rarely_seen(given)) == pytest.approx(plain, abs=1e-7)
    assert np.isfinite(at.sample_states(np.zeros(1, int), np.random.default_rng(1))[1])


def test_the_density_stays_finite_in_the_high_mode_of_an_empty_cell():
    """Chains visit it. Were such a cell the reference of a sighting, its ratios would overflow."""
    given = pakake.read({}, progress=False)._analysis("classes_zi", "liberal").stan_input()
    model, start = compile_model(given), given.starting_values(1, 1)[0]
    assert given.data["empty_cell"]
    for cell in given.data["empty_cell"]:
        logits = np.array(start["sighting_logit"])
        logits[cell - 1] = 12
        point = model.unconstrain(start | {"sighting_logit": logits.tolist()})
        density, gradient = model.log_prob_grad(point)
        assert np.isfinite(density) and np.isfinite(gradient).all()


@pytest.mark.parametrize("conventions", ["text", "appendix"])
@pytest.mark.parametrize("seed", [11, 2, 7])
def test_sampled_states_follow_the_enumerated_posterior(conventions, seed):
    variant = small_variant(zero_inflation=True, conventions=conventions)
    design, table = random_study(variant, seed, animals=1)
    _, posterior, at = at_a_point(design, lambda given: random_point(given, seed))
    effort = dict(zip(design.seasons, design.effort.tolist(), strict=True))
    paths = NaiveModel(variant, effort, posterior).paths(table)
    sampled, _ = at.sample_states(np.zeros(40_000, int), np.random.default_rng(1))
    names = [(s.bred, s.tags) if s.alive else DEAD for s in at.study.compiled.states.items]
    counts = Counter(tuple(names[state] for state in path) for path in sampled.tolist())
    assert sum(chance > 0 for chance in paths.values()) > 1
    for path, chance in paths.items():
        assert counts[path] / len(sampled) == pytest.approx(chance / sum(paths.values()), abs=0.01)


def test_the_released_compiler_gives_the_graph_and_the_days_of_each_cell():
    case = Case(small_variant(zero_inflation=True, tag_loss=False), 1)
    compiler, found = Compiler(case.design), case.design.encounters
    assert compiler.compile().stan_data()["n_edge"] == case.given.data["n_edge"]
    cell, days, effort = sightings(case.design)
    assert compiler.seen.tolist() == np.bincount(cell, days, len(compiler.seen)).tolist()
    assert compiler.missed.sum() == effort.sum() - found.days.sum()
    assert compiler.rate.keys and compiler.miss.keys
