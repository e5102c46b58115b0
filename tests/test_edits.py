"""After any edit, one run leaves what a cold run would; and a run that does not, says so."""

import json
import random
import shutil
import time

import pytest
from support.workflow import Project, small_study

pytestmark = pytest.mark.reruns
MODELS = {
    "models": {
        "mine": {"age": "constant", "year_effects": False, "effects": {"survival": "pup"}},
        "aside": {"age": "constant", "year_effects": False, "effects": {"survival": "age"}},
    },
    "reports": {
        "main": {"models": ["mine"], "definitions": ["strict"]},
        "tag_loss": {"models": ["aside"]},
    },
}


@pytest.fixture(scope="module")
def finished_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    project = Project(folder, small_study(folder, last_season=2003, **MODELS))
    project.run()
    return project


@pytest.fixture
def finished(finished_once, tmp_path):
    return finished_once.copy(tmp_path / "study")


def setting(*path, values):
    def edit(project, chance):
        section = project.settings
        for key in path[:-1]:
            section = section.setdefault(key, {})
        section[path[-1]] = chance.choice([v for v in values if v != section.get(path[-1])])

    return edit


def drop_a_sighting(project, chance):
    project.edit_table("sightings", lambda rows: rows.drop(chance.choice(rows.index)))


def delete_a_result(project, chance):
    names = (
        "summaries/strict/mine.csv",
        "report.pdf",
        "fits/strict/mine.nc",
        "cleaning/study.json",
    )
    (project.results / chance.choice(names)).unlink(missing_ok=True)


EDITS = {
    "a prior": setting("priors", "effect_sd", values=[1, 3]),
    "the seed": setting("sampler", "seed", values=[2, 3]),
    "a formula": setting("models", "mine", "effects", "survival", values=["pup", "age", None]),
    "another report's model": setting("models", "aside", "priors", "effect_sd", values=[1, 3]),
    "the title": setting("reports", "main", "title", values=["One", "Two"]),
    "the checks": setting("checks", "replicates", values=[20, 30]),
    "the sex ratio": setting("population", "female_share", values=[0.45, 0.5]),
    "the data": drop_a_sighting,
    "a deleted result": delete_a_result,
}


def outcome(project):
    assert (project.results / "report.pdf").exists()
    title = json.loads((project.results / "figures/provenance.json").read_text())["configuration"]
    return project.tables() | {"settings": title}


@pytest.mark.parametrize("edit", ["a prior", "another report's model"])
def test_an_edit_to_a_study_with_formulas_brings_a_new_report(finished, edit):
    EDITS[edit](finished, random.Random(0))
    assert finished.run() == ["strict/mine"] * (edit == "a prior")
    assert (finished.results / "report.html").exists()
    assert "main report: current" in finished.pakake("status")


@pytest.mark.parametrize("seed", range(2))
def test_after_any_edits_one_run_leaves_what_a_cold_run_would(finished, tmp_path, seed):
    chance = random.Random(seed)
    for _ in range(3):
        for name in chance.sample(sorted(EDITS), chance.randint(1, 3)):
            EDITS[name](finished, chance)
        finished.run()
        assert "main report: current" in finished.pakake("status")
    cold = finished.copy(tmp_path / "cold")
    shutil.rmtree(cold.results)
    shutil.rmtree(cold.folder / ".snakemake")
    cold.run()
    assert outcome(finished) == outcome(cold)


def test_a_mistake_in_any_formula_stops_every_fit(finished):
    finished.settings["sampler"]["seed"] = 2
    finished.settings["models"]["aside"]["effects"] = {"survival": "weight"}
    assert finished.run(succeeds=False) == []
    assert "no covariate with values is named 'weight'" in finished.console


def assert_no_verdict(project):
    assert "is not current" in project.console
    assert "be trusted?" not in project.console and "Done" not in project.console


def test_data_that_change_during_a_run_make_it_fail(finished):
    finished.settings["sampler"]["seed"] = 2
    process = finished.start()
    while len(finished.sampler_runs()) < 2:
        assert process.poll() is None
        time.sleep(0.02)
    drop_a_sighting(finished, random.Random(0))
    finished.console = process.communicate()[0]
    assert process.returncode and "the data changed" in finished.console
    assert_no_verdict(finished)


def test_a_run_that_wrongly_finds_nothing_to_do_fails(finished):
    """The control: with the guards that force jobs disabled, only the last check is left."""
    broken = Project(finished.folder, finished.settings, own_code=True)
    supervising = "src/pakake/pipeline/_workflow/supervising.py"
    broken.edit_code(supervising, "return self._run.currency.why_stale", "return ''  # ")
    broken.edit_code(
        supervising,
        "if not self._console.started:\n            or_stop(refuse",
        "if 0:\n            or_stop(refuse",
    )
    broken.edit_code("reports/main.html", ">Introduction<", ">Preamble<")
    broken.run(succeeds=False)
    assert "Nothing to be done" not in broken.console
    assert_no_verdict(broken)
