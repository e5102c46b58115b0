"""Time and peak memory of cleaning a million sightings: ten copies of a tenfold example."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.common import show
from pakake.cli import main as pakake
from pakake.resources import ROOT

_COPIES = "ABCDEFGHIJ"  # each goes before the ids of one copy
_SIGHTINGS = 1_000_000
_TABLES = {name: f"{name}.csv" for name in ("taggings", "sightings", "effort")}
_CASES = {
    "field records": _TABLES,
    "with birth masses": _TABLES | {"animal_covariates": "births.csv"},
}


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        pakake(["simulate", "--scale", "10", scratch])
        for name in ("taggings", "sightings", "births"):
            print(f"{name}: {_multiply(folder / f'{name}.csv'):,} rows")
        study = yaml.safe_load((folder / "study.yaml").read_text())["study"]
        rows = [
            {"data": case, **_clean(folder, {"data": data | {"simulated": True}, "study": study})}
            for case, data in _CASES.items()
        ]
    show("cleaning", pd.DataFrame(rows))


def _multiply(path: Path) -> int:
    table = pd.read_csv(path, dtype="str")
    copies = pd.concat(table.assign(animal_id=copy + table["animal_id"]) for copy in _COPIES)
    kept = copies.sort_index(kind="stable").head(_SIGHTINGS)
    kept.to_csv(path, index=False)
    return len(kept)


def _clean(folder: Path, settings: dict) -> dict[str, float]:
    (folder / "study.yaml").write_text(yaml.safe_dump(settings))
    command = [sys.executable, "-m", "snakemake", "results/cleaning/account.json", "--cores", "1"]
    command += ["--configfile", "study.yaml", "-s", str(ROOT / "Snakefile")]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    log = (folder / "results/logs/clean.log").read_text()
    seconds, megabytes = re.findall(r"done: ([\d.]+) CPU seconds, (\d+) MB", log)[0]
    return {"cpu_seconds": float(seconds), "peak_mb": int(megabytes)}


if __name__ == "__main__":
    main()
