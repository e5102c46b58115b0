"""The table of AICc beside leave-one-out, and the rates averaged over its models."""

from dataclasses import dataclass

import pandas as pd

from pakake._declaring import Fit
from pakake._words.filters import BLANK, number
from pakake._words.macros import say
from pakake.fitting._maxima import Maximum, averaged_rates, model_table
from pakake.report._common.grid import Grid
from pakake.report._common.naming import names_of
from pakake.report._common.ranking import elpd_difference
from pakake.report.main._sections.by_season import averaged_grids
from pakake.report.tag_resight.view import View

_CLOSE = 2  # in AICc: a model that is within this of the best has about as much support
_COLUMNS = {
    "parameters": ("Parameters", 0),
    "deviance": ("Deviance", 2),
    "aicc": ("AICc", 2),
    "delta_aicc": ("ΔAICc", 2),
    "weight": ("Weight", 3),
    "qaicc": ("QAICc", 2),
    "elpd_loo": ("elpd", 1),
}


@dataclass(frozen=True)
class ModelTable:
    """What parts/model_table.html shows, and the two files behind it."""

    table: pd.DataFrame
    averaged_rates: pd.DataFrame
    findings: list[str]
    notes: list[str]  # on rates that are confounded, at a boundary or at a second maximum
    grid: Grid | None  # None if no model has a maximum
    averaged: list[Grid]


def tabulate_models(view: View, c_hat: float) -> ModelTable:
    """For the models that the settings list, under the first definition of a breeder."""
    results, names = view.results, names_of(view.results)
    fits = {fit.model: fit for fit in results.plan.tabled}
    stored = {fit.model: results.maximum(fit) for fit in results.plan.maximised}
    reached = {name: Maximum(**one["maximum"]) for name, one in stored.items() if one["maximum"]}
    elpd = {name: results.checks(fit)["elpd_loo"] for name, fit in fits.items()}
    table = model_table({name: reached.get(name) for name in fits}, elpd, c_hat)
    rates = averaged_rates(table, lambda name: results.estimates(fits[name]))
    ranked = table.dropna(subset="weight").set_index("model")
    notes = [
        say.model_table.notes_on(names(fits[name]), one["notes"])
        for name, one in stored.items()
        if one["notes"]
    ]
    if not reached:
        return ModelTable(table, rates, [], notes, None, [])
    rows = [
        [names.label(fits[row["model"]])]
        + [BLANK if pd.isna(row[key]) else number(row[key], n) for key, (_, n) in _COLUMNS.items()]
        for _, row in table.iterrows()
    ]
    caption = say.model_table.table(
        c_hat,
        some_are_random=len(stored) < len(fits),
        some_have_no_weight=len(ranked) < len(reached),
    )
    grid = Grid("model_table", caption, ["Model", *(name for name, _ in _COLUMNS.values())], rows)
    if len(ranked) < 2:
        return ModelTable(table, rates, [], notes, grid, [])
    findings = _findings(view, ranked, fits)
    return ModelTable(table, rates, findings, notes, grid, averaged_grids(view, rates))


def _findings(view: View, ranked: pd.DataFrame, fits: dict[str, Fit]) -> list[str]:
    """Which model each criterion prefers, among those that have a weight."""
    names, first = names_of(view.results), ranked.index[0]
    best = fits[first]
    close = ranked.index[ranked["delta_aicc"] < _CLOSE][1:]
    by_qaicc, by_elpd = fits[str(ranked["qaicc"].idxmin())], fits[str(ranked["elpd_loo"].idxmax())]
    said = [
        say.model_table.best(
            names(best), ranked["weight"].iloc[0], [names(fits[name]) for name in close], _CLOSE
        )
    ]
    if by_qaicc != best:
        said.append(say.model_table.qaicc_differs(names(by_qaicc)))
    if by_elpd != best:
        is_clear = elpd_difference(view.results, by_elpd, best).clear
        said.append(say.model_table.elpd_differs(names(by_elpd), is_clear))
    return said if said[1:] else [*said, say.model_table.all_agree()]
