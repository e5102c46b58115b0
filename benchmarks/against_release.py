"""CPU time and disk space of this checkout and of the release, run at once on a core each."""

import argparse
import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.common import show
from pakake.resources import ROOT

RELEASE = "bcccb65"
_CHECK = "results/checks/strict/classes_zi.json"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=["main_report", "all_reports"])
    parser.add_argument(
        "--checks-at", type=float, metavar="SCALE", help="of one fit's checks alone"
    )
    parser.add_argument("--folder", type=Path, help="to keep the results in")
    options = parser.parse_args()
    targets = [_CHECK] if options.checks_at else options.targets
    settings = {"sampler": {"engine": "stanli"}, "example": {"scale": options.checks_at or 1}}
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(Path(scratch, "code"), filter="data")
        versions = {"this": ROOT, RELEASE: Path(scratch, "code")}
        with ThreadPoolExecutor(2) as pool:
            runs = [
                pool.submit(_run, v, folder / k, settings, targets) for k, v in versions.items()
            ]
            ours, theirs = (run.result() for run in runs)
    table = pd.DataFrame({"this": ours, RELEASE: theirs}).fillna(0)
    table["ratio"] = table["this"] / table[RELEASE]
    show("against_release" + "_checks" * bool(options.checks_at), table.reset_index(names="what"))


def _run(code: Path, folder: Path, settings: dict, targets: list[str]) -> dict[str, float]:
    """Each target's figures include those of the targets before it."""
    folder.mkdir(parents=True)
    (folder / "study.yaml").write_text(yaml.safe_dump(settings))
    found, seconds = {}, 0.0
    for target in targets:
        command = [sys.executable, "-m", "snakemake", target, "--configfile", "study.yaml"]
        with (folder / "console.txt").open("a") as console:
            process = subprocess.Popen(
                [*command, "--cores", "1", "-s", str(code / "Snakefile")],
                cwd=folder, stdout=console, stderr=console,
                env=os.environ | {"OMP_NUM_THREADS": "1"},
            )  # fmt: skip
            _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit((folder / "console.txt").read_text()[-3000:])
        seconds += used.ru_utime + used.ru_stime
        files = [path for path in (folder / "results").rglob("*") if path.is_file()]
        found[f"{target}: CPU seconds"] = seconds
        found[f"{target}: megabytes"] = sum(path.stat().st_size for path in files) / 1e6
        for stage in ("fit", "check"):
            logs = [p.read_text() for p in files if p.suffix == ".log" and stage in p.parts]
            each = [float(s) for log in logs for s in re.findall(r"done: ([\d.]+) CPU", log)]
            found[f"{target}: {stage} jobs, CPU seconds each"] = sum(each) / len(each)
        print(folder.name, found, file=sys.stderr, flush=True)
    return found


if __name__ == "__main__":
    main()
