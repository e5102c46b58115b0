"""Effective draws per CPU second in pakake and in NumPyro, and whether their posteriors agree.

Each runs in a fresh process, on one core. Its time is all that it takes from cleaned histories to
draws: imports, building or compiling the model, warm-up, and for pakake its diagnostics too.
"""

import argparse
import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.common import example_study
from benchmarks.comparing import compare, rates
from pakake.convergence import MIN_ESS_BULK
from pakake.engines.draws import Draws
from pakake.fitting.diagnostics import ess_bulk


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=2, help="of NumPyro")
    parser.add_argument("--warmup", type=int, default=400, help="NumPyro iterations a chain")
    parser.add_argument("--draws", type=int, default=1000, help="NumPyro draws a chain")
    parser.add_argument("--seeds", type=int, default=6, help="of pakake, which a retry can slow")
    options = parser.parse_args()
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
        runs = list(pool.map(_pakake, range(1, options.seeds + 1)))
        names, ours, seconds = runs[0]
        theirs = pool.submit(_numpyro, options.chains, options.warmup, options.draws).result()
    compare(names, {"pakake": (ours, seconds), "NumPyro": theirs}, "numpyro")
    ratio = _pooled_speed(runs) / (ess_bulk(theirs[0]).min() / theirs[1])
    print(f"Over {len(runs)} seeds, pakake gives {ratio:.0f} times NumPyro's ESS a second.")
    if ess_bulk(theirs[0]).min() < MIN_ESS_BULK:
        sys.exit(f"NumPyro's ESS is below {MIN_ESS_BULK}, too few to compare. Raise --draws.")


def _pooled_speed(runs: list[tuple[list[str], np.ndarray, float]]) -> float:
    sizes, seconds = zip(*((ess_bulk(draws).min(), cpu) for _, draws, cpu in runs), strict=True)
    print(f"pakake's ESS by seed: {np.round(sizes)}; CPU seconds: {np.round(seconds, 1)}")
    return sum(sizes) / sum(seconds)


def _pakake(seed: int) -> tuple[list[str], np.ndarray, float]:
    reading = time.process_time()
    study, _ = example_study({"sampler": {"seed": seed}})
    reading = time.process_time() - reading
    fit = study.fit("classes_zi", threads=1)
    seconds = time.process_time() - reading
    entry = study._workspace.store.fetch("draws", fit.provenance["keys"][-1], dict)
    draws = Draws.from_bytes(entry["draws.npz"])
    return *rates(study._analysis("classes_zi")._design, draws), seconds


def _numpyro(chains: int, warmup: int, draws: int) -> tuple[np.ndarray, float]:
    if hasattr(os, "sched_setaffinity"):  # or XLA's idle threads would count against it
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    from benchmarks.numpyro_model import sample_rates

    reading = time.process_time()
    design = example_study({})[0]._analysis("classes_zi")._design
    reading = time.process_time() - reading
    return sample_rates(design, chains, warmup, draws), time.process_time() - reading


if __name__ == "__main__":
    main()
