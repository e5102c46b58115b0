"""Install pakake as a user would, and build a report with it. Run by `make test-install`."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from support.workflow import QUICK

from pakake.pipeline.interpreter import safe_for_shell
from pakake.resources import ROOT

# Name other interpreters to try like PAKAKE_PYTHONS="python3.11 python3.13".
PYTHONS = os.environ.get("PAKAKE_PYTHONS", sys.executable).split()


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]


@pytest.mark.slow
@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_pakake_builds_the_report(tmp_path, source, python):
    tools, study = tmp_path / "my tools" / "bin", tmp_path / "my study"
    run(python, "-m", "venv", tools.parent)
    if source == "wheel":
        run(tools / "python", "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    run(tools / "python", "-m", "pip", "install", package)
    run(tools / "pakake", "init", study)
    small = {"example": {"scale": 0.25, "last_season": 2006}, "results": "my results"}
    small["reports"] = {"main": {"models": ["classes_zi"]}}
    (study / "study.yaml").write_text(yaml.safe_dump(QUICK | small))
    run(tools / "pakake", "run", cwd=study)
    assert "Simulated data" in (study / "my results/report.html").read_text()
    assert (study / "my results/report.pdf").read_bytes().startswith(b"%PDF")
    opens = (
        "import arviz; assert arviz.from_netcdf('my results/fits/strict/classes_zi.nc').posterior"
    )
    run(tools / "python", "-c", opens, cwd=study)


def test_the_workflow_runs_from_within_the_package_as_a_wheel_lays_it_out(tmp_path):
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    shutil.copytree(ROOT / "src/pakake", tmp_path / "site/pakake")
    (tmp_path / "site/pakake/bundle").mkdir()
    for source, target in build["targets"]["wheel"]["force-include"].items():
        copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
        copy(ROOT / source, tmp_path / "site" / target)
    (tmp_path / "study.yaml").write_text("example: {scale: 0.05, last_season: 2001}")
    variables = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    command = sys.executable, "-m", "pakake", "run", "results/cleaning/ledger.csv"
    run(*command, cwd=tmp_path, env=variables)
    assert "site/pakake/bundle" in max(tmp_path.glob(".snakemake/log/*")).read_text()


def test_the_conda_environment_has_the_pinned_versions():
    pinned = re.findall(r"(?m)^\S+", (ROOT / "envs/requirements.txt").read_text())
    listed = yaml.safe_load((ROOT / "envs/cmdstan.yaml").read_text())["dependencies"][-1]["pip"]
    assert set(listed) <= set(pinned)


def test_a_python_whose_path_has_a_space_can_be_pasted_into_a_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    python = tmp_path / "the team's python"
    python.symlink_to(sys.executable)
    command = f"{safe_for_shell(str(python), Path('launchers'))} -c 'print(6 * 7)'"
    assert subprocess.check_output(command, shell=True, text=True) == "42\n"


@pytest.mark.slow
def test_the_lowest_versions_that_we_allow_build_every_report(tmp_path):
    """Run by `make test-lowest`. Each bound is installed exactly, so one that is false fails."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    tools, lowest = tmp_path / "tools" / "bin", [need.replace(">=", "==") for need in needs]
    run(sys.executable, "-m", "venv", tools.parent)
    run(tools / "python", "-m", "pip", "install", "--only-binary=numpy,scipy,h5py", ROOT, *lowest)
    small = {"example": {"scale": 0.15, "last_season": 2004}, "population": {"model": "constant"}}
    small["reports"] = {
        "main": {"models": ["classes_zi"], "definitions": ["strict"]},
        "tag_loss": {"models": ["constant_tag_loss"], "definitions": ["strict"]},
        "integrated": {"sigma_sweep": [], "recovery_replicates": 5},
    }
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(QUICK | small))
    run(tools / "pakake", "run", "all_reports", "check_data", cwd=tmp_path)
    assert len(list(tmp_path.glob("results/**/*.pdf"))) == 6
    run(tools / "pakake", "run", "--report", "workflow.html", cwd=tmp_path)
    assert "figure_01.svg" in (tmp_path / "workflow.html").read_text()
