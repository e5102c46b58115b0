"""What each further state costs at the example's size, against the paper's model."""

import argparse
import logging
import time
from typing import Any

import pandas as pd

from benchmarks.at_truth import PAPERS
from benchmarks.common import example_study, show
from benchmarks.states import KINDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    options, rows = parser.parse_args(), []
    logging.disable(logging.WARNING)
    _cost({"example": {"scale": 0.2}}, PAPERS)  # loads the libraries, and compiles the checks
    for seed in range(1, options.seeds + 1):
        rows.append({"kind": PAPERS} | _cost({"example": {"seed": seed}}, PAPERS))
        for name in options.kinds:
            rows.append({"kind": name} | _cost(KINDS[name].settings(seed), "own"))
    table = pd.DataFrame(rows).groupby("kind", sort=False).mean()
    total = table["fit"] + table["checks"]
    targets = pd.Series({name: kind.most_cpu for name, kind in KINDS.items()})
    show("cost_of_states", table.assign(ratio=total / total[PAPERS], target=targets).reset_index())


def _cost(settings: dict[str, Any], model: str) -> dict[str, float]:
    """CPU seconds with the shipped sampler, retries and all. The fit includes its summary."""
    study = example_study(settings)[0]
    start = time.process_time()
    fit = study.fit(model, threads=1)
    _ = fit.summary
    fitted = time.process_time()
    _ = fit.checks
    return {
        "fit": fitted - start,
        "checks": time.process_time() - fitted,
        "sampling": fit.provenance["cpu_seconds"],
        "retries": len(fit.provenance["retries"]),
        "converged": fit.converged,
    }


if __name__ == "__main__":
    main()
