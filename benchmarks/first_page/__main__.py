"""Score the first page against the truth, in simulated studies of each kind.

Each study keeps its folder, so a second run samples only what has changed.
"""

import argparse
import gc
import logging
import re
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import pandas as pd

from benchmarks.common import OUTPUT, show
from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.scoring import scored
from pakake.digests import derived_seed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=4, help="of each kind")
    parser.add_argument("--kinds", default="", help="a pattern that their names must hold")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    names = [name for name in KINDS if re.search(options.kinds, name)]
    tasks = [(name, number) for number in range(1, options.studies + 1) for name in names]
    with ProcessPoolExecutor(options.processes) as pool:
        studies = pd.DataFrame(pool.map(_study, tasks))
    show("first_page_studies", studies)
    averaged = ["rates_covered", "covered_in_their_seasons", "width_ratio"]
    studies = studies.reindex(columns=studies.columns.union(averaged, sort=False))
    counted = ["right", "disowned", "alarm", "change_claimed", "extended", "right_choice", "rival"]
    counted += ["named", "blames_another", "headline_covered", "wrong_trend"]
    by_kind = studies.groupby(["fault", "kind"], sort=False).agg(
        studies=("number", "size"),
        **{name: (name, "sum") for name in counted},
        **{name: (name, "mean") for name in averaged},
    )
    show("first_page", by_kind.reset_index())
    sound = studies[~studies["fault"]]
    print(f"With no fault, {sound['alarm'].sum()} of {len(sound)} pages raise an alarm,")
    print(f"and {sound['extended'].sum()} get an extension.")
    steady = studies[[not KINDS[name].change for name in studies["kind"]]]
    print(f"With no change, {steady['change_claimed'].sum()} of {len(steady)} claim one.")
    print(f"Of {studies['fits'].sum()} fits, {studies['retried'].sum()} were retried.")


def _study(task: tuple[str, int]) -> dict[str, Any]:
    logging.disable(logging.WARNING)
    gc.set_threshold(50_000)  # as in a job of the workflow
    name, number = task
    folder = OUTPUT / "first_page" / f"{re.sub('[^a-z0-9]+', '_', name)}_{number}"
    found = scored(KINDS[name], derived_seed(number, name), folder)
    row = {"kind": name, "number": number, "fault": KINDS[name].fault} | found
    print(*row.values(), flush=True)
    return row


if __name__ == "__main__":
    main()
