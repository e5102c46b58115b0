"""Tables of each rate by season: those of the model that answers, and those averaged by AICc."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, product
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from pakake._spelling import simplify
from pakake._words.filters import BLANK, dashes, estimate, number, sentence
from pakake._words.macros import paragraph, say
from pakake.figures.spec import INTERVAL
from pakake.fitting._columns import IDENTIFIED
from pakake.fitting._keys import FIRST_KEYS
from pakake.fitting._maxima import ESTIMATES
from pakake.report._common.grid import Grid, is_identified
from pakake.report._common.naming import model_name
from pakake.report.main._sections.effects import who_in
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import stratum_name
from pakake.report.tag_resight.figures import sighting_rows
from pakake.report.tag_resight.view import View

_COLUMNS = ["model", "rate", "animals", "season", *INTERVAL, IDENTIFIED, "extrapolated"]
_SIDE_BY_SIDE, _MOST_KINDS = 4, 12  # kinds of animal, in one table and in all of one rate's


def rates_by_season(answering: Answering) -> pd.DataFrame:
    """The content of rates_by_season.csv. Survival goes by the season that starts its interval,
    and breeding and sighting by the season in which they happen."""
    parts = [*_survival_and_breeding(answering), *_sighting(answering)]
    table = pd.concat(parts or [pd.DataFrame()], ignore_index=True)
    return table.assign(model=answering.fit.model).reindex(columns=_COLUMNS)


def _survival_and_breeding(answering: Answering) -> Iterator[pd.DataFrame]:
    view, fit = answering.view, answering.fit
    for rate in view.rates(fit):
        for stratum in answering.strata or [{}]:
            for group in view.groups(fit, rate):
                rows = view.by_season(fit, group, stratum)
                who = who_in(stratum, group)
                yield rows.assign(
                    rate=rate,
                    animals=_label(
                        stratum_name(stratum), "" if stratum and who == "animals" else who
                    ),
                    season=rows["season"] + (rate == "breeding"),
                )


def _sighting(answering: Answering) -> Iterator[pd.DataFrame]:
    view, fit = answering.view, answering.fit
    named, states = view.names(fit, "sighting"), view.states(fit)
    by = {k: v for k, v in view.results.strata(fit).items() if simplify(k) in named}
    searched = [s for s, days in zip(view.study.seasons, view.study.effort, strict=True) if days]
    for levels in product(*by.values()):
        stratum = dict(zip(by, levels, strict=True))
        rows = sighting_rows(view, fit, stratum)
        if rows["season"].isna().all():
            seasons = pd.DataFrame({"season": searched}).query(f"season > {view.study.seasons[0]}")
            rows = rows.drop(columns="season").merge(seasons, "cross")
        several = rows[["seen_by", "age_group", "bred"]].nunique() > 1
        labels = [
            _label(
                stratum_name(stratum),
                states[row["bred"]] if several["bred"] else "",
                f"aged {dashes(row['age_group'])}" if several["age_group"] else "",
                row["seen_by"] if several["seen_by"] else "",
            )
            for _, row in rows.iterrows()
        ]
        rows = rows.assign(rate="sighting", animals=labels, extrapolated=False)
        yield rows.sort_values(["seen_by", "age_group", "bred", "season"])


def _label(*parts: str) -> str:
    return ", ".join(filter(None, parts)) or "all animals"


def by_season_grids(answering: Answering, table: pd.DataFrame) -> list[Grid]:
    """For each rate of `rates_by_season` that differs among seasons."""
    view, grids = answering.view, []
    model, is_daily = model_name(view.results, answering.fit), max(view.study.effort) > 1
    for rate, rows in table.groupby("rate", sort=False):
        if rows.groupby("animals")["q50"].nunique().max() > 1:
            cells = [
                estimate(row, _places(view, rate))
                if is_identified(row) and not row["extrapolated"]
                else BLANK
                for _, row in rows.iterrows()
            ]
            caption = partial(say.by_season.table, rate, model, is_daily)
            grids += _grids(f"by_season/{rate}", caption, rows.assign(cell=cells))
    return grids


def averaged_grids(view: View, rates: pd.DataFrame) -> list[Grid]:
    """From the content of model_averaged_rates.csv. Ages that share every rate share a column."""
    grids, states = [], view.states(view.lead)
    for rate, rows in rates.dropna(subset="estimate").groupby("quantity", sort=False):
        rows = _with_runs_of_ages(rows[rows["estimate"] > 0].dropna(axis=1, how="all"))
        keys = [key for key in rows if key not in (*FIRST_KEYS[:2], *ESTIMATES, "weight", "data")]
        rows = _without_idle_keys(rows, keys)
        labels = [
            _label(*(_key_in_words(key, row[key], states) for key in keys if key in row))
            for _, row in rows.iterrows()
        ]
        quantiles = rows.rename(columns={"low": "q2.5", "estimate": "q50", "high": "q97.5"})
        rows = rows.assign(
            animals=labels,
            cell=[_with_any_interval(row, _places(view, rate)) for _, row in quantiles.iterrows()],
            season=rows["season"] + ("breeding" in str(rate)) if "season" in rows else "Every",
        )
        caption = partial(say.by_season.averaged_table, rate, max(view.study.effort) > 1)
        grids += _grids(f"averaged/{rate}", caption, rows)
    return grids


def _without_idle_keys(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A key whose every value has the same rates tells no animals apart."""
    for key in keys:
        others = [name for name in ("quantity", "season", *keys) if name != key and name in rows]
        by_value = rows.assign(estimate=rows["estimate"].round(9)).groupby(others, dropna=False)
        kinds = by_value["estimate"].agg(["nunique", "size"])
        if (kinds["nunique"] == 1).all() and (kinds["size"] == rows[key].nunique()).all():
            rows = rows.drop_duplicates(others).drop(columns=key)
    return rows


def _with_runs_of_ages(rows: pd.DataFrame) -> pd.DataFrame:
    if "age" not in rows:
        return rows
    by_age = {age: tuple(own["estimate"].round(9)) for age, own in rows.groupby("age")}
    runs = [list(ages) for _, ages in groupby(by_age, by_age.get)]
    labels = {run[0]: f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs}
    return rows.assign(age=rows["age"].map(labels)).dropna(subset="age")


def _key_in_words(key: Any, value: Any, states: list[str]) -> str:
    if key == "bred":
        return states[value]
    if key in ("age", "age_group"):
        return f"aged {dashes(value)}"
    return value if key == "seen_by" else stratum_name({key: str(value)})


def _places(view: View, rate: object) -> int:
    """A daily chance of being seen is small."""
    return 3 if rate == "sighting" and max(view.study.effort) > 1 else 2


def _with_any_interval(row: pd.Series, places: int) -> str:
    return estimate(row, places) if row["se"] > 0 else number(row["q50"], places)


def _grids(key: str, caption: Callable[[bool, bool], str], rows: pd.DataFrame) -> list[Grid]:
    """A row for each season, and a column for each kind of `animals`, holding their `cell`.

    `caption` is told whether any cell is blank, and whether some kinds are left to the file.
    """
    kinds, grids = list(rows["animals"].unique()), []
    wide = rows.pivot(index="season", columns="animals", values="cell").fillna(BLANK)
    listed = kinds[:_MOST_KINDS]
    parts = np.array_split(listed, ceil(len(listed) / _SIDE_BY_SIDE)) if listed else []
    for part, columns in enumerate(parts):
        shown = wide[columns.tolist()]
        body = [[str(season), *cells] for season, cells in shown.iterrows()]
        words = caption(bool((shown == BLANK).any(axis=None)), len(kinds) > _MOST_KINDS)
        words = paragraph(words, say.by_season.part(part + 1, len(parts)) if parts[1:] else "")
        grids.append(Grid(f"{key}/{part}", words, ["Season", *map(sentence, shown)], body))
    return grids
