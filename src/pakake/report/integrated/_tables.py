"""The integrated report's numbered tables."""

from collections.abc import Iterator
from typing import Any

from pakake.report import _phrases
from pakake.report._parts import Grid
from pakake.report.integrated.view import View
from pakake.report.wording import BLANK, and_list, sentence

_STATES = [
    ["4", "0, 1, 2, 3", "Immature"],
    ["5", "4, 5, 6, 7, 8+", "Adult, not breeding"],
    ["5", "4, 5, 6, 7, 8+", "Adult, breeding"],
    ["1", "any", "Died in the last year"],
    ["1", "any", "Died earlier"],
]


def grids(view: View, found: dict[str, Any]) -> Iterator[Grid]:
    covariate = [sentence(view.settings.covariate_name)] * view.has_covariate
    yield Grid("states", "The 16 hidden states.", ["States", "Ages", "Meaning"], _STATES, 9)
    yield _records(view)
    caption = f"Parameters of the {view.results._names(view.lead)}. Age 8 includes all older ages."
    yield _phrases.parameters("parameters", caption, found["parameters"])
    header = [f"{sentence(m)}: {what}" for m in found["marks"] for what in ("marked", "resighted")]
    caption = f"Pups marked and animals resighted, by kind of mark.{_origin(view, 'histories')}"
    yield Grid("marks", caption, ["Season", "Dead pups", *header], found["mark_rows"])
    caption = f"The census of female pups.{_origin(view, 'pup_census')}"
    caption += "".join(f" {name}.{_origin(view, 'covariate')}" for name in covariate)
    yield Grid("series", caption, ["Season", "Female pups", *covariate], found["series_rows"])
    if found["tag_rows"]:
        source = ", from the sightings" * (not view.results.study.tag_counts)
        caption = f"Animals by age and number of tags{source}.{_origin(view, 'tag_counts')}"
        yield Grid("tags", caption, ["Age", "Two", "One", "None"], found["tag_rows"])
    yield _models(view)


def _origin(view: View, table: str) -> str:
    if source := view.settings.data.published.get(table):
        return f" Real data, from {source}."
    return " Simulated." * view.results.study.simulated


def _records(view: View) -> Grid:
    statuses = view.settings.statuses

    def taken(kind: str) -> str:
        codes = getattr(statuses, kind)
        ways = [f"status {and_list(codes, 'or')}"] * bool(codes)
        return and_list(ways + ["any other adult"] * (statuses.otherwise == kind), "or") or "never"

    rows = [
        ["Immature", "seen at ages 1 to 3"],
        ["Breeder", taken("breeder")],
        ["Non-breeder", taken("non_breeder")],
        ["Status unknown", taken("unknown")],
        ["Not seen", "not seen in a season with effort"],
        ["Dead", "found dead as a pup"],
        ["Unobservable", "a season without effort"],
    ]
    caption = "What can be recorded of a female in a season, and when it is."
    return Grid("records", caption, ["Record", "When"], rows, 9)


def _models(view: View) -> Grid:
    rows = [
        [
            view.results._names.label(fit),
            fit.model,
            "constant" if model.kind == "base" else "by cohort",
            "used" if model.kind == "reference" else "not used",
            {"base": BLANK, "no_covariate": "estimated"}.get(model.kind, f"{model.sigma:g}"),
        ]
        for fit, model in view.models.items()
    ]
    header = ["Model", "Name in files", "Pup survival", sentence(view.settings.covariate_name), "σ"]
    caption = "The models. In the naive one, σ is the SD of logit pup survival."
    return Grid("models", caption, header, rows, 4)
