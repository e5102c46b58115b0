import os
import shutil
import subprocess
import sys

import pytest
from support.workflow import Project, small_study

from pakake.resources import ROOT

ONE_MODEL = {"reports": {"main": {"models": ["classes"]}}}


@pytest.mark.slow
def test_the_slurm_profile_gives_the_tables_of_a_local_run(tmp_path):
    """`make test-slurm` starts a real SLURM for this."""
    local, cluster = (
        Project(tmp_path / name, small_study(tmp_path / name, **ONE_MODEL))
        for name in ("local", "cluster")
    )
    waits = [
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "2",
    ]
    assert cluster.run("--profile", str(ROOT / "profiles/slurm"), *waits, cores=8) == local.run()
    assert cluster.tables() == local.tables()
    assert (cluster.results / "report.pdf").exists()
    queue = subprocess.run(
        ["squeue", "--noheader", "--states=all", "--format=%T %C %m"],
        capture_output=True,
        text=True,
        check=True,
    )
    states, cpus, memory = zip(*map(str.split, queue.stdout.splitlines()), strict=True)
    assert set(states) == {"COMPLETED"}
    # Cleaning, drawing, and the two fits with all their steps.
    assert sorted(cpus) == ["1", "2", "4", "4"]
    assert all(1000 <= int(asked.removesuffix("M")) < 3000 for asked in memory)


@pytest.mark.parametrize(
    ("scheduler", "expected"),
    [
        ("pbs", ["select=1:ncpus=4:mem=3000mb", "walltime=01:30:00"]),
        ("sge", ["-pe smp 4", "mem_free=750M,h_vmem=2750M,h_rt=01:30:00"]),
        ("lsf", ["-n 4", "-W 01:30", "-M 3000MB"]),
    ],
)
def test_the_generic_profile_words_each_schedulers_request(tmp_path, scheduler, expected):
    """None of the three is installed, so stand-ins record what they are asked."""
    for name, reply in (("qsub", "77"), ("bsub", "Job <77> is submitted.")):
        (tmp_path / name).write_text(f'#!/bin/sh\necho "$@" > asked\necho "{reply}"\n')
        (tmp_path / name).chmod(0o755)
    (tmp_path / "a job.sh").touch()
    variables = {
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
        "PAKAKE_SCHEDULER": scheduler,
        "PAKAKE_SUBMIT_OPTIONS": "-q long",
    }
    command = [ROOT / "profiles/generic/submit.sh", "4", "3000", "90", "a job.sh"]
    done = subprocess.run(
        command, cwd=tmp_path, env=variables, capture_output=True, text=True, check=True
    )
    assert done.stdout == "77\n"
    assert all(words in (tmp_path / "asked").read_text() for words in [*expected, "-q long"])


# A scheduler that runs each job in the background. The first job that it is given is killed.
SUBMIT = """#!/bin/bash
cd "$(dirname "$0")"
if [ "$(basename "$0")" = bsub ]; then script=$(cat); else script=$(cd "$OLDPWD"; cat "${!#}"); fi
if mkdir killed 2> /dev/null; then script=true; fi
(cd /; exec setsid bash -c "$script") > "output.$$" 2>&1 < /dev/null &
if [ "$(basename "$0")" = bsub ]; then echo "Job <$!> is submitted."; else echo $!; fi
"""
ASK = """#!/bin/bash
if grep -qs '^State:.[^Z]' "/proc/${!#}/status"; then echo RUN; exit; fi
echo "$UNKNOWN_JOB" >&2
exit 1
"""


@pytest.mark.parametrize(
    ("scheduler", "unknown", "target"),
    [
        ("pbs", "qstat: Unknown Job Id", "results/summaries/strict/constant.csv"),
        ("sge", "Following jobs do not exist:", "results/cleaning/ledger.csv"),
        ("lsf", "Job <7> is not found", "results/cleaning/ledger.csv"),
    ],
)
@pytest.mark.reruns
def test_the_generic_profile_runs_and_notices_a_killed_job(
    built, tmp_path, monkeypatch, scheduler, unknown, target
):
    tools = tmp_path / "scheduler"
    tools.mkdir()
    for name, text in {"qsub": SUBMIT, "bsub": SUBMIT, "qstat": ASK, "bjobs": ASK}.items():
        (tools / name).write_text(text)
        (tools / name).chmod(0o755)
    variables = {"PAKAKE_SCHEDULER": scheduler, "UNKNOWN_JOB": unknown, "PAKAKE_STATUS_WAIT": "1"}
    for name, value in (variables | {"PATH": f"{tools}:{os.environ['PATH']}"}).items():
        monkeypatch.setenv(name, value)
    shutil.copytree(ROOT / "profiles", built.folder / "profiles")
    expected = built.files()[target]
    shutil.rmtree(built.results)
    built.run(target, "--profile", "profiles/generic", "--seconds-between-status-checks", "1")
    assert built.files()[target] == expected
    assert "[clean] trying again" in built.console
    assert len(list(tools.glob("output.*"))) == 2 + ("summaries" in target)


@pytest.mark.reruns
def test_a_rule_of_the_users_own_runs_under_the_generic_profile(tmp_path, monkeypatch):
    for name, text in {"qsub": SUBMIT, "qstat": ASK}.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    (tmp_path / "killed").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("PAKAKE_SCHEDULER", "pbs")
    own = 'rule mine:\n  output: "a.txt"\n  shell: "date > a.txt"\n'
    (tmp_path / "Snakefile").write_text(f'include: "{ROOT / "Snakefile"}"\n{own}')
    options = ["--profile", ROOT / "profiles/generic", "--seconds-between-status-checks", "1"]
    subprocess.run([sys.executable, "-m", "snakemake", "mine", *options], cwd=tmp_path, check=True)
    assert (tmp_path / "a.txt").exists()


@pytest.mark.slow
def test_a_job_that_slurm_has_forgotten_is_judged_by_its_files(tmp_path):
    """`make test-slurm` runs this on a SLURM whose MinJobAge is 2 seconds."""
    project = Project(tmp_path, small_study(tmp_path, **ONE_MODEL))
    waits = ["--slurm-init-seconds-before-status-checks", "40"]
    project.run("results/cleaning/ledger.csv", "--profile", str(ROOT / "profiles/slurm"), *waits)
    assert (project.results / "cleaning/ledger.csv").exists()
    assert not subprocess.check_output(["squeue", "--noheader", "--states=all"])
