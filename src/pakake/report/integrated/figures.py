"""The integrated report's figures. As shipped, the first 12 follow Edwards and Roberts (2021)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import density, quantiles, trace
from pakake.integrated._declaration import later_census
from pakake.integrated.data import PLUS_AGE
from pakake.report._common import drawings
from pakake.report._common.drawings import figure_by_age, figure_by_season
from pakake.report._common.naming import model_name
from pakake.report._common.words import say
from pakake.report.integrated._scenarios import scenario_figure
from pakake.report.integrated.view import BASE, LABELS, REFERENCE, View
from pakake.report.parameters import listed
from pakake.report.results import Results
from pakake.report.wording import sentence

_figure_by_cohort = partial(figure_by_season, xlabel="Season of birth")
_IN_ONE_COLUMN: dict[str, Any] = {"panel": "of", "columns": 1, "share_y": False, "ylim": None}


def figures(results: Results) -> Iterator[Figure]:
    """Each numbered figure."""
    view = View(results)
    of_the_fit = _recovery, _sweep, _traces, _series, _breeding_share, _tags, _resightings
    for make in (*of_the_fit, _pup_survival, _projection, scenario_figure):
        yield from make(view)


def _named(view: View) -> str:
    return say.figures.source(model_name(view.results, view.lead))


def _recovery(view: View) -> Iterator[Figure]:
    draws, names = view.results.check_draws(BASE), listed(view.results, BASE, LABELS)
    each = zip(names, draws["recovered"].data.T, draws["simulated_at"].data, strict=True)
    parts = [density(own, "estimate", parameter=name.label, truth=true) for name, own, true in each]
    yield drawings.figure_of_densities(
        "recovery",
        say.integrated.recovery_figure(draws.sizes["simulation"]),
        "curves",
        pd.concat(parts),
        x="estimate",
        xlabel="Estimate",
        panel="parameter",
        columns=4,
        share_x=False,
    )


def _sweep(view: View) -> Iterator[Figure]:
    if len(view.sweep) < 2:
        return
    name = view.settings.covariate_name
    series = {
        "Female pups": ("pup_production", view.found.census),
        sentence(name): ("expected_covariate", view.found.covariate),
    }
    values = pd.concat(
        view.beside(fit, *source).assign(of=title, sigma=f"σ = {sigma:g}")
        for title, source in series.items()
        for sigma, fit in view.sweep.items()
    )
    yield figure_by_season(
        "sweep/fits",
        say.integrated.sweep_fits_figure(name),
        "curves",
        values[["of", "sigma", "season", "q50", "observed"]],
        ylabel="Observed and fitted",
        series="sigma",
        ordered=True,
        **_IN_ONE_COLUMN,
    )
    titles = {"resightings": "Resightings", "census": "Pup census", "covariate": sentence(name)}
    errors = view.errors().rename(columns=titles).rename_axis("sigma").reset_index()
    yield Figure(
        "sweep/errors",
        say.integrated.sweep_errors_figure(name),
        "curves",
        errors.melt("sigma", var_name="of", value_name="error"),
        x="sigma",
        y="error",
        xlabel="σ",
        ylabel="Prediction error",
        panel="of",
        columns=3,
        share_y=False,
        markers=True,
        ylim=(0, None),
    )


def _traces(view: View) -> Iterator[Figure]:
    posterior = view.results.posterior(view.lead)
    traced = {
        sentence(LABELS[name]): posterior[name]
        for name in ("mean_pup_survival", "mature_survival", "tag_loss")
        if len(view.results.rows(view.lead, name))
    }
    if len(breeding := view.results.rows(view.lead, "breeding")):
        age = breeding["age"].iloc[-1]
        ages = f"{age}+" if age == PLUS_AGE else age
        traced[f"Breeding at age {ages}"] = posterior["breeding"].sel(age=age)
    labels = {"covariate_slope": "Slope β", "tau": "Share τ"}
    traced |= {label: posterior[name] for name, label in labels.items() if name in posterior}
    caption = say.integrated.trace_figure(_named(view))
    values = pd.concat(trace(draws.data, parameter=name) for name, draws in traced.items())
    yield drawings.figure_of_chains(
        "trace", caption, "trace", values, ylabel="Value", panel="parameter", share_y=False
    )


def _series(view: View) -> Iterator[Figure]:
    caption, columns = say.integrated.census_figure(_named(view)), ["season", *INTERVAL, "observed"]
    census = view.beside(view.lead, "pup_count", view.found.census)
    yield figure_by_season("census", caption, "band", census[columns], ylabel="Female pups")
    if view.has_covariate:
        name, true_value = view.settings.covariate_name, view.results.true_value
        fitted = view.beside(REFERENCE, "expected_covariate", view.found.covariate)
        survival = view.results.rows(REFERENCE, "pup_survival").assign(of="Pup survival")
        survival["truth"] = [true_value("pup_survival", season=s) for s in survival["season"]]
        values = pd.concat([fitted.assign(of=sentence(name)), survival.astype({"truth": float})])
        values = values[["of", *columns, "truth"]].dropna(axis=1, how="all")
        caption = say.integrated.covariate_figure(name)
        yield _figure_by_cohort(
            "covariate", caption, "band", values, ylabel="Estimate", **_IN_ONE_COLUMN
        )


def _breeding_share(view: View) -> Iterator[Figure]:
    draws = view.results.check_draws(view.lead)
    observed, replicated = (
        draws[name].sum("mark").sel(seen_as=["non-breeder", "breeder"])
        for name in ("resightings", "replicate_resightings")
    )
    usable = (observed.sum("seen_as") > 0) & (replicated.sum("seen_as") > 0).all("draw")
    if usable.any():
        real, again = (
            (c.sel(seen_as="breeder") / c.sum("seen_as")).sel(season=usable)
            for c in (observed, replicated)
        )
        caption = say.integrated.breeding_share_figure(_named(view))
        values = quantiles(again.data, season=real["season"].data, observed=real.data)
        yield figure_by_season(
            "breeding-share", caption, "band", values, ylabel="Share of breeders", ylim=(0, 1.02)
        )


def _tags(view: View) -> Iterator[Figure]:
    counts, rows = view.found.tag_counts[0], view.results.rows(view.lead, "tag_share")
    if counts.any():
        totals = counts.sum(axis=1, keepdims=True)
        shares = (counts / np.where(totals > 0, totals, np.nan)).ravel()
        tags = rows["tags"].map({2: "Two tags", 1: "One tag", 0: "No tags"})
        rows = rows.assign(observed=shares, tags=tags)[["tags", "age", *INTERVAL, "observed"]]
        caption = say.integrated.tags_figure(PLUS_AGE, _named(view))
        yield figure_by_age("tags", caption, "band", rows, ylabel="Share", panel="tags", columns=3)


def _resightings(view: View) -> Iterator[Figure]:
    draws, fits, discrepancies = view.results.check_draws(view.lead), [], []
    surveyed = view.found.cohorts.watched.any(axis=0)
    for seen_as in draws["seen_as"].data:
        for mark in draws["mark"].data:
            cell, title = draws.sel(mark=mark, seen_as=seen_as), sentence(f"{mark}, {seen_as}")
            if cell["replicate_resightings"].any() or cell["resightings"].any():
                keys = {"of": title, "season": view.seasons, "observed": cell["resightings"].data}
                rows = quantiles(cell["replicate_resightings"].data, **keys)
                fits.append(rows.where(pd.Series(surveyed), rows[["of", "season"]]))
                real, again = cell["discrepancy"].data, cell["replicate_discrepancy"].data
                pairs = {"of": title, "observed_data": real, "replicate": again}
                discrepancies.append(pd.DataFrame(pairs))
    columns = max(2, len(np.unique(view.found.mark)))
    panels: dict[str, Any] = {"panel": "of", "columns": columns, "share_y": False}
    caption = say.integrated.resightings_figure(_named(view))
    yield figure_by_season(
        "resightings", caption, "band", pd.concat(fits), ylabel="Animals resighted", **panels
    )
    yield Figure(
        "discrepancy",
        say.integrated.discrepancy_figure(_named(view)),
        "points",
        pd.concat(discrepancies),
        x="observed_data",
        y="replicate",
        xlabel="Observed data",
        ylabel="Replicate data",
        share_x=False,
        slope=1,
        **panels,
    )


def _pup_survival(view: View) -> Iterator[Figure]:
    name, rows = view.settings.covariate_name, view.pup_survival()
    labels = {"no_covariate": f"Without {name}", "reference": f"With {name}"}
    rows["model"] = rows["model"].map(labels)
    covariate, series = (name, "model") if view.has_covariate else (None, None)
    yield _figure_by_cohort(
        "pup-survival/estimates",
        say.integrated.pup_survival_figure(covariate),
        "intervals",
        rows[["model", "season", *INTERVAL]],
        ylabel="Pup survival",
        series=series,
        ylim=(0, 1.02),
    )
    yield _figure_by_cohort(
        "pup-survival/precision",
        say.integrated.precision_figure(covariate),
        "curves",
        rows[["model", "season", "cv"]],
        y="cv",
        ylabel="Coefficient of variation",
        series=series,
        markers=True,
    )


def _projection(view: View) -> Iterator[Figure]:
    if view.settings.projection_years:
        rows = view.results.rows(view.lead, "pup_count")[["season", *INTERVAL]]
        later = later_census(view.results.study, view.results.config.population.female_share)
        counts = dict(zip(view.seasons, view.found.census, strict=True)) | later
        values = rows.assign(observed=rows["season"].map(counts).astype(float))
        caption = say.integrated.projection_figure(int(view.seasons[-1]), bool(later), _named(view))
        yield figure_by_season("projection", caption, "band", values, ylabel="Female pups")
