"""Every number and claim in the tag-loss report's text."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pakake._declaring import Fit
from pakake.figures.values import quantiles
from pakake.report._common import builders
from pakake.report._common.grid import Grid
from pakake.report._common.naming import model_name, names_of
from pakake.report._common.words import say
from pakake.report.results import Results
from pakake.report.tag_loss import _types
from pakake.report.tag_loss._first_page import first_page
from pakake.report.tag_loss._order import papers_first
from pakake.report.tag_loss.pairs import Pair, group_rates, is_curve, leading, pairs
from pakake.report.tag_loss.population import numbers, population
from pakake.report.tag_resight import comparison
from pakake.report.tag_resight import findings as shared
from pakake.report.tag_resight._first_page.pup_counts import pup_trend
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.differences import differences
from pakake.report.tag_resight._shared.growth import growth_grid
from pakake.report.tag_resight._shared.tags import tag_loss_grid
from pakake.report.tag_resight.comparison import Judged
from pakake.report.tag_resight.view import View
from pakake.report.wording import chance, estimate, number, p_value, sentence

_STATISTICS = ("mean", "sd", "q2.5", "q50", "q97.5")
_HEADINGS = ["Mean", "SD", "2.5%", "Median", "97.5%"]


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    view = View(results)
    sections = [_section(view, pair) for pair in pairs(view)]
    tabled = sorted(sections, key=lambda one: one["pair"] in papers_first(view)[1])
    lead = next(section for section in sections if section["pair"] == leading(view))
    counted, counts = _population(view), pup_trend(view.study)
    judged = {j.fit: j for fit in view.fits for j in comparison.judge(view, [fit])}
    variables: dict[str, Any] = {
        "methods": shared.methods(view),
        "fitted_definitions": view.definitions,
        "sections": sections,
        "tabled": tabled,
        "lead": lead,
        "population": counted,
        "pup_trend": counts,
        "judged": judged,
    }
    grids = [grid for section in tabled for grid in _of_a_pair(view, section)]
    if counted:
        grids.append(_cohorts(view, counted))
    if growth := next(iter(lead["growth"].values()), None):
        variables["growth_table"] = growth_grid(Answering(view, lead["pair"].first), growth, counts)
        elasticities = builders.elasticities(growth, f"the {model_name(results, lead['name'])}")
        grids += [_growth_rates(view, sections), elasticities]
    grids.append(_checks(view, list(judged.values())))
    return variables | first_page(view, lead, counted) | {"grids": grids}


def _section(view: View, pair: Pair) -> _types.PairFindings:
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
        "tag_loss_table": tag_loss_grid(tags) if tags else None,
        "bias": bias,
        "differences": differences(
            bias, say.tag_loss.ignoring_it(), headings, model_name(view.results, pair.first)
        ),
        "others": [_under_another_definition(view, pair, fit) for fit in pair.other_definitions],
        "growth": {h: own for h, fit in pair.fits.items() if (own := shared.growth(view, fit))},
    }


def _under_another_definition(view: View, pair: Pair, fit: Fit) -> _types.OtherDefinition:
    first, model = Fit(pair.first.definition, fit.model), model_name(view.results, fit)
    shifts = {rate: shared.shifts(view, first, fit, rate) for rate in view.rates(pair.first)}
    cause, headings = (
        say.tag_resight.other_definition(fit.definition),
        (first.definition, fit.definition),
    )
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


def _population(view: View) -> _types.NumbersAlive | None:
    counted = population(view)
    if counted is None:
        return None
    total, last = numbers(view, counted), {"season": -1}
    tagged = quantiles(counted.tagged.isel(last).data, cohort=counted.tagged["cohort"].data)
    older = view.results.check_draws(counted.fit)["older_alive"].isel(last).data
    cohorts: list[_types.Cohort] = [
        {
            "cohort": int(row["cohort"]),
            "share": None if counted.share is None else counted.share.get(row["cohort"]),
            "tagged": row,
            "alive": numbers(view, counted, int(row["cohort"])).iloc[-1]
            if row["cohort"] in counted.cohorts
            else None,
        }
        for _, row in tagged.iterrows()
    ]
    truth: _types.AgainstTruth | None = None
    if "truth" in total:
        error = (total["q50"] / total["truth"] - 1).abs().max()
        covered = total["truth"].between(total["q2.5"], total["q97.5"])
        truth = {"covered": int(covered.sum()), "seasons": len(total), "largest_error": error}
    return {
        "fit": counted.fit,
        "scaled": counted.share is not None,
        "cohorts": cohorts,
        "counted": counted.cohorts,
        "lacking": counted.lacking,
        "final": total.iloc[-1] if len(total) else None,
        "growth": shared.growth(view, counted.fit),
        "older": quantiles(older[:, None]).iloc[0] if np.any(older) else None,
        "truth": truth,
    }


def _growth_rates(view: View, sections: list[_types.PairFindings]) -> Grid:
    label = names_of(view.results).label
    rows = [
        [label(one["name"]), handling, estimate(growth["mean"], 3), chance(growth["below_1"])]
        for one in sections
        for handling, growth in one["growth"].items()
    ]
    header = ["Model", "Fit", "Growth rate", "Chance below 1"]
    return Grid("growth", say.tag_loss.growth_table(), header, rows, 2, 3)


def _checks(view: View, judged: list[Judged]) -> Grid:
    rows = [
        [
            names_of(view.results).in_full(one.fit),
            number(one.checks["deviance"], 1),
            p_value(one.checks["p_value"], one.checks["replicates"]),
            ", ".join(one.failed) or "none",
        ]
        for one in judged
    ]
    header = ["Fit", "Deviance", "p-value", "Checks failed"]
    return Grid("fit", say.tag_loss.checks_table(), header, rows, 1, 3)


def _of_a_pair(view: View, section: _types.PairFindings) -> Iterator[Grid]:
    key, curve = section["name"], section["curve"]
    model, column = model_name(view.results, key), "Term" if curve else "For"
    for rate, rows in section["tables"].items():
        caption = say.tag_loss.rates_table(rate, curve, model, definition=None)
        yield Grid(f"{key}/{rate}", caption, ["Fit", column, *_HEADINGS], rows, 2)
    if rows := section["tag_rows"]:
        header = ["Tags before", "Tags after", *_HEADINGS]
        yield Grid(f"{key}/tags", say.tag_loss.tags_table(model), header, rows, 0)
    for other in section["others"]:
        for rate, rows in other["tables"].items():
            caption = say.tag_loss.rates_table(rate, curve, other["model"], other["fit"].definition)
            yield Grid(f"{other['fit'].name}/{rate}", caption, [column, *_HEADINGS], rows)


def _cohorts(view: View, counted: _types.NumbersAlive) -> Grid:
    header, rows = ["Cohort", "Tagged, alive", "Share tagged", "All, alive"], []
    shown = len(header) if counted["scaled"] else 2
    for one in counted["cohorts"]:
        cells = estimate(one["tagged"], 0), number(one["share"], 2), estimate(one["alive"], 0)
        rows.append([str(one["cohort"]), *cells][:shown])
    return Grid("cohorts", say.tag_loss.cohorts_table(view.study.seasons[-1]), header[:shown], rows)
