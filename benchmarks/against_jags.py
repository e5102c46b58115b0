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
from scipy import stats
from scipy.special import expit

import pakake
from benchmarks import jags
from benchmarks.common import example_study, show
from pakake.engines.draws import Draws
from pakake.engines.embedded import compile_model
from pakake.fitting.diagnostics import ess_bulk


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
    coefficient = draws["coefficient"]
    parts = [
        coefficient[..., :10],
        draws["year_sd"],
        coefficient[..., 10:],
        expit(draws["tag_logit"]),
    ]
    groups = [f"{('survival', 'breeding')[rate]}, bred {bred}" for rate, bred in design.year_groups]
    names = [term.label for term in design.terms] + [f"year SD, {group}" for group in groups]
    names += [
        f"year effect, {group}, {season}" for group in groups for season in design.seasons[:-1]
    ]
    names += ["tags 1 to 0", "tags 2 to 0", "tags 2 to 1, if not to 0"]
    runs = {
        "pakake": (np.concatenate(parts, axis=2), preparation + fit.provenance["cpu_seconds"]),
        "JAGS": (np.array(chains), sum(seconds)),
    }
    _compare(names, runs, f"jags_scale_{options.scale:g}")


def _compare(names: list[str], runs: dict[str, tuple[np.ndarray, float]], title: str) -> None:
    sizes = {name: ess_bulk(draws) for name, (draws, _) in runs.items()}
    speed = pd.DataFrame(
        {"program": name, "draws": draws[..., 0].size, "cpu_seconds": seconds}
        | {"slowest": names[sizes[name].argmin()], "ess": sizes[name].min()}
        for name, (draws, seconds) in runs.items()
    )
    speed["ess_per_second"] = speed["ess"] / speed["cpu_seconds"]
    speed["times_jags"] = speed["ess_per_second"] / speed["ess_per_second"].iloc[-1]
    show(title, speed)

    ours, theirs = (draws for draws, _ in runs.values())
    sd, gap = ours.std(axis=(0, 1)), theirs.mean(axis=(0, 1)) - ours.mean(axis=(0, 1))
    z = gap / (sd * np.sqrt(sum(1 / size for size in sizes.values())))
    limit = stats.norm.isf(0.005 / len(names))
    agreement = pd.DataFrame({"parameter": names, "gap_in_sd": gap / sd, "gap_in_mcse": z})
    agreement["sd_ratio"] = theirs.std(axis=(0, 1)) / sd
    show(f"{title}_agreement", agreement.iloc[np.argsort(-np.abs(z))])
    if np.abs(z).max() > limit:
        sys.exit(
            f"The posteriors differ: a gap of {np.abs(z).max():.1f} standard errors is above "
            f"{limit:.1f}."
        )
    print(f"The posteriors agree: every gap is within {limit:.1f} Monte Carlo standard errors.")


if __name__ == "__main__":
    main()
