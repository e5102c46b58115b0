"""When a fit is sampled again."""

import numpy as np
import pytest
import xarray as xr

from pakake.config import load_config
from pakake.engines.choice import choose_engine
from pakake.engines.draws import STATISTICS, Draws
from pakake.engines.inputs import StanInput
from pakake.fitting import sampling
from pakake.fitting.summary import summarise
from pakake.store import Store

DIMENSIONS = ("chain", "draw", "age")


@pytest.fixture
def fit(tmp_path, monkeypatch):
    """Fit with an engine whose runs have the given faults in turn. Returns their settings."""

    def fit(*faults, **settings):
        runs = []

        def sample(engine, given, sampler, threads, after):
            rng, fault = np.random.default_rng(len(runs)), faults[len(runs)]
            values = rng.normal(size=(sampler.chains, sampler.draws * sampler.thin, 8))
            values[..., 5] = fault == "diverges"
            values[-1, 7, 5] += fault in ("once", "once and drifts")
            values[..., 0] = len(runs)
            values[0, :, 7] += {"strays": 2, "drifts": 0.4, "once and drifts": 0.4}.get(fault, 0)
            if fault == "crawls":
                values[..., 7] = np.sin(np.arange(values.shape[1]) / 150 + rng.normal(size=(4, 1)))
            runs.append(sampler)
            return Draws([*STATISTICS, "x[1]"], values, 1).thinned(sampler.thin)

        def summary(key, draws):
            table = summarise({"survival": xr.DataArray(draws["x"], {"age": [4]}, DIMENSIONS)})
            return table.assign(ess_bulk=50) if faults[len(runs) - 1] == "derived" else table

        monkeypatch.setattr(sampling.run, "sample", sample)
        sampler, given = load_config({"sampler": settings}).sampler, StanInput("lifetime", {}, {})
        return runs, sampling.fit(
            "a/b", given, sampler, choose_engine("stanli"), Store(tmp_path), summary
        )

    return fit


def test_a_retry_is_longer_after_poor_mixing_and_takes_smaller_steps_after_divergences(fit):
    runs, sampled = fit("strays", "diverges", "derived", None)
    assert [(r.thin, r.target_accept) for r in runs] == [(1, 0.8), (2, 0.8), (2, 0.95), (2, 0.95)]
    assert [reason.split()[0] for reason in sampled.retries] == ["R-hat", "8000", "bulk"]
    assert len({run.seed for run in runs}) == 4
    assert (sampled.convergence.problems, sampled.cpu_seconds) == ([], 4)
    assert (sampled.settings.thin, sampled.draws.transitions["lp"].shape) == (4, (4, 4000))


@pytest.mark.parametrize(("fault", "kept"), [("drifts", 500), ("strays", 0), ("diverges", 0)])
def test_a_fit_that_falls_short_keeps_its_draws_unless_they_are_faulty(fit, fault, kept):
    run_of_each_draw = fit(fault, None, retries=1)[1].draws["lp__"][0, :, 0]
    assert run_of_each_draw.tolist() == [0] * kept + [1] * (1000 - kept)


@pytest.mark.parametrize(
    ("fault", "later_runs", "share_kept"),
    [("once", [(1, 1)], 3 / 4), ("once and drifts", [(3, 1), (1, 2)], 3 / 8)],
)
def test_one_divergence_costs_only_its_own_chain(fit, fault, later_runs, share_kept):
    runs, sampled = fit(fault, None, None, retries=1)
    assert [(run.chains, run.thin) for run in runs[1:]] == later_runs
    assert runs[-1].target_accept == 0.95 and sampled.convergence.divergences == 0
    assert (sampled.draws["lp__"] == 0).mean() == share_kept
    assert sampled.draws.transitions["lp"].shape == (4, 1000 * sampled.settings.thin)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("strays", "At fault: survival (age 4). The chains settle on different answers"),
        ("crawls", "At fault: survival (age 4). The chains move slowly"),
        ("diverges", "The divergences come at extreme values of survival (age 4)"),
    ],
)
def test_a_fit_that_cannot_converge_stops_early_and_says_why(fit, fault, words):
    runs, sampled = fit(*[fault] * 4)
    assert len(runs) == 2 and sampled.convergence.problems
    assert words in sampled.diagnosis and "were not made" in sampled.diagnosis
    runs, sampled = fit(fault, "drifts", None, None, seed=2)  # which is worth going on with
    assert len(runs) > 2 and "were not made" not in sampled.diagnosis


def test_a_fit_that_never_converges_keeps_its_problem(fit):
    runs, sampled = fit("strays", "strays", retries=1)
    assert len(runs) == 2
    assert "R-hat" in sampled.convergence.problems[0]


def test_a_short_trial_is_not_retried(fit):
    assert len(fit("strays", draws=200)[0]) == 1
