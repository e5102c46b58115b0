"""Simulated studies with a known truth, taken quickly as far as the first page."""

import yaml

import pakake
from benchmarks.first_page.simulator import simulate
from benchmarks.steps import fit_all
from pakake.config.load import merge
from pakake.jsonfiles import read_json, write_json
from pakake.report.main.findings import findings
from pakake.report.results import Results

SHORT = {"sampler": {"chains": 2, "draws": 250}, "checks": {"draws": 50, "replicates": 20}}
NO_SCREEN = {"reports": {"main": {"assumption_models": []}}}
SIMPLE = {"year_effects": False, "resighting": "constant", "zero_inflation": False}
_CONVERGED = {"max_rhat": 1, "min_ess_bulk": 999, "divergences": 0}


def study_of(kind, folder, **settings):
    (folder / "study.yaml").write_text(yaml.safe_dump(merge(simulate(kind, 1, folder), settings)))
    return pakake.read(folder / "study.yaml", progress=False)


def as_if_sound(results):
    """Short chains cannot converge, and 20 replicates cannot judge a check."""
    for fit in results.plan.fits:
        checks = read_json(results.layout.checks(fit))
        passed = {name: 0.5 for name in checks if name.endswith("p_value")}
        write_json(checks | passed | _CONVERGED, results.layout.checks(fit))
    return Results(results.config)


def fitted(folder, settings, screen=False):
    return as_if_sound(fit_all(folder, merge(merge(SHORT, {} if screen else NO_SCREEN), settings)))


def first_page_of(kind, folder, screen=False, **settings):
    """The template's variables, and the text of the page's answers."""
    return page_from(fitted(folder, merge(simulate(kind, 1, folder), settings), screen))


def page_from(results):
    found = findings(results)
    answers = found["answers"]
    parts = answers.growing, answers.change, answers.rates, answers.seasons, answers.trust
    return found, " ".join(text for part in parts for text in part)
