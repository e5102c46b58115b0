"""A study's tables, with further seasons in which nothing has yet been recorded."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pakake._declaring import Tables
from pakake.study import Study
from pakake.tag_resight._foresight.work import RECENT_SEASONS, first_releases
from pakake.tag_resight.design import Design

_MOST_EXAMPLES = 100  # of the animals that are marked in each further season
_BLANK = {"released": False, "days_seen": 0, "site_days": 0, "found_dead": False, "searched": True}


def with_further_seasons(tables: Tables, definition: str, years: int) -> Tables:
    """Every history that reaches the last season goes on. Each further season also has examples of
    the animals that were last marked, and the covariates of a recent season."""
    study, histories = tables.study, tables.histories(definition)
    last, animals = study.seasons[-1], tables.cleaned("animals")
    examples = _examples(histories).merge(
        pd.DataFrame({"to": last + 1 + np.arange(years)}), "cross"
    )
    copies = pd.DataFrame(
        {
            "animal_id": examples["animal_id"],
            "new_id": [f" new {n}" for n in range(len(examples))],  # no real id starts with a space
            "later": examples.pop("to") - examples["season"],
        }
    )
    releases = examples.assign(animal_id=copies["new_id"])
    for name in releases.columns.intersection(["season", "tagged_season"]):
        releases[name] += copies["later"]
    cleaned = {
        "animals": _with_copies(animals, copies, ["birth_season", "marked_season"]),
        "covariates": _covariates(tables, copies, years),
    }
    longer = _carried_on(pd.concat([histories, releases], ignore_index=True), last, last + years)
    return Tables(_longer(study, years), cleaned.__getitem__, lambda _: longer)


def under_plan(design: Design, days: tuple[float, ...]) -> Design:
    """The design of the longer study, with these days in its further seasons. Its parameters stay
    as they are."""
    past, planned = len(design.seasons) - len(days), np.array(days)
    has_one_occasion = design.effort[1:past].max() <= 1
    whole = (planned > 0) if has_one_occasion else planned
    effort, by_site = np.r_[design.effort[:past], whole].astype(int), design.site_effort
    if by_site is not None:
        share = by_site[past:] / by_site[past:].max(axis=1, keepdims=True)
        by_site = np.vstack([by_site[:past], np.ceil(share * whole[:, None])]).astype(int)
    searches = tuple(float(n) if has_one_occasion and n else 1.0 for n in days)
    return replace(design, effort=effort, site_effort=by_site, further_searches=searches)


def _examples(histories: pd.DataFrame) -> pd.DataFrame:
    """Evenly spread among the first releases of the last seasons that had any."""
    releases = first_releases(histories)
    recent = releases[releases["season"].isin(np.unique(releases["season"])[-RECENT_SEASONS:])]
    recent = recent.sort_values(["season", "age", "mark", "tags", "animal_id"])
    spread = np.linspace(0, len(recent) - 1, min(len(recent), _MOST_EXAMPLES)).round().astype(int)
    return recent.iloc[spread].assign(segment=histories["segment"].min())


def _carried_on(histories: pd.DataFrame, last: int, end: int) -> pd.DataFrame:
    """With a row for each later season, for the histories that reach the `last` real one."""
    is_open = histories["released"].shift(-1, fill_value=True) & (histories["season"] >= last)
    is_open &= ~histories["animal_id"].duplicated(keep="last")
    ends = histories[is_open]
    later = ends.loc[ends.index.repeat(end - ends["season"])]
    step = later.groupby(level=0).cumcount().to_numpy() + 1
    later = later.assign(season=later["season"] + step, age=later["age"] + step)
    later = later.assign(**{name: value for name, value in _BLANK.items() if name in later})
    for name in later.columns.intersection(["bred", "tags", "site"]):
        later[name] = later[name].mask(step > 0)
    return pd.concat([histories, later]).sort_index(kind="stable").reset_index(drop=True)


def _with_copies(table: pd.DataFrame, copies: pd.DataFrame, seasons: list[str]) -> pd.DataFrame:
    """With the rows of each example under her new id, and these columns made later."""
    new = table.merge(copies, on="animal_id")
    new = new.assign(animal_id=new["new_id"], **{n: new[n] + new["later"] for n in seasons})
    return pd.concat([table, new[table.columns]], ignore_index=True)


def _covariates(tables: Tables, copies: pd.DataFrame, years: int) -> pd.DataFrame:
    """A covariate of seasons repeats its recent values, wherever it has none of its own."""
    table, last = tables.cleaned("covariates"), tables.study.seasons[-1]
    parts = [_with_copies(table, copies, ["season"])]
    for number, covariate in enumerate(tables.study.covariates):
        own = table[table["covariate"] == number]
        if covariate.kind == "season" and (own["season"] <= last).any():
            recent = own[own["season"] <= last].sort_values("season")[-RECENT_SEASONS:]
            lacking = np.setdiff1d(last + np.arange(years + 1.0), own["season"])
            parts.append(recent.iloc[np.arange(len(lacking)) % len(recent)].assign(season=lacking))
    return pd.concat(parts, ignore_index=True)


def _longer(study: Study, years: int) -> Study:
    """Each further season is searched as recent ones were."""
    searched = 1 + np.flatnonzero(study.effort[1:])[-RECENT_SEASONS:]

    def followed_by(values: list, usual: np.ndarray | np.floating) -> list:
        return [*values, *(usual.tolist() for _ in range(years))]

    def with_usual_days(effort: list) -> list:
        return followed_by(effort, np.ceil(np.array(effort)[searched].mean(axis=0)).astype(int))

    intervals, first = study.intervals, study.seasons[0]
    update = {
        "seasons": list(range(first, first + len(study.seasons) + years)),
        "effort": with_usual_days(study.effort),
        "site_effort": study.site_effort and with_usual_days(study.site_effort),
        "intervals": intervals and followed_by(intervals, np.median(intervals[-RECENT_SEASONS:])),
        "oldest_age": study.oldest_age + years,
    }
    return study.model_copy(update=update)
