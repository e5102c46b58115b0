"""How often a fit of the main report converges at its first attempt, over seeds of the example."""

import argparse
import logging
import warnings
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

import pakake
from benchmarks.common import example_study, show


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.processes) as pool:
        fits = pd.concat(pool.map(_study, range(1, options.seeds + 1)))
    show("first_attempts", fits[~fits["converged"]])
    print(f"{fits['converged'].sum()} of {len(fits)} converged at the first attempt.")
    show("sampling_seconds", fits.groupby("fit", as_index=False)["cpu_seconds"].mean())


def _study(seed: int) -> pd.DataFrame:
    logging.disable(logging.WARNING)
    study, rows = example_study({"example": {"seed": seed}, "sampler": {"retries": 0}})[0], []
    for model, definition in study.planned():
        with warnings.catch_warnings(action="ignore", category=pakake.ConvergenceWarning):
            fit = study.fit(model, definition, threads=1)
        found = {key: fit.provenance[key] for key in ("fit", "cpu_seconds")}
        rows.append(
            {"seed": seed, "converged": fit.converged} | found | fit.provenance["convergence"]
        )
    return pd.DataFrame(rows)


if __name__ == "__main__":
    main()
