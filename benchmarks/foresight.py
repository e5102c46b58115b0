"""Hold the foresight of the report on fieldwork against hindsight.

Each study is cut five seasons short, and the work that was then really done is foreseen. The real
Steller females are read from ../shared/data, and are left out if that folder is absent. Each study
keeps its own folder, so a second run samples only what has changed.
"""

import argparse
import gc
import logging
import re
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from benchmarks.common import OUTPUT, show
from benchmarks.first_page.kinds import KINDS, MARKOV
from benchmarks.first_page.simulator import Kind, simulate
from benchmarks.first_page.truth import Group
from benchmarks.steps import clean_for, fit_all, write_answers
from benchmarks.whole_reports import DATA, settings_of
from pakake._analyses import TaskInMemory
from pakake._analyses import settings_of as settings_of_fit
from pakake._declaring import Fit
from pakake.config._fieldwork import AS_NOW
from pakake.config._relaxing import SCREEN
from pakake.config.load import merge
from pakake.digests import derived_seed
from pakake.report._common.deciding import SURE
from pakake.report._common.following import fits_that_answer
from pakake.report.design._comparing import powers_of
from pakake.report.design._foreseeing import plans_of
from pakake.report.design._types import ForeseenPlan
from pakake.report.results import Results
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.tag_resight._foresight.work import Work, first_releases
from pakake.tag_resight._screen.candidates import NONE, Candidates
from pakake.tag_resight._screen.lasting import LastingChanges

YEARS, STELLER = 5, "Steller females"
_FALLS = {"survival": 0.08, "breeding": 0.25}
_QUICK = {
    "sampler": {"draws": 500, "retries": 0},
    "checks": {"draws": 50, "replicates": 20},
    "reports": {"design": {"years": YEARS, "falls": _FALLS}},
}
_UNTESTED: dict[str, Any] = {"reports": {"main": {"assumption_models": []}}}
_ADULTS = (Group(adult_survival=(0.8, 0.8), breeding=(1e-9, 1e-9)),)
STUDIES = {
    "plain, 19 seasons": Kind(n_seasons=19),
    "bad years, 19 seasons": Kind(n_seasons=19, year_sd=0.3),
    "one occasion": Kind(occasions=1, groups=MARKOV),
    "tags alone": KINDS["tags alone"],
    "survival alone": Kind(occasions=1, adults_of_unknown_age=True, animals=600, groups=_ADULTS),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=12, help="of each kind")
    parser.add_argument("--kinds", default="", help="a pattern that their names must hold")
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    tasks = [(STELLER, 1)] * DATA.is_dir()
    tasks += [(name, number) for number in range(1, options.studies + 1) for name in STUDIES]
    with ProcessPoolExecutor(options.processes) as pool:
        each = pool.map(_study, [task for task in tasks if re.search(options.kinds, task[0])])
        rows = pd.DataFrame([row for study in each for row in study])
    show("foresight_studies", rows, data="real and simulated")
    sds, powers = (rows[rows["measure"] == name] for name in ("sd", "power"))
    ratio = sds["foreseen"] / sds["found"]
    sds = sds.assign(ratio=ratio, within_a_fifth=(ratio - 1).abs() <= 0.2)
    summary = {"ratio": ["size", "median", "min", "max"], "within_a_fifth": "mean"}
    for keys in (["kind"], ["of"]):
        show(f"foresight_sd_by_{keys[0]}", sds.groupby(keys, sort=False).agg(summary).reset_index())
    for keys in (["of", "kind"], ["of"]):
        means = powers[powers["kind"] != STELLER].groupby(keys)[["foreseen", "found"]].mean()
        show(f"foresight_power_by_{keys[-1]}", means.reset_index())


def _study(task: tuple[str, int]) -> list[dict[str, Any]]:
    logging.disable(logging.WARNING)
    gc.set_threshold(50_000)  # as in a job of the workflow
    (name, number), seed = task, derived_seed(task[1], task[0])
    folder = OUTPUT.absolute() / "foresight" / f"{re.sub('[^a-z0-9]+', '_', name.lower())}_{number}"
    folder.mkdir(parents=True, exist_ok=True)
    if name == STELLER:
        settings = merge(settings_of("steller", folder), {"reports": _QUICK["reports"]})
    else:
        settings = merge(merge(simulate(STUDIES[name], seed, folder), _QUICK), _UNTESTED)
    whole = fit_all(folder, settings)
    answers, sds = write_answers(whole), _sampled_sds(whole)
    plan = _foreseen(folder, settings, whole)
    # The page's own `trend` is withheld where these short chains have not converged.
    least, most = answers["chance_of_decline_range"] or (0, 1)
    found = {"trend": least > SURE or most < 1 - SURE}
    for rate in set(powers_of(plan)) - {"trend"} if name in STUDIES else ():
        found[rate] = _is_detected(STUDIES[name], rate, seed + 1, folder / rate)
    rows = [("sd", of, one.sd, sds[of]) for of, one in plan.answers.items() if of in sds]
    rows += [("power", of, p, float(found[of])) for of, p in powers_of(plan).items() if of in found]
    print(name, number, *(f"{of} {a:.3g}/{b:.3g}" for _, of, a, b in rows), flush=True)
    keys = "kind", "number", "measure", "of", "foreseen", "found"
    return [dict(zip(keys, (name, number, *row), strict=True)) for row in rows]


def _sampled_sds(results: Results) -> dict[str, float]:
    fit = fits_that_answer(write_answers(results))[0]
    rows = Answering(View(results), fit).key_rows({})
    return {name: row["sd"] for name, row in rows if row is not None}


def _foreseen(folder: Path, settings: dict[str, Any], whole: Results) -> ForeseenPlan:
    """The cut study takes the place of the `whole` in the folder."""
    study = whole.study
    marked = first_releases(whole.tables.histories(whole.plan.fits[0].definition))["season"]
    work = Work(
        tuple(map(float, study.effort[-YEARS:])),
        tuple(float((marked == season).sum()) for season in study.seasons[-YEARS:]),
    )
    cut = fit_all(folder, merge(settings, {"study": {"last_season": study.seasons[-YEARS - 1]}}))
    write_answers(cut)
    return plans_of(cut.config, {AS_NOW: work}).as_now


def _is_detected(kind: Kind, rate: str, seed: int, folder: Path) -> bool:
    """By the screen, in a new study in which the rate does fall for the last seasons."""
    level = np.mean(getattr(kind.groups[0], "adult_survival" if rate == "survival" else rate))
    shifts = np.zeros((kind.n_seasons - 1, 2))
    shifts[-YEARS:, list(_FALLS).index(rate)] = logit(level - _FALLS[rate]) - logit(level)
    falling = replace(kind, shifts=tuple((first, second) for first, second in shifts.tolist()))
    results = clean_for(folder, simulate(falling, seed, folder), "main")
    task = TaskInMemory(results.tables, **settings_of_fit(results.config, Fit("strict", SCREEN)))
    changes = LastingChanges(Candidates(task), NONE).clear
    return any(change.rate == rate and not change.rises for change in changes)


if __name__ == "__main__":
    main()
