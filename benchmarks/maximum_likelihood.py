"""The cost of maximum likelihood with standard errors, for the Marion seals as seen or not seen.

Both rates vary by season. The data are read from ../shared/data: see docs/methods/validation.md.
"""

import time

import pandas as pd

import pakake
from benchmarks.common import show
from pakake.resources import ROOT

_FILE = ROOT.parent / "shared" / "data" / "marion" / "females.csv"
_MODEL = {"age": "constant", "year_effects": False, "resighting": "season"}


def marion_seen_or_not() -> pakake.Study:
    """Its model `by_season` is Phi(t) p(t)."""
    seasons = pd.read_csv(_FILE, dtype=str).filter(regex=r"\d{4}")
    histories = ~seasons.isin(["0", "15"])  # before her release, and not seen
    table = pd.DataFrame({"ch": histories.astype(int).astype(str).agg("".join, axis=1)})
    models = {"by_season": _MODEL | {"effects": {"survival": "C(season)"}}}
    return pakake.read({"data": {"histories": table}, "models": models}, progress=False)


def main() -> None:
    rows = []
    for run in ("first, with loading", "second", "third"):
        study = marion_seen_or_not()
        study.m_array()  # so that the data are cleaned
        started = time.process_time()
        fitted = study.mle("by_season")
        rows.append(
            {
                "run": run,
                "standard_errors": fitted.summary["se"].count(),
                "cpu_seconds": time.process_time() - started,
                "deviance": f"{fitted.deviance:.3f}",
                "parameters": fitted.parameters,
            }
        )
    show("maximum_likelihood", pd.DataFrame(rows), data="real")


if __name__ == "__main__":
    main()
