"""The cost of the main report of several studies, from cold, in this checkout and in the release.

The two run at once, on a core each. Real studies are read from ../shared/data, and are left out
if that folder is absent: see docs/validation.md.
"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from benchmarks.common import show
from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from benchmarks.runs import run_workflow, unpacked
from pakake.config.load import merge
from pakake.convergence import Convergence
from pakake.jsonfiles import read_json
from pakake.pipeline.safeguards import provenance_files
from pakake.resources import ROOT

RELEASE = "2a953f1"
DATA = ROOT.parent / "shared" / "data"
_AGE_CLASSES = {"reports": {"main": {"models": ["classes"]}}}
# Each real study's worked configuration and folder, and what is changed in it.
_REAL: dict[str, tuple[str, str, dict[str, Any]]] = {
    "marion": ("marion", "marion", _AGE_CLASSES),
    "steller": ("steller_wide", "steller_alaska", _AGE_CLASSES),
    "dippers": ("dipper", "dipper", {}),
    "geese": ("geese", "geese", {}),
}
STUDIES = ("dippers", "plain", "geese", "steller", "marion", "example")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=STUDIES, help=", ".join(STUDIES))
    parser.add_argument("--versions", nargs="+", default=["this", RELEASE])
    parser.add_argument("--folder", type=Path, help="to keep the results in")
    options = parser.parse_args()
    studies = [name for name in options.studies if name not in _REAL or DATA.is_dir()]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        top = (options.folder or Path(scratch)).absolute()

        def measure_all(version: str) -> list[dict[str, Any]]:
            code = ROOT if version == "this" else unpacked(version, Path(scratch, "code", version))
            _measure("warm-up", code, Path(scratch, "warm-up", version))
            return [{"version": version} | _measure(n, code, top / version / n) for n in studies]

        table = pd.concat(map(pd.DataFrame, pool.map(measure_all, options.versions)))
    theirs = table[table["version"] == RELEASE].set_index("study")["cpu_seconds"]
    table["ratio"] = table["cpu_seconds"] / table["study"].map(theirs)
    show("whole_reports", table.sort_values("study", kind="stable"), data="real and simulated")


def _settings(name: str, folder: Path) -> dict[str, Any]:
    if name == "warm-up":  # so that compiling Python and the checks' loops is not counted
        small = {"histories": {"file": "small.csv"}, "simulated": True}
        (folder / "small.csv").write_text("ch,freq\n1101,20\n1010,15\n0111,25\n1000,30\n")
        return {
            "data": small,
            "reports": {"main": {"models": ["constant"], "assumption_models": []}},
        }
    if name == "plain":
        return simulate(KINDS["plain"], 1, folder)
    if name == "example":
        return {}
    example, data, changes = _REAL[name]
    settings = yaml.safe_load((ROOT / "docs" / "examples" / f"{example}.yaml").read_text())
    for table in {"histories", "season_covariates"} & set(settings["data"]):
        settings["data"][table] = str(DATA / data / settings["data"][table])
    return {k: v for k, v in settings.items() if not (changes and k == "models")} | changes


def _measure(name: str, code: Path, folder: Path) -> dict[str, Any]:
    folder.mkdir(parents=True)
    settings = merge(_settings(name, folder), {"sampler": {"engine": "stanli"}})
    (folder / "study.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    cost = run_workflow(code, folder, "main_report")
    fits = [*map(read_json, provenance_files(folder / "results"))]
    converged = [fit for fit in fits if not Convergence(**fit["convergence"]).problems]
    row = {
        "study": name,
        **cost._asdict(),
        "sampling_seconds": sum(fit["cpu_seconds"] for fit in fits),
        "fits": len(fits),
        "attempts": sum(len(fit["keys"]) for fit in fits),
        "converged": len(converged),
        "at_first_attempt": sum(len(fit["keys"]) == 1 for fit in converged),
    }
    print(folder.parent.name, row, flush=True)
    return row


if __name__ == "__main__":
    main()
