"""Every number and claim in the tag-loss report's text."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pakake._declaring import Fit
from pakake.figures.values import quantiles
from pakake.report._common import builders
from pakake.report._common.deciding import pup_trend
from pakake.report._common.grid import Grid
from pakake.report.main._sections import estimates
from pakake.report.results import Results
from pakake.report.tag_loss._first_page import first_page
from pakake.report.tag_loss.pairs import Pair, _papers_first, group_rates, is_curve, leading, pairs
from pakake.report.tag_loss.population import numbers, population
from pakake.report.tag_resight import comparison
from pakake.report.tag_resight import findings as shared
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.differences import differences
from pakake.report.tag_resight._shared.growth import growth_grid
from pakake.report.tag_resight.view import View
from pakake.report.wording import chance, estimate, number, p_value, sentence

_STATISTICS = ("mean", "sd", "q2.5", "q50", "q97.5")
_HEADINGS = ["Mean", "SD", "2.5%", "Median", "97.5%"]
_SUBJECTS = {"survival": "survival to the next season", "breeding": "breeding in the next season"}


def findings(results: Results) -> dict[str, Any]:
    view = View(results)
    sections = [_section(view, pair) for pair in pairs(view)]
    counted = _population(view)
    found: dict[str, Any] = {
        "methods": shared.methods(view),
        "fitted_definitions": view.definitions,
        "sections": sections,
        "tabled": sorted(sections, key=lambda one: one["pair"] in _papers_first(view)[1]),
        "lead": next(section for section in sections if section["pair"] == leading(view)),
        "population": counted,
        "pup_trend": pup_trend(view.study),
        "judged": {j.fit: j for fit in view.fits for j in comparison.judge(view, [fit])},
    }
    if growth := next(iter(found["lead"]["growth"].values()), None):
        found["growth_table"] = growth_grid(
            Answering(view, found["lead"]["pair"].first), growth, found["pup_trend"]
        )
    return found | first_page(view, found["lead"], counted) | {"grids": list(_grids(view, found))}


def _section(view: View, pair: Pair) -> dict[str, Any]:
    rates = view.rates(pair.first)
    tables = {
        rate: [[h, *row] for h, fit in pair.fits.items() for row in _rows(view, fit, rate)]
        for rate in rates
    }
    tags = shared.tag_loss(view, pair.first)
    bias = {rate: shared.shifts(view, pair.modelled, pair.ignored, rate) for rate in rates}
    headings = ("tag loss modelled", "tag loss ignored")
    return {
        "pair": pair,
        "name": pair.first.model,
        "label": view.variant(pair.first).label,
        "curve": is_curve(view, pair.first),
        "tables": tables,
        "tags": tags,
        "tag_rows": [
            [*change, *_cells(row)] for change, row in tags["rates"].items() if row is not None
        ]
        if tags
        else [],
        "tag_loss_table": tags and estimates.tag_loss_grid(tags),
        "bias": bias,
        "differences": differences(
            bias, "ignoring tag loss", headings, view.results._names(pair.first)
        ),
        "others": [_under_another_definition(view, pair, fit) for fit in pair.other_definitions],
        "growth": {h: found for h, fit in pair.fits.items() if (found := shared.growth(view, fit))},
    }


def _under_another_definition(view: View, pair: Pair, fit: Fit) -> dict[str, Any]:
    first, model = Fit(pair.first.definition, fit.model), view.results._names(fit)
    shifts = {rate: shared.shifts(view, first, fit, rate) for rate in view.rates(pair.first)}
    cause, headings = f"the {fit.definition} definition", (first.definition, fit.definition)
    return {
        "fit": fit,
        "model": model,
        "tables": {rate: _rows(view, fit, rate) for rate in view.rates(fit)},
        "shifts": shifts,
        "differences": differences(shifts, cause, headings, model),
    }


def _cells(row: Any) -> list[str]:
    return [number(row[name], 3) for name in _STATISTICS]


def _rows(view: View, fit: Fit, rate: str) -> list[list[str]]:
    """Rates by group; or for a curve, its coefficients."""
    if not is_curve(view, fit):
        return [[row["of"], *_cells(row)] for _, row in group_rates(view, fit, rate).iterrows()]
    terms = view.results.rows(fit, "coefficient")
    terms = terms[terms["term"].str.startswith(rate)]
    return [[sentence(row["term"].partition(", ")[2]), *_cells(row)] for _, row in terms.iterrows()]


def _population(view: View) -> dict[str, Any] | None:
    found = population(view)
    if found is None:
        return None
    total, last = numbers(view, found), {"season": -1}
    tagged = quantiles(found.tagged.isel(last).data, cohort=found.tagged["cohort"].data)
    older = view.results.check_draws(found.fit)["older_alive"].isel(last).data
    cohorts = [
        {
            "cohort": int(row["cohort"]),
            "share": None if found.share is None else found.share.get(row["cohort"]),
            "tagged": row,
            "alive": numbers(view, found, int(row["cohort"])).iloc[-1]
            if row["cohort"] in found.cohorts
            else None,
        }
        for _, row in tagged.iterrows()
    ]
    truth = None
    if "truth" in total:
        error = (total["q50"] / total["truth"] - 1).abs().max()
        covered = total["truth"].between(total["q2.5"], total["q97.5"])
        truth = {"covered": int(covered.sum()), "seasons": len(total), "largest_error": error}
    return {
        "fit": found.fit,
        "scaled": found.share is not None,
        "cohorts": cohorts,
        "counted": found.cohorts,
        "lacking": found.lacking,
        "final": total.iloc[-1] if len(total) else None,
        "growth": shared.growth(view, found.fit),
        "older": quantiles(older[:, None]).iloc[0] if np.any(older) else None,
        "truth": truth,
    }


def _grids(view: View, found: dict[str, Any]) -> Iterator[Grid]:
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
        yield builders.elasticities(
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
        yield Grid(f"{key}/{rate}", caption, ["Fit", column, *_HEADINGS], rows, 2)
    if rows := section["tag_rows"]:
        caption = (
            f"The chance of each number of tags, given the number a season earlier, in the {model}."
        )
        yield Grid(f"{key}/tags", caption, ["Tags before", "Tags after", *_HEADINGS], rows, 0)
    for other in section["others"]:
        fit = other["fit"]
        for rate, rows in other["tables"].items():
            caption = (
                f"{what} {_SUBJECTS[rate]} under the {fit.definition} definition, in the"
                f" {other['model']}."
            )
            yield Grid(f"{fit.name}/{rate}", caption, [column, *_HEADINGS], rows)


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
