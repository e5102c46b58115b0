"""Judge a result that has no trace, as in format 1, by the provenance written beside it."""

import json
import re
from functools import cache
from typing import Any

from pakake._declaring import MAIN_REPORT, Fit
from pakake._layout import Layout
from pakake.config import load_config
from pakake.digests import digest
from pakake.errors import PakakeError
from pakake.pipeline._recipes import Recipes
from pakake.pipeline._record import Record, read_object
from pakake.pipeline.jobs import fit_job

FIT_FILE = re.compile(
    r"(?P<scope>studies/\w+/)?(model_data|fits|summaries|checks)/"
    r"(?P<definition>[\w-]+)/(?P<model>[\w-]+)\.\w+"
)
# The defaults of format 1 that have since changed, each by its `_fingerprint`.
_FORMER_DEFAULTS = {
    "warmup": "26d228663f13",
    "target_accept": "8139b3395240",
    "models": "8b5bd6050568",
    "shorthand": "cc8198ac171d",
    "birth": "08bc1d1d11a6",
    "breeder": "cad3ac43e7c1",
    "other": "42b5a4137e70",
    "negation": "cef7db9ab95e",
    "doubt": "fafce6398875",
}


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


def _holds(then: Any, now: Any, name: str = "") -> bool:
    """Keys that a later release added are at their defaults, or else cannot be told from them. A
    default that it changed is no change of hers."""
    if (
        _FORMER_DEFAULTS.get(name) == _fingerprint(then)
        and (name, _fingerprint(now)) in _defaults()
    ):
        return True
    if isinstance(then, dict) and isinstance(now, dict):
        return all(key in now and _holds(value, now[key], key) for key, value in then.items())
    if isinstance(then, list) and isinstance(now, list):
        return len(then) == len(now) and all(map(_holds, then, now))
    return then == now


def _fingerprint(value: Any) -> str:
    return digest(json.dumps(value, sort_keys=True))[:12]


@cache
def _defaults() -> set[tuple[str, str]]:
    found, sections = set(), [load_config({}).model_dump(mode="json")]
    for section in sections:
        found |= {(key, _fingerprint(value)) for key, value in section.items()}
        sections += [value for value in section.values() if isinstance(value, dict)]
    return found
