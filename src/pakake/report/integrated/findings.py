"""Every number and claim in the integrated report's text."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pakake.reading.values import MARKS
from pakake.report._common import builders
from pakake.report._common.grid import Grid
from pakake.report._common.naming import model_name, names_of
from pakake.report._common.verdict import p_values_of
from pakake.report._common.words import say
from pakake.report.integrated._first_page import first_page
from pakake.report.integrated._scenarios import scenario_grid, scenario_table
from pakake.report.integrated._types import Precision, Recovery
from pakake.report.integrated.view import BASE, LABELS, REFERENCE, View
from pakake.report.parameters import listed
from pakake.report.results import Results
from pakake.report.wording import BLANK, number, sentence

_RECENT = 4
_SMALLEST_GAIN = 0.1  # as a share of the coefficient of variation
_FURTHER = {
    "pup_survival_sd": "SD of logit pup survival",
    "mean_found_dead": "a dead pup is found",
    "census_cv": "extra variation of the census (CV)",
}
_REGRESSION = {"covariate_intercept": "intercept η", "covariate_slope": "slope β", "tau": "share τ"}
_STATES = [
    ["4", "0, 1, 2, 3", "Immature"],
    ["5", "4, 5, 6, 7, 8+", "Adult, not breeding"],
    ["5", "4, 5, 6, 7, 8+", "Adult, breeding"],
    ["1", "any", "Died in the last year"],
    ["1", "any", "Died earlier"],
]


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    view = View(results)
    lead, data, checks = view.lead, view.found, results.checks(view.lead)
    final = int(view.seasons[-1])
    horizon = final + view.settings.projection_years
    change = results.row(lead, "projected_change")
    projected, scenarios = results.row(lead, "pup_production", season=horizon), scenario_table(view)
    parameters = listed(results, lead, LABELS | _FURTHER | _REGRESSION)
    variables: dict[str, Any] = {
        "lead": lead,
        "has_covariate": view.has_covariate,
        "finds_dead": "mean_found_dead" in results.posterior(lead),
        "covariate_verdict": _covariate_verdict(view),
        "covariate_finding": _covariate_verdict(view, in_figures=False),
        "precision_table": _precision_grid(view) if lead == REFERENCE else None,
        "sweep_table": _sweep_grid(view) if len(view.sweep) > 1 else None,
        "scenarios": scenario_grid(view, scenarios),
        "downloads": {"scenarios": scenarios},
        "models": view.models,
        "pups": len(data.cohorts),
        "dead_pups": int(data.dead_pups.sum()),
        "parameters": parameters,
        "key_rates": listed(results, lead, dict(list(LABELS.items())[:4])),
        "slope": view.slope,
        "p_values": p_values_of(checks),
        "replicates": checks["replicates"],
        "recovery": _recovery(view),
        "errors": view.errors() if len(view.sweep) > 1 else None,
        "precision": _precision(view) if lead == REFERENCE else [],
        "latest": results.row(lead, "pup_production", season=final),
        "projected": None if change is None else projected,
        "change": change,
        "census_start": int(view.seasons[data.census_start]),
        "marks": [MARKS[mark] for mark in np.unique(data.mark)],
        "mark_rows": _marks(view),
        "series_rows": _series(view),
        "tag_rows": _tag_counts(view),
        "given_a_tag": bool(data.tag_counts[1].any()),
    }
    summary = first_page(view, variables["key_rates"], scenarios, variables["covariate_verdict"])
    return variables | summary | {"grids": list(_grids(view, variables))}


def _recovery(view: View) -> Recovery:
    draws = view.results.check_draws(BASE)
    estimates, true = draws["recovered"].data, draws["simulated_at"].data
    low, high = np.quantile(estimates, [0.025, 0.975], axis=0)
    bias = estimates.mean(axis=0) - true
    return {
        "simulations": len(estimates),
        "rates": len(true),
        "within": int(((low <= true) & (true <= high)).sum()),
        "largest_bias": bias[np.abs(bias).argmax()],
        "most_biased": listed(view.results, BASE, LABELS)[np.abs(bias).argmax()].label,
    }


def _precision(view: View) -> list[Precision]:
    """Mean coefficients of variation of pup survival, where histories say little and elsewhere."""
    cv = view.pup_survival().pivot(index="season", columns="model", values="cv")
    recent = view.seasons[-_RECENT:]
    unmarked = np.setdiff1d(view.seasons[:-_RECENT], view.found.cohorts.animals["birth_season"])
    groups = {
        f"the last {_RECENT} cohorts": recent,
        "cohorts that were not marked": unmarked,
        "the other cohorts": np.setdiff1d(view.seasons, [*recent, *unmarked]),
    }
    return [
        {
            "of": name,
            "seasons": seasons.tolist(),
            "without": cv.loc[seasons, "no_covariate"].mean(),
            "with": cv.loc[seasons, REFERENCE.model].mean(),
        }
        for name, seasons in groups.items()
        if len(seasons)
    ]


def _precision_grid(view: View) -> Grid:
    name = view.settings.covariate_name
    rows = [
        [sentence(group["of"]), number(group["without"], 2), number(group["with"], 2)]
        for group in _precision(view)
    ]
    caption = say.integrated.precision_table()
    return Grid(None, caption, ["Cohorts", f"Without {name}", f"With {name}"], rows)


def _sweep_grid(view: View) -> Grid:
    kinds = ["resightings", "census", "covariate"]
    rows = [
        [f"{sigma:g}", *(number(row[kind], 3) for kind in kinds)]
        for sigma, row in view.errors().iterrows()
    ]
    header = ["σ", "Resightings", "Census", sentence(view.settings.covariate_name)]
    return Grid(None, say.integrated.sweep_table(), header, rows, 0)


def _covariate_verdict(view: View, in_figures: bool = True) -> str:
    """A gain is claimed only if the link is clear, and the fit without the covariate is wider."""
    if view.slope is None:
        return ""
    name, link = view.settings.covariate_name, round(view.link, 3)
    if view.lead != REFERENCE:
        return say.integrated.no_link(name, link)
    gains = [one for one in _precision(view) if one["with"] < (1 - _SMALLEST_GAIN) * one["without"]]
    return say.integrated.link(name, link, view.slope["q50"] > 0, gains, in_figures)


def _marks(view: View) -> list[list[str]]:
    data, columns = view.found, [view.found.dead_pups]
    for mark in np.unique(data.mark):
        own = data.mark == mark
        columns += [
            np.bincount(data.cohorts.birth[own], minlength=len(view.seasons)),
            (data.seen_as[own] > 0).sum(axis=0),
        ]
    return [
        [str(season), *(f"{n:,}" if n else "" for n in row)]
        for season, row in zip(view.seasons, np.transpose(columns), strict=True)
    ]


def _series(view: View) -> list[list[str]]:
    series = {"census": view.found.census, "covariate": view.found.covariate}
    table = pd.DataFrame(series, view.seasons).dropna(how="all")
    rows = [
        [str(t), number(row.census, 1), number(row.covariate, 2)] for t, row in table.iterrows()
    ]
    return rows if view.has_covariate else [row[:2] for row in rows]


def _tag_counts(view: View) -> list[list[str]]:
    counts = view.found.tag_counts.sum(axis=0)
    ages = [*map(str, range(1, len(counts))), f"{len(counts)}+"]
    rows = [[age, *map(number, row)] for age, row in zip(ages, counts, strict=True)]
    return rows if counts.any() else []


def _grids(view: View, variables: dict[str, Any]) -> Iterator[Grid]:
    def origin(table: str) -> str:
        published = view.settings.data.published.get(table)
        return say.integrated.origin(published, view.results.study.simulated)

    yield Grid("states", say.integrated.states_table(), ["States", "Ages", "Meaning"], _STATES, 9)
    yield _records(view)
    caption = say.integrated.parameters_table(model_name(view.results, view.lead))
    yield builders.parameters("parameters", caption, variables["parameters"])
    header = [f"{sentence(m)}: {n}" for m in variables["marks"] for n in ("marked", "resighted")]
    caption = say.integrated.marks_table(origin("histories"))
    yield Grid("marks", caption, ["Season", "Dead pups", *header], variables["mark_rows"])
    name = sentence(view.settings.covariate_name) if view.has_covariate else None
    caption = say.integrated.series_table(origin("pup_census"), name, origin("covariate"))
    header = ["Season", "Female pups", *([name] if name else [])]
    yield Grid("series", caption, header, variables["series_rows"])
    if variables["tag_rows"]:
        caption = say.integrated.tags_table(not view.results.study.tag_counts, origin("tag_counts"))
        yield Grid("tags", caption, ["Age", "Two", "One", "None"], variables["tag_rows"])
    yield _models(view)


def _records(view: View) -> Grid:
    statuses = view.settings.statuses

    def taken(kind: str) -> str:
        return say.integrated.status_is_taken(getattr(statuses, kind), statuses.otherwise == kind)

    rows = [
        ["Immature", say.integrated.when_immature()],
        ["Breeder", taken("breeder")],
        ["Non-breeder", taken("non_breeder")],
        ["Status unknown", taken("unknown")],
        ["Not seen", say.integrated.when_not_seen()],
        ["Dead", say.integrated.when_dead()],
        ["Unobservable", say.integrated.when_unobservable()],
    ]
    return Grid("records", say.integrated.records_table(), ["Record", "When"], rows, 9)


def _models(view: View) -> Grid:
    rows = [
        [
            names_of(view.results).label(fit),
            fit.model,
            "constant" if model.kind == "base" else "by cohort",
            "used" if model.kind == "reference" else "not used",
            {"base": BLANK, "no_covariate": "estimated"}.get(model.kind, f"{model.sigma:g}"),
        ]
        for fit, model in view.models.items()
    ]
    header = ["Model", "Name in files", "Pup survival", sentence(view.settings.covariate_name), "σ"]
    return Grid("models", say.integrated.models_table(), header, rows, 4)
