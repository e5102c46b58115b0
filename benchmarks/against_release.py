"""CPU time and disk space of this checkout and of the release, run at once on a core each."""

import argparse
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.common import show
from benchmarks.runs import run_workflow, unpacked
from pakake.resources import ROOT

RELEASE = "bcccb65"
_OF_A_FIT = {"model_data", "fit", "summarise", "check"}
_CHECK = "results/checks/strict/classes_zi.json"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=["main_report", "all_reports"])
    parser.add_argument(
        "--checks-at", type=float, metavar="SCALE", help="of one fit and its checks"
    )
    parser.add_argument("--folder", type=Path, help="to keep the results in")
    options = parser.parse_args()
    targets = [_CHECK] if options.checks_at else options.targets
    settings = {"sampler": {"engine": "stanli"}, "example": {"scale": options.checks_at or 1}}
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        versions = {"this": ROOT, RELEASE: unpacked(RELEASE, Path(scratch, "code"))}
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
        seconds += run_workflow(code, folder, target).cpu_seconds
        files = [path for path in (folder / "results").rglob("*") if path.is_file()]
        found[f"{target}: CPU seconds"] = seconds
        found[f"{target}: megabytes"] = sum(path.stat().st_size for path in files) / 1e6
        logs = [p.read_text() for p in files if p.suffix == ".log" and _OF_A_FIT & set(p.parts)]
        each = [float(s) for log in logs for s in re.findall(r"done: ([\d.]+) CPU", log)]
        found[f"{target}: CPU seconds of the fits' jobs"] = sum(each)
        print(folder.name, found, file=sys.stderr, flush=True)
    return found


if __name__ == "__main__":
    main()
