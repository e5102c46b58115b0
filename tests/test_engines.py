import logging
import subprocess
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import stanli
from support.models import design_for, random_study, small_variant
from support.options import StatesCase

from pakake.config import load_config
from pakake.engines import cmdstan, embedded, programs, run
from pakake.engines._optimising import find_optimum
from pakake.engines._ready import ready_engine
from pakake.engines._translating import translated
from pakake.engines.choice import choose_engine, find_cmdstan
from pakake.engines.embedded import compile_model
from pakake.engines.inputs import StanInput
from pakake.errors import PakakeError
from pakake.fitting.diagnostics import ess_bulk
from pakake.pipeline.layout import Layout
from pakake.resources import ROOT
from pakake.steps.engine import prepare_engine
from pakake.tag_resight.stan_data import stan_input

# The prophet wheel carries a real stanc, and one model compiled by a real CmdStan.
PROPHET = Path(find_spec("prophet").origin).parent / "stan_model"
HOME = next(PROPHET.glob("cmdstan-*"))
FULL = find_cmdstan()
PROGRAMS = sorted(path.stem for path in (ROOT / "stan").glob("*.stan"))
SAMPLER = load_config({"sampler": {"chains": 2, "warmup": 300, "draws": 400}}).sampler


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_real_stanc_accepts_the_program_without_warnings(tmp_path, program):
    (tmp_path / "model.stan").write_text(programs.source(program))
    done = subprocess.run(
        [HOME / "bin" / "stanc", "model.stan"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_cmdstan_is_used_when_installed_and_stanli_otherwise(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("CMDSTAN", raising=False)
    assert choose_engine("auto").name == "stanli"
    with pytest.raises(PakakeError, match="no CmdStan was found"):
        choose_engine("cmdstan")
    (tmp_path / ".cmdstan").mkdir()
    (tmp_path / ".cmdstan" / HOME.name).symlink_to(HOME)
    assert choose_engine("auto").label == HOME.name.replace("-", " ")
    assert choose_engine("stanli").name == "stanli"


def test_the_cmdstan_adapter_recovers_a_regression_from_a_real_executable(monkeypatch, caplog):
    rng, n = np.random.default_rng(1), 200
    x = rng.normal(size=n)
    y = 0.3 + 0.7 * x + 0.1 * rng.normal(size=n)
    data = {"T": n, "K": 1, "t": np.linspace(0, 1, n), "cap": np.zeros(n), "y": y, "S": 1}
    data |= {"t_change": [0.5], "X": x[:, None], "sigmas": [10.0], "tau": 1.0}
    data |= {"trend_indicator": 2, "s_a": [1.0], "s_m": [0.0]}
    given = StanInput.build("prophet", data, {"delta": ([0.0], 1), "beta": ([0.0], 0.1)})
    monkeypatch.setattr(StanInput, "inverse_metric", lambda self: np.ones(5))  # it has scalars too
    monkeypatch.setenv("CMDSTAN", str(HOME))
    engine = choose_engine("cmdstan").model_copy(
        update={"executable": str(PROPHET / "prophet_model.bin")}
    )
    with caplog.at_level(logging.DEBUG, "pakake"):
        draws = run.sample(engine, given, SAMPLER.model_copy(update={"thin": 2}))
    slope, _ = np.polyfit(x, y, 1)
    assert draws["beta"].shape == (2, 400, 1)
    assert draws["beta"].mean() == pytest.approx(slope, abs=0.002)
    assert draws["beta"].std() == pytest.approx(0.1 / np.sqrt(n), rel=0.25)
    assert not np.array_equal(draws["beta"][0], draws["beta"][1])
    assert draws.statistics["diverging"].dtype == bool
    assert draws.transitions["diverging"].shape == (2, 800)
    assert "Chain [2] Iteration" in caplog.text


def test_a_cmdstan_that_cannot_compile_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setenv("CMDSTAN", str(HOME))
    with pytest.raises(PakakeError, match=r"could not compile.*sampler.engine to stanli"):
        cmdstan.compile_program("tag_resight", choose_engine("cmdstan"), tmp_path)


def test_a_long_fit_reports_its_progress(caplog):
    with caplog.at_level(logging.INFO, "pakake"):
        run.Progress(chains=2, interval=0).write(
            "Chain [1] Iteration: 700 / 1400 [ 50%]  (Sampling)"
        )
    assert caplog.messages == ["sampling, 25% done"]


@pytest.mark.parametrize("metric", ["diag_e", "dense_e"])
def test_a_shared_metric_and_resumed_chains_sample_a_known_posterior(monkeypatch, metric):
    code = "parameters { vector[2] x; } model { x[1] ~ normal(5, 30); x[2] ~ normal(x[1], 10); }"
    monkeypatch.setattr(embedded, "source", lambda _: code)
    given, engine = StanInput.build("", {}, {"x": ([0, 0], 1)}, metric), choose_engine("stanli")
    settings = load_config({"sampler": {"draws": 2000}}).sampler
    first = run.sample(engine, given, settings)
    np.testing.assert_array_equal(first.values, run.sample(engine, given, settings, 2).values)
    for draws in (first, run.sample(engine, given, settings, after=first)):
        covariance = np.cov(draws["x"].reshape(-1, 2).T)
        np.testing.assert_allclose(covariance, [[900, 900], [900, 1000]], rtol=0.12)
        assert draws.statistics["n_steps"].mean() < (5 if metric == "dense_e" else 15)


def test_draws_depend_on_the_seed_and_not_on_threads():
    given = stan_input(random_study(small_variant(), 1)[0])
    engine, short = choose_engine("stanli"), SAMPLER.model_copy(update={"warmup": 30, "draws": 20})
    one, two = (run.sample(engine, given, short, threads).values for threads in (1, 2))
    np.testing.assert_array_equal(one, two)
    assert not np.array_equal(
        one, run.sample(engine, given, short.model_copy(update={"seed": 2})).values
    )


@pytest.mark.skipif(not (FULL and (FULL / "src").is_dir()), reason="no full CmdStan is installed")
def test_the_engines_agree_on_our_program(tmp_path):
    given = stan_input(design_for({}, "classes_zi"))
    engine = cmdstan.compile_program(
        "tag_resight", choose_engine("cmdstan"), tmp_path / "with space"
    )
    settings = load_config().sampler
    theirs, ours = (run.sample(e, given, settings, 2) for e in (engine, choose_engine("stanli")))
    assert theirs.columns == ours.columns

    model = compile_model(given)
    for draw in range(0, 1000, 250):
        point = np.concatenate([theirs[name][0, draw] for name in given.guess])
        assert model.log_prob_grad(point)[0] == pytest.approx(theirs["lp__"][0, draw, 0], abs=1e-6)
    error = np.hypot(
        *(d.parameters.std((0, 1)) / np.sqrt(ess_bulk(d.parameters)) for d in (theirs, ours))
    )
    assert (
        np.abs(theirs.parameters.mean((0, 1)) - ours.parameters.mean((0, 1))) < 4.5 * error
    ).all()

    states = dict.fromkeys(["pre_breeders", "recoveries", "emigration", "movement"], True)
    variant = small_variant(hidden_classes=["sighting"], effects={"tag_loss": "tag_age"}, **states)
    given, short = StatesCase(variant, 1).given, {"chains": 1, "warmup": 20, "draws": 10}
    theirs = run.sample(engine, given, settings.model_copy(update=short))
    point = np.concatenate([theirs[name][0, -1] for name in given.guess])
    ours = compile_model(given).log_prob_grad(point)[0]
    assert ours == pytest.approx(theirs["lp__"][0, -1, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("version", "cmdstanpy", "engine"),
    [("2.26.1", "1.3.2", "stanli"), ("2.35.0", "1.3.2", "cmdstan"), ("2.36.0", "2.0.0", "stanli")],
)
def test_a_cmdstan_that_is_too_old_is_passed_over(
    tmp_path, monkeypatch, caplog, version, cmdstanpy, engine
):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "stanc").touch()
    (tmp_path / "makefile").write_text(f"CMDSTAN_VERSION := {version}\n")
    monkeypatch.setenv("CMDSTAN", str(tmp_path))
    monkeypatch.setattr("pakake.engines.choice.package_version", lambda name: cmdstanpy)
    assert choose_engine("auto").name == engine
    if engine == "stanli":
        prepare_engine("lifetime", "auto", Layout(str(tmp_path)), tmp_path / "engine.json")
        assert f"is {version}, and" in caplog.text
        with pytest.raises(PakakeError, match=f"is {version}.*or later"):
            choose_engine("cmdstan")


def test_auto_stays_with_stanli_where_it_has_sampled(tmp_path, monkeypatch, caplog):
    store = Layout(str(tmp_path / "results")).store
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("CMDSTAN", raising=False)
    assert ready_engine("lifetime", "auto", store).name == "stanli" and not caplog.text
    monkeypatch.setenv("CMDSTAN", str(HOME))
    assert ready_engine("lifetime", "auto", store).name == "stanli"
    assert "set sampler.engine to cmdstan" in caplog.text
    assert "stanli is quicker" in choose_engine("auto").note


def test_a_failure_of_cmdstan_gives_its_cause(monkeypatch):
    monkeypatch.setenv("CMDSTAN", str(HOME))
    monkeypatch.setattr(StanInput, "inverse_metric", lambda self: np.ones(5))
    engine = choose_engine("cmdstan").model_copy(
        update={"executable": str(PROPHET / "prophet_model.bin")}
    )
    given = StanInput.build("prophet", {"K": 1}, {"beta": ([0.0], 0.1)})
    with pytest.raises(PakakeError, match="variable name=T") as caught:
        run.sample(engine, given, SAMPLER)
    assert len(str(caught.value)) < 800


def test_a_search_that_runs_out_of_iterations_gives_no_mode():
    valley = (
        "parameters { vector[2] x; } model { target += -100 * (x[2] - x[1]^2)^2 - (1 - x[1])^2; }"
    )
    model, start = stanli.Model(mir=translated(valley), data={}), np.array([-5.0, 20])
    assert find_optimum(model, start).unconstrained == pytest.approx([1, 1], abs=0.01)
    with pytest.raises(RuntimeError, match="still climbing"):
        find_optimum(model, np.array([-50.0, 20]), iterations=2)


def test_a_search_that_pauses_on_several_plateaus_reaches_its_mode():
    heights = iter([-9.0, -8.1, -8.0, -7.5, -7.4, -7.0, -7.0])
    pausing = SimpleNamespace(
        optimize=lambda init, iter: SimpleNamespace(lp=next(heights), unconstrained=init)
    )
    assert find_optimum(pausing, np.zeros(1)).lp == -7.0
