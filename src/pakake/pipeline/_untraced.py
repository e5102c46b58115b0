"""Judge a result that has no trace, as in format 1, by the provenance written beside it."""

import json
import re
from typing import Any

from pakake._declaring import MAIN_REPORT, Fit
from pakake._layout import Layout
from pakake.errors import PakakeError
from pakake.pipeline._recipes import Recipes
from pakake.pipeline._record import Record, read_object
from pakake.pipeline.jobs import fit_job

FIT_FILE = re.compile(
    r"(?P<scope>studies/\w+/)?(model_data|fits|summaries|checks)/"
    r"(?P<definition>[\w-]+)/(?P<model>[\w-]+)\.\w+"
)


def witness(name: str) -> str:
    """The provenance file that speaks for a result: its fit's, or else its report's."""
    if fit := FIT_FILE.fullmatch(name):
        return Layout("", fit["scope"] or "").provenance(Fit(fit["definition"], fit["model"]))
    report = re.match(r"(?:reports|studies)/(\w+)", name)
    return f"{Layout('').figures(report[1] if report else MAIN_REPORT)}/provenance.json"


def is_of_current_study(name: str, record: Record, recipes: Recipes) -> bool:
    """Whether this provenance file has the data and settings as they now stand."""
    provenance, config = read_object(record.results / name), recipes.config
    if not (record.owns(name) and provenance):
        return False
    try:
        if found := FIT_FILE.fullmatch(name):
            scope, fit = found["scope"] or "", Fit(found["definition"], found["model"])
            if not recipes.is_reported(scope, fit):
                return False
            job = fit_job(config, Layout(config.results, scope), fit)
            layout = job.layout
            cleaning = json.loads(config.cleaning(layout.cleaned_for).model_dump_json())
            settings = {"model": job.model, **cleaning}
        else:
            report = name.split("/")[1] if name.startswith("reports/") else MAIN_REPORT
            layout, settings = Layout.of_report(config, report), config.model_dump(mode="json")
        data = recipes.users_files(layout.scope).items() <= provenance["inputs"].items()
    except PakakeError:
        return False
    return data and _holds(provenance["configuration"], settings)


def _holds(then: Any, now: Any) -> bool:
    """Keys that a later release added are at their defaults, or else cannot be told from them."""
    if isinstance(then, dict) and isinstance(now, dict):
        return all(key in now and _holds(value, now[key]) for key, value in then.items())
    return then == now
