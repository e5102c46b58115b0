"""Time and peak memory of each stage, as the workflow runs it, at several sizes of study."""

import argparse
import re
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.common import show
from benchmarks.runs import run_workflow
from pakake.jsonfiles import read_json
from pakake.resources import ROOT

SIZES = {
    "1x": {"scale": 1},
    "10x": {"scale": 10},
    "100x": {"scale": 100},
    "30-seasons": {"last_season": 2027},
}
STAGES = ("clean", "histories", "fit", "summarise", "check", "draw", "render")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=list(SIZES), help=", ".join(SIZES))
    for size in parser.parse_args().sizes:
        show(f"scaling_{size}", _measure(size))


def _measure(size: str) -> pd.DataFrame:
    one_fit = {"models": ["classes_zi"], "definitions": ["strict"], "assumption_models": []}
    settings = {
        "example": SIZES[size],
        "sampler": {"engine": "stanli"},
        "reports": {"main": one_fit},
    }
    with tempfile.TemporaryDirectory() as name:
        results = Path(name) / "results"
        (Path(name) / "study.yaml").write_text(yaml.safe_dump(settings))
        for target in ("fits", "main_report"):  # apart, so that the checks have a job of their own
            cost = run_workflow(ROOT, Path(name), target)
            print(f"{size}, {target}: {cost}", flush=True)
        account, fit = (
            read_json(results / "cleaning/account.json"),
            read_json(results / "fits/strict/classes_zi.json"),
        )
        print(
            f"\n{size}: {account['rows']:,} rows, {account['study']['animals']:,} animals, "
            f"{len(fit['keys'])} sampler run(s), {fit['convergence']}"
        )
        rows = []
        for stage in STAGES:
            log = next(
                path for path in results.glob("logs/**/*.log") if stage in (path.stem, *path.parts)
            )
            used = re.findall(r"done: ([\d.]+) CPU seconds, (\d+) MB", log.read_text())[0]
            rows.append({"stage": stage, "cpu_seconds": float(used[0]), "peak_mb": int(used[1])})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    main()
