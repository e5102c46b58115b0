"""The sightings that are likeliest to be misread, each with its place in her files and a reason."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pakake._declaring import Fit, Suspect
from pakake._words.filters import number
from pakake._words.macros import say
from pakake.ledger import place
from pakake.report._common.grid import Grid
from pakake.report._common.naming import model_name
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View

COLUMNS = ["animal_id", "season", "chance_misread", "file", "sheet", "row", "reason", "similar_ids"]
_MOST_SHOWN, _MOST_SIMILAR = 15, 5


@dataclass(frozen=True)
class Misreads:
    """What parts/misreads.html shows, and likely_misreads.csv. `finding` is empty if no model of
    misreads was tried."""

    finding: str
    grid: Grid | None
    table: pd.DataFrame


def likely_misreads(answering: Answering) -> Misreads:
    """By the first sampled model that has misreads, or else by the screen's."""
    view, screen = answering.view, answering.view.results.plan.screen
    fits = (*answering.fits, *view.results.plan.fits)
    sampled = next((fit for fit in fits if view.variant(fit).model.misreads), None)
    tested = [one for one in screen.findings if one.assumption == "misreads"] if screen else []
    if sampled:
        table = _table(view, _suspects_of(view, sampled))
        percent = (
            100 * view.results.rows(sampled, "share_misread")[["q2.5", "q50", "q97.5"]].iloc[0]
        )
        opening = say.misreads.estimated(model_name(view.results, sampled), percent)
    elif screen and tested and tested[0].aic_gain is not None:
        table, opening = _table(view, screen.suspects), say.misreads.not_shown()
    else:
        return Misreads("", None, pd.DataFrame(columns=COLUMNS))
    chances = table.drop_duplicates(["animal_id", "season"])["chance_misread"]
    finding = say.misreads.finding(opening, len(chances), chances.sum())
    return Misreads(finding, _grid(table) if len(table) else None, table)


def _suspects_of(view: View, fit: Fit) -> list[Suspect]:
    draws = view.results.check_draws(fit)
    columns = (draws[f"suspect_{field}"].data for field in Suspect._fields)
    return [Suspect(int(h), int(s), round(float(c), 3)) for h, s, c in zip(*columns, strict=True)]


def _table(view: View, suspects: list[Suspect]) -> pd.DataFrame:
    """A row for each input row of each suspect record."""
    if not suspects:
        return pd.DataFrame(columns=COLUMNS)
    records, sightings = (view.results.cleaned(name) for name in ("records", "sightings"))
    listed = pd.DataFrame(suspects).rename(columns={"chance": "chance_misread"})
    listed["animal_id"] = records["animal_id"][records["released"]].to_numpy()[listed["history"]]
    listed = listed.merge(_with_gaps(records), on=["animal_id", "season"])
    listed["reason"] = [
        say.misreads.reason(
            one.days_seen if max(view.study.effort) > 1 else None,
            int(one.missed_before),
            None if pd.isna(one.missed_after) else int(one.missed_after),
            view.study.seasons[-1] - one.season,
        )
        for one in listed.itertuples()
    ]
    rows = listed.merge(sightings, "left", ["animal_id", "season"])
    return rows.assign(similar_ids=_similar_ids(rows, sightings))[COLUMNS].astype({"row": "Int64"})


def _with_gaps(records: pd.DataFrame) -> pd.DataFrame:
    """Each record, with the seasons in which she had none just before it and just after."""
    seen = records[records["released"] | (records["days_seen"] > 0)]
    seen = seen.drop_duplicates(["animal_id", "season"])[["animal_id", "season", "days_seen"]]
    seasons = seen.groupby("animal_id")["season"]
    return seen.assign(missed_before=seasons.diff() - 1, missed_after=-seasons.diff(-1) - 1)


def _similar_ids(rows: pd.DataFrame, sightings: pd.DataFrame) -> list[str]:
    """For each row, ids that differ from hers in one character and were seen on that day. Where
    the data have no dates, the day is the season."""
    by_pattern = defaultdict(set)
    for day, animal in sightings.merge(rows["day"].drop_duplicates())[["day", "animal_id"]].values:
        for pattern in _patterns(animal):
            by_pattern[day, pattern].add(animal)
    similar = (
        set().union(*(by_pattern[day, pattern] for pattern in _patterns(animal))) - {animal}
        for day, animal in rows[["day", "animal_id"]].values
    )
    return ["; ".join(sorted(ids)[:_MOST_SIMILAR]) for ids in similar]


def _patterns(animal: str) -> list[tuple[str, str]]:
    return [(animal[:n], animal[n + 1 :]) for n in range(len(animal))]


def _grid(table: pd.DataFrame) -> Grid:
    shown = table.drop_duplicates(["animal_id", "season"]).head(_MOST_SHOWN)
    rows = [
        [
            one.animal_id,
            "" if pd.isna(one.row) else place(Path(one.file).name, one.sheet, one.row),
            one.reason,
            str(one.season),
            number(min(one.chance_misread, 0.99), 2),
        ]
        for one in shown.itertuples()
    ]
    header = ["Animal", "Where", "Reason", "Season", "Chance"]
    return Grid("misreads", say.misreads.table(len(rows)), header, rows, 3)
