"""Run real Snakemake calls on a small simulated study."""

import copy
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

from pakake.config.load import load_config, merge
from pakake.fitting.sampling import RUN_LOG
from pakake.resources import ROOT
from pakake.simulation.example import write_example

QUICK = {
    "sampler": {"engine": "stanli", "chains": 2, "warmup": 60, "draws": 60, "retries": 0},
    "checks": {"draws": 50, "replicates": 20},
}
WORKFLOW = ["Snakefile", "config", "envs", "profiles", "reports", "src", "stan", "workflow"]


def small_study(folder, last_season=2005, **overrides):
    """Write a small simulated export, and return settings that name it as a user would."""
    example = load_config({"example": {"last_season": last_season, "scale": 0.25}}).example
    write_example(folder / "data", example)
    settings = yaml.safe_load((ROOT / "config" / "example.yaml").read_text())
    settings["data"] = {
        k: f"data/{v}" if isinstance(v, str) else v for k, v in settings["data"].items()
    }
    settings["study"]["min_age"] = 2
    settings["reports"] = {"main": {"assumption_models": []}}
    return copy.deepcopy(merge(merge(settings, QUICK), overrides))


class Project:
    """A study folder. With `own_code` it has a copy of the workflow that a test may edit."""

    def __init__(self, folder, settings, own_code=False):
        self.folder, self.settings, self.results = folder, settings, folder / "results"
        self.code = folder / "pakake" if own_code else ROOT
        for name in WORKFLOW if own_code and not self.code.exists() else ():
            self.code.mkdir(exist_ok=True)
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                ROOT / name, self.code / name
            )

    def copy(self, folder):
        """The same study, results and Snakemake records, in another folder."""
        shutil.copytree(self.folder, folder, symlinks=True, dirs_exist_ok=True)
        return Project(folder, copy.deepcopy(self.settings))

    def save(self):
        (self.folder / "study.yaml").write_text(yaml.safe_dump(self.settings, sort_keys=False))

    def pakake(self, *arguments, succeeds=True, cwd=None):
        """Run the `pakake` command, and return what it printed."""
        self.save()
        command = [sys.executable, "-c", "from pakake.cli import main; main()", *arguments]
        done = subprocess.run(
            command, cwd=cwd or self.folder, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )  # fmt: skip
        assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
        return done.stdout

    def files(self):
        """All but Snakemake's own, with their contents."""
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        named = {path.relative_to(self.folder).as_posix(): path for path in paths}
        return {n: path.read_bytes() for n, path in named.items() if not n.startswith(".snakemake")}

    def start(self, *arguments, cores=2, configfile=True):
        self.save()
        command = [sys.executable, "-m", "snakemake", *arguments]
        command += ["--configfile", "study.yaml"] * configfile
        command += ["--snakefile", str(self.code / "Snakefile"), "--cores", str(cores)]
        return subprocess.Popen(
            command, cwd=self.folder, text=True, start_new_session=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )  # fmt: skip

    def run(self, *arguments, succeeds=True, **options):
        """Returns the fits that were sampled. What Snakemake printed is in `console`."""
        before = len(self.sampler_runs())
        process = self.start(*arguments, **options)
        self.console = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, self.console[-6000:]
        return sorted(self.sampler_runs()[before:])

    def sampler_runs(self):
        log = self.results / "store" / RUN_LOG
        return (
            [line.split("\t")[1] for line in log.read_text().splitlines()] if log.exists() else []
        )

    def rules_run(self):
        lines = max(self.folder.glob(".snakemake/log/*.log")).read_text().splitlines()
        return {
            line.split("(Rule: ")[1].rstrip(")")
            for line in lines
            if line.startswith("Finished jobid")
        }

    def tables(self):
        found = [*self.results.glob("summaries/*/*.csv"), *self.results.glob("checks/*/*.json")]
        found += self.results.glob("figures/*.csv")
        return {str(path.relative_to(self.results)): path.read_bytes() for path in found}

    def edit_table(self, name, change):
        path = self.folder / "data" / f"{name}.csv"
        change(pd.read_csv(path, dtype=str, keep_default_na=False)).to_csv(path, index=False)
        return path

    def edit_code(self, name, old, new):
        path = Path(self.code / name)
        assert self.code != ROOT and old in path.read_text()
        path.write_text(path.read_text().replace(old, new))


def one_model_study(folder):
    """A built report with one quick fit. Tests copy it."""
    reports = {"main": {"models": ["constant"], "definitions": ["strict"]}}
    project = Project(folder, small_study(folder, last_season=2003, reports=reports))
    assert project.run("main_report", "check_data") == ["strict/constant"]
    return project
