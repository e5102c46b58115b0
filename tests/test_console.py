"""What a run prints: little when all is well, and the cause and remedy when it is not."""

import os
import signal
import time

import psutil
import pytest

from pakake.pipeline._record.files import Job
from pakake.pipeline._running import cores
from pakake.pipeline._running.console import Console, Scheduled
from pakake.pipeline._running.progress import RunProgress

SUMMARY = "results/summaries/strict/constant.csv"
FULL_DISK = """
import errno, os, pathlib, sys
write = pathlib.Path.write_bytes
def refuse_the_summary(path, content):
    if sys.argv[0].endswith("summarise.py"):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    return write(path, content)
pathlib.Path.write_bytes = refuse_the_summary
"""


def test_a_run_shows_the_account_the_verdict_and_the_path_and_no_more(built_once):
    lines = built_once.console.splitlines()
    assert len(lines) <= 40 and "localrule" not in built_once.console
    for phrase in (
        "rows read",
        "rows are faulty",
        "SIMULATED DATA",
        "NOT CONVERGED",
        "be trusted?",
    ):
        assert phrase in built_once.console
    assert "Report: results/report.html (and .pdf, .docx)" in lines[-2:]
    assert "localrule" in min(built_once.folder.glob(".snakemake/log/*")).read_text()


def test_one_option_brings_snakemake_back_and_outdates_nothing(built):
    (built.folder / SUMMARY).unlink()
    built.run(SUMMARY, "--config", "console=full")
    assert "localrule summarise" in built.console and built.rules_run() == {"summarise"}


@pytest.mark.parametrize(
    ("how", "last_line"),
    [("Ctrl-C", "pakake: Stopped at your request."), ("kill", "stopped without giving a reason")],
)
def test_a_run_that_is_stopped_says_so_plainly(built, how, last_line):
    built.settings["sampler"]["draws"] = 100_000
    process = built.start(SUMMARY)
    while len(built.sampler_runs()) < 2:
        assert process.poll() is None
        time.sleep(0.02)
    if how == "Ctrl-C":
        os.killpg(process.pid, signal.SIGINT)
    else:
        psutil.Process(process.pid).children(recursive=True)[-1].kill()
    printed = process.communicate(timeout=120)[0]
    assert process.returncode and "Traceback" not in printed
    assert last_line in printed.splitlines()[-1 - (how == "kill")]


def test_a_full_disk_ends_in_one_line(built, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(FULL_DISK)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    (built.folder / SUMMARY).unlink()
    built.run(SUMMARY, succeeds=False)
    assert built.console.splitlines()[-1].startswith("pakake: The disk is full. Free some space")
    assert "Traceback" not in built.console and "Errno" not in built.console


def test_progress_says_what_is_done_and_promises_no_time():
    fits = [(Job("fit", ()), done) for done in (True, False, False, False)]
    jobs = [(Job("clean", ()), True), *fits]
    assert RunProgress.of(jobs).in_words(100) == "1 of 4 fits, 2 of 5 jobs, after 2 min"


@pytest.mark.reruns
def test_a_retry_is_told_once_and_a_fit_that_still_fails_is_explained(built):
    built.settings["sampler"] |= {"draws": 1000, "max_depth": 1, "retries": 1}
    built.run("results/report.html")
    before, after = built.console.split("[fit strict/constant] RETRY: R-hat")
    assert "NOT CONVERGED" not in before
    for text in (after, (built.results / "report.html").read_text()):
        assert "At fault: " in text and "Raise sampler.max_depth" in text


def test_a_retry_is_told_before_its_job_ends(tmp_path, capsys):
    job = Scheduled(Job("fit", (("model", "mine"),)), False, tmp_path / "fit.log")
    job.log.write_text("2030-01-01 00:00:00,000 INFO RETRY: bulk ESS 99 is below 400\n")
    console = Console(lambda: {1: job})
    console.start(None)
    console._look_for_retries(since=0)
    console._look_for_retries(since=0)
    assert capsys.readouterr().err == "[fit mine] RETRY: bulk ESS 99 is below 400\n"


def test_the_last_fits_share_the_cores_that_are_left(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    fits = [tmp_path / f"{n}.nc" for n in range(5)]
    cores.offer(4)
    for fit in fits * 2:
        cores.expect(str(fit))
    shares = []
    for fit in fits:
        shares.append(cores.share(1))
        fit.touch()
    assert shares == [1, 1, 1, 2, 4]
    cores.offer(None)  # on a cluster
    assert cores.share(2) == 2
