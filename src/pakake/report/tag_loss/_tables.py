"""The tag-loss report's numbered tables, in the order of MacKenzie (2008)."""

from collections.abc import Iterator
from typing import Any

from pakake.report import _phrases
from pakake.report._parts import Grid
from pakake.report.tag_resight.view import View
from pakake.report.wording import chance, estimate, number, p_value

_STATISTICS = ["Mean", "SD", "2.5%", "Median", "97.5%"]
_SUBJECTS = {"survival": "survival to the next season", "breeding": "breeding in the next season"}


def grids(view: View, found: dict[str, Any]) -> Iterator[Grid]:
    names, lead = view.results._names, found["lead"]
    for section in found["tabled"]:
        yield from _of_a_pair(section, names(section["name"]))
    if found["population"]:
        yield _cohorts(view, found["population"])
    if lead["growth"]:
        rows = [
            [names.label(one["name"]), handling, estimate(g["mean"], 3), chance(g["below_1"])]
            for one in found["sections"]
            for handling, g in one["growth"].items()
        ]
        header = ["Model", "Fit", "Growth rate", "Chance below 1"]
        yield Grid("growth", "The population growth rate at the mean rates.", header, rows, 2, 3)
        yield _phrases.elasticities(
            next(iter(lead["growth"].values())), f"the {names(lead['name'])}"
        )
    rows = [
        [
            names.in_full(fit),
            number(one.checks["deviance"], 1),
            p_value(one.checks["p_value"], one.checks["replicates"]),
            ", ".join(one.failed) or "none",
        ]
        for fit, one in found["judged"].items()
    ]
    caption = (
        "Deviances, their p-values, and the checks against replicate data that each fit fails. "
        "Fits that ignore tag counts have fewer data, so their deviances are not comparable with "
        "the others'."
    )
    yield Grid("fit", caption, ["Fit", "Deviance", "p-value", "Checks failed"], rows, 1, 3)


def _of_a_pair(section: dict[str, Any], model: str) -> Iterator[Grid]:
    key, curve = section["name"], section["curve"]
    what, column = ("Logit-scale coefficients for", "Term") if curve else ("The chance of", "For")
    for rate, rows in section["tables"].items():
        caption = f"{what} {_SUBJECTS[rate]}, in the {model}."
        yield Grid(f"{key}/{rate}", caption, ["Fit", column, *_STATISTICS], rows, 2)
    if rows := section["tag_rows"]:
        caption = (
            f"The chance of each number of tags, given the number a season earlier, in the {model}."
        )
        yield Grid(f"{key}/tags", caption, ["Tags before", "Tags after", *_STATISTICS], rows, 0)
    for other in section["others"]:
        fit = other["fit"]
        for rate, rows in other["tables"].items():
            caption = (
                f"{what} {_SUBJECTS[rate]} under the {fit.definition} definition, in the"
                f" {other['model']}."
            )
            yield Grid(f"{fit.name}/{rate}", caption, [column, *_STATISTICS], rows)


def _cohorts(view: View, found: dict[str, Any]) -> Grid:
    scaled = found["scaled"]
    rows = [
        [str(one["cohort"]), estimate(one["tagged"], 0)]
        + [number(one["share"], 2), estimate(one["alive"], 0)] * scaled
        for one in found["cohorts"]
    ]
    caption = f"Numbers alive in {view.study.seasons[-1]}, by cohort: medians and 95% intervals."
    header = ["Cohort", "Tagged, alive"] + ["Share tagged", "All, alive"] * scaled
    return Grid("cohorts", caption, header, rows)
