"""What stands in the results folder is current. Each test goes through Snakemake."""

import os
import shutil
import signal
import time

import psutil
import pytest

from pakake.digests import file_digest
from pakake.jsonfiles import read_json
from pakake.pipeline._running.worker import COLD_VARIABLE

FIT = "results/fits/strict/constant.nc"
PAGES = ["report.html", "report.pdf", "changes.html", "check_data.html", "figures/figure_01.svg"]

pytestmark = pytest.mark.reruns


def change_effort(project, days="89"):
    return project.edit_table("effort", lambda rows: rows.assign(days=days))


def wait_for(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("this never happened")


@pytest.mark.parametrize("next_run", [True, False])
def test_a_job_of_a_killed_run_publishes_nothing(built, next_run, monkeypatch):
    monkeypatch.setenv(COLD_VARIABLE, "1")  # as on a cluster. A warm job would end with the run
    effort = built.folder / "data/effort.csv"
    first_data, first_fit = effort.read_bytes(), built.files()[FIT]
    change_effort(built)
    snakemake = built.start(FIT)
    wait_for(lambda: len(built.sampler_runs()) == 2)
    orphans = psutil.Process(snakemake.pid).children(recursive=True)
    os.killpg(snakemake.pid, signal.SIGSTOP)
    snakemake.kill()
    try:
        assert len(list(built.results.glob("store/draws/*"))) == 1  # it was caught in mid-fit
        if next_run:
            effort.write_bytes(first_data)
            assert built.run(FIT) == []
    finally:
        os.killpg(snakemake.pid, signal.SIGCONT)
    snakemake.communicate()
    psutil.wait_procs(orphans)
    printed = "".join(log.read_text() for log in built.folder.glob(".snakemake/log/*"))
    assert orphans and "has ended, so the job writes nothing" in printed
    assert built.files().get(FIT) == (first_fit if next_run else None)
    if next_run:
        inputs = read_json(built.results / "fits/strict/constant.json")["inputs"]
        assert inputs["data/effort.csv"] == file_digest(effort)


@pytest.mark.parametrize("fault", ["header", "missing file"])
def test_a_failed_update_sets_results_aside_and_loses_nothing(built, fault):
    before, sightings = built.files(), built.folder / "data/sightings.csv"
    if fault == "header":
        built.edit_table("sightings", lambda rows: rows.rename(columns={"date": "when"}))
    else:
        sightings.unlink()
    built.run(succeeds=False)
    after = built.files()
    for name in [*PAGES, "summaries/strict/constant.csv", "fits/strict/constant.nc"]:
        assert f"results/{name}" not in after
        assert after[f"results/out_of_date/{name}"] == before[f"results/{name}"]
    printed = built.pakake("status", succeeds=False)
    assert "main report: out of date" in printed and "A run would stop here" in printed

    sightings.write_bytes(before["data/sightings.csv"])
    assert built.run() == []
    assert all((built.results / name).exists() for name in PAGES)
    assert not (built.results / "out_of_date").exists()


def test_changed_data_are_noticed_without_snakemakes_records_or_with_older_results(built):
    older = shutil.copytree(built.results, built.folder / "older")
    assert "main report: current" in built.pakake("status")
    shutil.rmtree(built.folder / ".snakemake/metadata")
    os.utime(change_effort(built), (1e9, 1e9))
    assert "main report: out of date, because the data changed" in built.pakake("status")
    assert built.run() == ["strict/constant"]
    page = (built.results / "changes.html").read_text()
    assert "Not converged" in page and "Now: strict/constant" in page and "Before: strict" in page

    newer = built.tables()
    shutil.rmtree(built.results)
    shutil.copytree(older, built.results, copy_function=shutil.copyfile)
    assert built.tables() != newer
    built.run("results/summaries/strict/constant.csv")
    assert built.tables().items() <= newer.items() and built.tables()


def test_templates_are_followed_by_place_and_their_mistakes_named(built):
    (built.folder / "mine/parts").mkdir(parents=True)
    template = built.folder / "mine/sampling.html"
    template.write_text("<p>Our words.</p>\n")
    built.settings["templates"] = "mine"
    built.run("results/report.html")
    assert "mine/sampling.html replaces no template" in built.console
    assert "Did you mean 'parts/sampling.html'?" in built.console

    template = template.rename(built.folder / "mine/parts/sampling.html")
    built.run("results/report.html")
    assert "replaces no template" not in built.console
    assert "Our words." in (built.results / "report.html").read_text()

    template.write_text("<p>\n{{ no_such_name }}</p>\n")
    built.run("results/report.html", succeeds=False)
    assert "mine/parts/sampling.html, line 2: 'no_such_name' is undefined" in built.console
    assert not (built.results / "report.html").exists()
    assert "Our words." in (built.results / "out_of_date/report.html").read_text()


@pytest.mark.parametrize("how", ["run, then prune", "prune"])
def test_a_model_that_leaves_the_reports_is_set_aside_and_pruned(built, how):
    built.settings["reports"]["main"]["models"] = ["classes"]
    if how != "prune":
        built.run("check_data")
        assert not list(built.results.glob("*/strict/constant.*[vc]"))
        assert (built.results / "out_of_date/summaries/strict/constant.csv").exists()
    built.pakake("prune")
    left = [name for name in built.files() if "constant." in name and "/logs/" not in name]
    assert left == [] and not list(built.results.glob("store/draws/*"))
