"""Effective draws per CPU second in pakake and in JAGS, for classes_zi on the same data."""

import argparse
import shutil
import sys
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import pakake
from benchmarks import jags
from benchmarks.common import example_study
from benchmarks.comparing import compare, rates
from pakake.engines.draws import Draws
from pakake.engines.embedded import compile_model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="of the example; 0.25 is quicker")
    parser.add_argument("--chains", type=int, default=2, help="of JAGS")
    parser.add_argument("--warmup", type=int, default=100, help="JAGS iterations a chain")
    parser.add_argument("--iterations", type=int, default=1500, help="JAGS iterations a chain")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    if not shutil.which("jags"):
        sys.exit("This benchmark needs JAGS. On Debian: apt-get install jags")

    example, _ = example_study({"example": {"scale": options.scale}})
    # The BUGS model takes every release's tag count as known, so the few others are left out.
    histories = example.histories()
    uncounted = histories["animal_id"][histories["released"] & histories["tags"].isna()]
    tables = {
        table: pd.read_csv(example.config.data.sources(table)[0].file, dtype=str)
        for table in ("taggings", "sightings", "effort")
    }
    for table in ("taggings", "sightings"):
        tables[table] = tables[table][~tables[table]["animal_id"].isin(uncounted)]
    settings = {"study": example.config.study.model_dump(), "sampler": {"engine": "stanli"}}
    study = pakake.read(settings | {"data": tables | {"simulated": True}})
    started = time.process_time()
    analysis = study._analysis("classes_zi")
    design, given = analysis._design, analysis.stan_input()
    preparation = time.process_time() - started
    fit = study.fit("classes_zi", threads=1)
    entry = study._workspace.store.fetch("draws", fit.provenance["keys"][-1], dict)
    model, draws = compile_model(given), Draws.from_bytes(entry["draws.npz"])
    point = model.unconstrain(given.starting_values(1, 1)[0])
    gradient = min(timeit.repeat(lambda: model.log_prob_grad(point), number=1000, repeat=5)) * 1e3
    print(
        f"{study.histories()['animal_id'].nunique():,} animals (scale {options.scale:g}); gradient "
        f"{gradient:.0f} µs; "
        f"{len(fit.provenance['keys'])} sampler run(s); {fit.provenance['convergence']}",
        flush=True,
    )

    chain = partial(
        jags.run_chain,
        design,
        draws,
        fit.posterior,
        warmup=options.warmup,
        iterations=options.iterations,
    )
    with ProcessPoolExecutor(options.processes) as pool:
        chains, seconds = zip(*pool.map(chain, range(options.chains)), strict=True)
    names, ours = rates(design, draws)
    runs = {
        "pakake": (ours, preparation + fit.provenance["cpu_seconds"]),
        "JAGS": (np.array(chains), sum(seconds)),
    }
    compare(names, runs, f"jags_scale_{options.scale:g}")


if __name__ == "__main__":
    main()
