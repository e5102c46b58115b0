"""What is redone after each kind of change, by counting the sampler runs of real Snakemake calls.

The tests of one project run in order, each on what the last left. That keeps the suite short.
"""

import os
import shutil
import signal
import time

import pandas as pd
import pytest
from support.workflow import Project, small_study

from pakake import cli
from pakake.jsonfiles import read_json

STRICT, LIBERAL = ["strict/classes", "strict/linear"], ["liberal/classes"]
EVERY = sorted(STRICT + LIBERAL)
FITS = [f"results/fits/{name}.nc" for name in EVERY]
MODELS = {
    "reports": {"main": {"models": ["classes", "linear"]}},
    "models": {"linear": {"exploratory": True}},
}
FIT_RULES = {"clean", "model_data", "fit", "summarise", "check"}

pytestmark = [pytest.mark.xdist_group("reruns"), pytest.mark.reruns]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a study")
    project = Project(folder, small_study(folder, **MODELS), own_code=True)
    assert project.run() == EVERY
    project.first_tables = project.tables()
    return project


def test_nothing_runs_when_nothing_changed_or_files_are_only_touched(project):
    assert project.run() == []
    assert "Nothing to be done" in project.console
    sources = [
        path for name in ("src", "stan", "reports") for path in (project.code / name).rglob("*.*")
    ]
    for path in [*(project.folder / "data").iterdir(), *sources]:
        path.touch()
    assert project.run() == []
    assert "Nothing to be done" in project.console
    (project.code / "workflow/scripts/fit.py").touch()  # Snakemake reruns the rule for this
    assert project.run(*FITS) == []


def test_one_core_and_a_killed_run_give_the_same_tables(project, tmp_path):
    other = Project(tmp_path, small_study(tmp_path, **MODELS))
    process = other.start(cores=1)
    while len(other.sampler_runs()) < 2:
        assert process.poll() is None
        time.sleep(0.005)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    finished, interrupted = other.sampler_runs()
    assert len(list(other.results.glob("store/draws/*.zip"))) == 1
    assert other.run(cores=1) == sorted(set(EVERY) - {finished})
    assert other.sampler_runs().count(interrupted) == 2
    assert other.tables() == project.first_tables


def test_damaged_fits_are_recovered(project):
    for name in ("classes", "linear"):
        fit = project.results / f"fits/strict/{name}.nc"
        times = fit.stat().st_atime, fit.stat().st_mtime
        fit.write_bytes(fit.read_bytes()[:-5000] + bytes(5000))
        os.utime(fit, times)
    key = read_json(project.results / "fits/strict/linear.json")["keys"][0]
    stored = project.results / f"store/draws/{key}.zip"
    stored.write_bytes(stored.read_bytes()[:9000] + bytes(100) + stored.read_bytes()[9100:])
    assert project.run() == ["strict/linear"]
    assert project.tables() == project.first_tables


def test_templates_style_and_plotting_code_redo_only_figures_and_report(project):
    project.edit_code("reports/main.html", ">Introduction<", ">Preamble<")
    assert project.run() == []
    assert "Preamble" in (project.results / "report.html").read_text()
    assert not project.rules_run() & {*FIT_RULES, "draw"}
    project.edit_code("reports/words/figures.txt", "Points are medians", "Dots are medians")
    assert project.run() == []
    assert "Dots are medians" in (project.results / "figures/index.csv").read_text("utf-8")
    assert not project.rules_run() & {*FIT_RULES, "draw"}
    for name, old, new in (
        ("reports/plots.mplstyle", "0072B2", "112233"),
        ("src/pakake/figures/plots.py", "linewidth=3.4", "linewidth=4.75"),
    ):
        project.edit_code(name, old, new)
        assert project.run() == []
        assert not project.rules_run() & FIT_RULES
        assert new.split("=")[-1] in (project.results / "figures/figure_10.svg").read_text()


def test_a_comment_row_order_and_an_excluded_male_refit_nothing(project):
    project.edit_table("sightings", lambda rows: rows.assign(comment="checked")[::-1])
    male = {"animal_id": "bull", "sex": "M"}
    project.edit_table(
        "taggings", lambda rows: pd.concat([rows[::-1], rows.tail(1).assign(**male)])
    )
    assert project.run(*FITS) == []
    assert "clean" in project.rules_run()


def first_unbred_adult(rows):
    """A sighting, in use, of a female of the first cohort who has no status in that season."""
    rows = rows[rows["date"].str.match(r"\d{4}-(12|01|02)") & (rows["site"] == "Simulated Bay")]
    season = (pd.to_datetime(rows["date"]) + pd.DateOffset(months=6)).dt.year
    noted = (rows["status"] != "").groupby([rows["animal_id"], season]).transform("any")
    return rows[~noted & rows["animal_id"].str.fullmatch("900[012].")].index[0]


def test_one_status_15_refits_the_liberal_fits_and_is_reported(project):
    def change(rows):
        rows.loc[first_unbred_adult(rows), "status"] = "15"
        return rows

    project.run("results/changes.html")
    project.edit_table("sightings", change)
    assert project.run("results/changes.html") == LIBERAL
    page = (project.results / "changes.html").read_text()
    assert "status: blank → 15" in page
    assert "<td>liberal/classes</td><td>redone</td>" in page
    assert "<td>strict/classes</td><td>unchanged</td>" in page


def test_a_changed_export_with_an_older_timestamp_is_noticed(project):
    path = project.edit_table("effort", lambda rows: rows.assign(days="89"))
    os.utime(path, (1e9, 1e9))
    assert project.run(*FITS) == EVERY


def test_a_prior_or_an_added_model_refits_that_model_alone(project):
    project.settings["models"] = MODELS["models"] | {"classes": {"priors": {"year_sd_max": 2}}}
    assert project.run(*FITS) == ["liberal/classes", "strict/classes"]
    project.settings["models"]["added"] = {"year_effects": False}
    assert project.run(*FITS, "results/summaries/strict/added.csv") == ["strict/added"]


def test_a_change_is_noticed_without_snakemakes_own_records(project):
    shutil.rmtree(project.folder / ".snakemake")
    project.settings["models"]["linear"] = {"exploratory": True, "priors": {"year_sd_max": 3}}
    assert project.run(*FITS) == ["strict/linear"]


def test_model_code_stan_source_and_engine_refit_what_they_affect(project):
    project.edit_code(
        "src/pakake/tag_resight/age_terms.py", "(age - centre) **", "(age - centre - 1) **"
    )
    assert project.run(*FITS) == ["strict/linear"]
    project.edit_code(
        "stan/functions/priors.stan", "return a * sum(x)", "return (a + 0.5) * sum(x)"
    )
    assert project.run(*FITS) == EVERY
    project.edit_code("src/pakake/engines/choice.py", 'package_version("stanli")', '"a later one"')
    assert project.run(*FITS) == EVERY


def test_forget_forces_a_refit_and_prune_keeps_what_is_in_use(project):
    cli.main(["forget", "liberal/*", "--results", str(project.results)])
    assert project.run(*FITS) == LIBERAL
    project.edit_table("sightings", lambda rows: rows[::-1])
    assert project.run(*FITS) == []
    cli.main(["prune", "--results", str(project.results)])
    assert len(list(project.results.glob("store/draws/*"))) == len(EVERY)
    assert not (project.results / "summaries/strict/added.csv").exists()  # of the earlier data
    shutil.rmtree(project.results / "fits")
    assert project.run(*FITS) == []


def test_one_failing_model_loses_no_other_fit_and_says_why(project):
    project.settings["sampler"]["seed"] = 2
    project.settings["models"]["linear"]["priors"] = {"sighting": [1e308, 1e308]}
    project.run(*FITS, succeeds=False, cores=1)
    assert [(project.folder / path).exists() for path in FITS] == [True, True, False]
    assert "could not sample" in project.console.rpartition("pakake: ")[2]
