"""The cost of the main report of several studies, from cold, in this checkout and in the release.

The two run at once, on a core each. This checkout then runs its larger studies alone, on two.
Real studies are read from ../shared/data, and are left out if that folder is absent: see
docs/methods/validation.md.
"""

import argparse
import re
import shutil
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

RELEASE, TARGET = "2a953f1", "main_report"
DATA = ROOT.parent / "shared" / "data"
_AGE_CLASSES = {"reports": {"main": {"models": ["classes"]}}}
# Each real study's worked configuration and folder, and what is changed in it.
_REAL: dict[str, tuple[str, str, dict[str, Any]]] = {
    "marion": ("marion", "marion", _AGE_CLASSES),
    "steller": ("steller_wide", "steller_alaska", _AGE_CLASSES),
    "dippers": ("dipper", "dipper", {}),
    "shearwaters": ("shearwaters", "shearwaters", {"reports": {}}),
    "geese": ("geese", "geese", {}),
}
STUDIES = ("dippers", "shearwaters", "plain", "geese", "steller", "marion", "example")
_LARGER = ("marion", "example")
_REWORDED = "parts/tag_resight_methods.html"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=STUDIES, help=", ".join(STUDIES))
    parser.add_argument("--versions", nargs="+", default=["this", RELEASE])
    parser.add_argument("--folder", type=Path, help="to keep the results in")
    parser.add_argument("--one-core", action="store_true", help="leave out the runs on two")
    options = parser.parse_args()
    studies = [name for name in options.studies if name not in _REAL or DATA.is_dir()]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        top = (options.folder or Path(scratch)).absolute()

        def measure_all(version: str) -> list[dict[str, Any]]:
            code = ROOT if version == "this" else unpacked(version, Path(scratch, "code", version))
            _measure("warm-up", code, Path(scratch, "warm-up", version))
            rows = [_measure(name, code, top / version / name) for name in studies]
            if "example" in studies:
                rows.append(_reword(code, top / version / "example"))
            return [{"version": version} | row for row in rows]

        table = pd.concat(
            map(pd.DataFrame, pool.map(measure_all, options.versions)), ignore_index=True
        )
        for name in (n for n in _LARGER if n in studies and not options.one_core):
            clock = _measure(name, ROOT, top / "two_cores" / name, cores=2)["clock_seconds"]
            own = (table["version"] == "this") & (table["study"] == name)
            table.loc[own, "on_two_cores"] = clock / table.loc[own, "clock_seconds"]
    theirs = table[table["version"] == RELEASE].set_index("study")["cpu_seconds"]
    table["ratio"] = table["cpu_seconds"] / table["study"].map(theirs)
    show("whole_reports", table.sort_values("study", kind="stable"), data="real and simulated")


def settings_of(name: str, folder: Path) -> dict[str, Any]:
    """Those of one of the `STUDIES`. Any simulated tables are written to the folder."""
    if name == "warm-up":  # so that compiling Python and the loops is not counted
        small = {"histories": {"file": "small.csv"}, "simulated": True}
        (folder / "small.csv").write_text("ch,freq\n1101,20\n1010,15\n0111,25\n1000,30\n")
        return {"data": small, "reports": {"main": {"models": ["constant"]}}}
    if name == "plain":
        return simulate(KINDS["plain"], 1, folder)
    if name == "example":
        return {}
    example, data, changes = _REAL[name]
    settings = yaml.safe_load((ROOT / "docs" / "examples" / f"{example}.yaml").read_text())
    for table in {"histories", "season_covariates"} & set(settings["data"]):
        settings["data"][table] = str(DATA / data / settings["data"][table])
    return {k: v for k, v in settings.items() if not (changes and k == "models")} | changes


def _reword(code: Path, folder: Path) -> dict[str, Any]:
    """A finished study, after a sentence is added to its copy of a template."""
    with (folder / "templates" / _REWORDED).open("a") as template:
        template.write("<p>One more sentence.</p>\n")
    return {"study": f"{folder.name}, reworded", **run_workflow(code, folder, TARGET)._asdict()}


def _measure(name: str, code: Path, folder: Path, cores: int = 1) -> dict[str, Any]:
    (template := folder / "templates" / _REWORDED).parent.mkdir(parents=True)
    shutil.copy(code / "reports" / _REWORDED, template)
    own = {"sampler": {"engine": "stanli"}, "templates": "templates"}
    settings = merge(settings_of(name, folder), own)
    (folder / "study.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    cost = run_workflow(code, folder, TARGET, cores)
    fits = [*map(read_json, provenance_files(folder / "results"))]
    converged = [fit for fit in fits if not Convergence(**fit["convergence"]).problems]
    row = {
        "study": name,
        **cost._asdict(),
        "sampling_seconds": sum(fit["cpu_seconds"] for fit in fits),
        "screen_seconds": _logged_seconds(folder / "results" / "logs" / "screen.log"),
        "fits": len(fits),
        "attempts": sum(len(fit["keys"]) for fit in fits),
        "converged": len(converged),
        "at_first_attempt": sum(len(fit["keys"]) == 1 for fit in converged),
    }
    print(folder.parent.name, row, flush=True)
    return row


def _logged_seconds(log: Path) -> float:
    found = log.exists() and re.search(r"done: ([\d.]+) CPU seconds", log.read_text())
    return float(found[1]) if found else 0


if __name__ == "__main__":
    main()
