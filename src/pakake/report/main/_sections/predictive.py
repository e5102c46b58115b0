"""The figures and the table of the predictive checks."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
import xarray as xr

from pakake._declaring import Fit
from pakake._words.filters import dashes, p_value, sentence
from pakake._words.macros import Wording, say
from pakake.figures.spec import Figure
from pakake.figures.values import quantiles
from pakake.report._common.grid import Grid
from pakake.report._common.naming import definition_shown, names_of
from pakake.report._common.verdict import TAG_RESIGHT, failed_checks
from pakake.report.tag_resight.view import View


class _Shown(NamedTuple):
    subject: Wording
    xlabel: str
    ylabel: str
    share_of: int | None = None  # the place, on its last axis, of the outcome whose share is drawn


_SHOWN = {
    "animals_seen": _Shown(say.main_figures.animals_seen, "Season", "Animals"),
    "breeders_seen": _Shown(say.main_figures.breeders_seen, "Season", "Breeders"),
    "days_seen": _Shown(say.main_figures.days_seen, "Days seen", "Animal-seasons"),
    "returns": _Shown(say.main_figures.returns, "Last season", "Share seen", 1),
    "gaps": _Shown(say.main_figures.gaps, "Seasons unseen", "Gaps"),
    "never_seen": _Shown(say.main_figures.never_seen, "Season of release", "Share never seen", 0),
    "pups_by_days": _Shown(say.main_figures.pups_by_days, "Days seen", "Share of breeders", 1),
    "tags_by_age": _Shown(
        say.main_figures.tags_by_age, "Years since tagging", "Share with two tags", 2
    ),
    "moves": _Shown(
        say.main_figures.moves, "Between her last two records she", "Share that stay", 0
    ),
    "deaths": _Shown(say.main_figures.deaths, "Seasons since", "Found dead"),
}


def titled(fit: Fit, value: float, replicates: int) -> str:
    """A panel's title. The draw job puts the model's label in place of its name."""
    return f"{fit.model}: p-value {p_value(value, replicates)}"


def predictive_figures(view: View) -> Iterator[Figure]:
    """A figure for each check of counts, with a panel for each model."""
    definition = view.definitions[0]
    fits = list(dict.fromkeys(view.primary(definition) + view.assumed))
    for name, shown in _SHOWN.items():
        parts = [_values(view, fit, name) for fit in fits if name in view.results.check_draws(fit)]
        values = pd.concat(parts) if parts else pd.DataFrame()
        if values.empty:
            continue
        x, plain = values.columns[1], shown.share_of is None
        if plain:
            possible = values[x][(values["observed"] > 0) | (values["q75"] > 0)]
            values = values[values[x].between(possible.min(), possible.max())]
        if len(values):
            yield Figure(
                f"predictive/{name}",
                say.main_figures.predictive(
                    shown.subject(), definition_shown(view.results, definition), plain
                ),
                "band" if plain else "intervals",
                values,
                x=x,
                xlabel=shown.xlabel,
                ylabel=shown.ylabel,
                panel="model",
                columns=2 if len(parts) < 5 else 3,
                ylim=(0, None) if plain else None,
            )


def _values(view: View, fit: Fit, name: str) -> pd.DataFrame:
    checks, draws = view.results.checks(fit), view.results.check_draws(fit)
    observed, again, x = draws[name], draws[f"replicate_{name}"], str(draws[name].dims[0])
    if (outcome := _SHOWN[name].share_of) is not None:
        kept = (observed.sum(observed.dims[-1:]) > 0).data
        if name == "never_seen":
            kept[-1] = False  # no one released in the last season can be seen again
        observed, again = (_share(counts.isel({x: kept}), outcome) for counts in (observed, again))
        again = again.fillna(again.mean("draw")).fillna(observed)  # replicates with no one there
    labels = [sentence(dashes(v)) if isinstance(v, str) else v for v in observed[x].data.tolist()]
    title = titled(fit, checks[f"{name}_p_value"], checks["replicates"])
    return quantiles(again.to_numpy(), **{"model": title, x: labels, "observed": observed})


def _share(counts: xr.DataArray, outcome: int) -> xr.DataArray:
    total = counts.sum(counts.dims[-1:])
    return counts.isel({counts.dims[-1]: outcome}, drop=True) / total.where(total > 0)


def p_values_grid(view: View) -> Grid:
    """Every fit's p-value for each check of counts."""
    every = {fit: view.results.checks(fit) for fit in view.results.plan.fits}
    used = {key: c.name for key, c in TAG_RESIGHT.items() if any(key in v for v in every.values())}
    rows = [
        [
            names_of(view.results).in_full(fit),
            *(
                p_value(checks.get(key), checks["replicates"])
                + ("*" if name in failed_checks(checks) else "")
                for key, name in used.items()
            ),
        ]
        for fit, checks in every.items()
    ]
    caption = say.main.predictive_table()
    return Grid("predictive", caption, ["Fit", *map(sentence, used.values())], rows)
