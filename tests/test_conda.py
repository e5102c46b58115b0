"""`make test-conda` builds the conda environment, and samples with its CmdStan."""

import json
import shutil

import pytest
from support.workflow import Project, small_study

pytestmark = pytest.mark.slow


def test_a_study_under_conda_is_current_and_can_be_moved(tmp_path):
    reports = {"main": {"models": ["constant"], "definitions": ["strict"]}}
    settings = small_study(tmp_path / "here", last_season=2003, reports=reports)
    settings["sampler"]["engine"] = "auto"
    project, conda = Project(tmp_path / "here", settings), ("--sdm", "conda")
    assert project.run(*conda) == ["strict/constant"]
    provenance = json.loads((project.results / "fits/strict/constant.json").read_text())
    assert provenance["engine"].startswith("cmdstan")
    assert f"Python {provenance['python']}" in (project.results / "report.html").read_text()
    assert "main report: current" in project.pakake("status")
    project.edit_table("sightings", lambda rows: rows[::-1])
    assert "from stored draws: strict/constant" in project.pakake("status")

    shutil.move(project.folder, tmp_path / "there")
    moved = Project(tmp_path / "there", settings)
    settings["sampler"]["seed"] = 2
    assert moved.run(*conda) == ["strict/constant"]
