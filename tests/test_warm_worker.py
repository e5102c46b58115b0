"""Jobs that are forked from the warm worker behave as those that start a new Python do."""

import shutil
import sys
import time

import psutil
import pytest

from pakake.pipeline._running.worker import COLD_VARIABLE

pytestmark = [
    pytest.mark.reruns,
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux starts jobs warm"),
]
SUMMARY = "results/summaries/strict/constant.csv"


def caught_sampling(built):
    """A run in the middle of a fit that would take minutes, and all of its processes."""
    built.settings["sampler"]["draws"] = 1_000_000
    run = built.start(SUMMARY)
    while len(built.sampler_runs()) < 2:
        assert run.poll() is None
        time.sleep(0.02)
    return run, psutil.Process(run.pid).children(recursive=True)


def is_warm(process):
    return any(word.endswith("worker.py") for word in process.cmdline())


def ended(processes):
    alive = psutil.wait_procs(processes, timeout=30)[1]
    return all(process.status() == psutil.STATUS_ZOMBIE for process in alive)


def test_warm_and_cold_jobs_write_the_same_tables(built, monkeypatch):
    warm = built.tables()
    shutil.rmtree(built.results)
    monkeypatch.setenv(COLD_VARIABLE, "1")
    assert built.run() == ["strict/constant"]
    assert warm and built.tables() == warm


def test_no_process_outlives_a_run_that_is_killed(built):
    run, processes = caught_sampling(built)
    assert [is_warm(process) for process in processes] == [True, True]  # the worker and its job
    run.kill()
    run.communicate(timeout=60)
    assert ended(processes) and not (built.folder / SUMMARY).exists()


def test_a_killed_worker_takes_its_job_with_it_and_the_run_says_so(built):
    run, processes = caught_sampling(built)
    processes[0].kill()
    printed = run.communicate(timeout=60)[0]
    assert run.returncode and "stopped without giving a reason" in printed
    assert ended(processes) and "Traceback" not in printed


def test_cold_starts_can_be_asked_for(built, monkeypatch):
    monkeypatch.setenv(COLD_VARIABLE, "1")
    run, processes = caught_sampling(built)
    warm = [process for process in processes if is_warm(process)]
    for process in reversed(processes):
        process.kill()
    run.communicate(timeout=60)
    assert processes and not warm
