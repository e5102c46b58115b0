"""Signs that a readable export means something other than it was read to mean."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from pakake._sweeps import sweeps_of
from pakake.config.data import Selection
from pakake.ledger import Ledger
from pakake.reading._tables.doubts import warn_of_doubt
from pakake.reading.export import Export
from pakake.reading.values import fold

YEAR = pd.date_range("2000-01-01", "2000-12-31").strftime("%m-%d")  # a leap year has every day
_NEAR, _QUIET, _FEW = 21, 60, 0.02  # days, days, and a share of the records


def by_day_of_year(days: pd.Series) -> np.ndarray:
    """How many of these days, counted from 1970, fall on each day of YEAR."""
    counts = days.value_counts()
    on = pd.to_datetime(counts.index, unit="D").strftime("%m-%d")
    return np.bincount(YEAR.get_indexer(on), counts, len(YEAR)).astype(int)


def quiet_start(counts: np.ndarray) -> str | None:
    """A first of the month with no fieldwork near it, if there is one. July and January lead."""
    window = np.arange(-_QUIET // 2, _QUIET // 2)
    near = {
        start: counts.take(YEAR.get_loc(start) + window, mode="wrap").sum()
        for start in (f"{month:02d}-01" for month in (7, 1, *range(2, 13)))
    }
    best = min(near, key=near.__getitem__)
    return best if near[best] <= _FEW * counts.sum() else None


def cut_fieldwork(
    taggings: pd.DataFrame, sightings: pd.DataFrame, selection: Selection
) -> list[str]:
    """A warning if study.season_start falls in the middle of the fieldwork; else none."""
    tables = (table[~table["undated"]] for table in (taggings, sightings))
    days = [table["day"][table["on_site"] & table["in_season"]] for table in tables]
    counts, start = by_day_of_year(pd.concat(days)), YEAR.get_loc(selection.season_start)
    before, after = (
        counts.take(start + np.arange(_NEAR) - back, mode="wrap").sum() for back in (_NEAR, 0)
    )
    better = quiet_start(counts)
    if min(before, after) <= _FEW * counts.sum() or not better:
        return []
    return [
        f"study.season_start ({selection.season_start}) cuts the fieldwork in two: {before:,} "
        f"records fall in the three weeks before it and {after:,} in those after, so one visit "
        f'counts as two seasons. Set it to "{better}".'
    ]


def days_of(records: pd.DataFrame) -> pd.Series:
    """The dates of those records that have one, and not only a season."""
    if "date_is_season" in records:
        records = records[records["date_is_season"] != 1]
    return records["date"].dropna()


def years_for_seasons(export: Export, selection: Selection) -> list[str]:
    """A warning if some records have only a year, and fieldwork falls in the year before the one
    that its season is named for; else none."""
    tables = [table for table in export.tables.values() if "date" in table]
    undated = [t["source"][t["date_is_season"] == 1] for t in tables if "date_is_season" in t]
    if not any(map(len, undated)) or selection.season_start == "01-01":
        return []
    counts = by_day_of_year(pd.concat(map(days_of, tables)))
    if counts[YEAR.get_loc(selection.season_start) :].sum() <= _FEW * counts.sum():
        return []
    return [
        f"Some rows, the first at {export.ledger.where(pd.concat(undated).min())}, give a year and "
        "no date. It is read as the year in which the season ends, but fieldwork is also done in "
        "the year before. If it is the year in which the season starts, set data.named_for_start: "
        "season; if not, set that to []."
    ]


def yearlings_only(events: pd.DataFrame, dated: bool) -> list[str]:
    """A warning if the supposed pups are all aged 1 at marking; else none.

    That happens when cohorts are named for the year in which their season starts.
    """
    markings = events.loc[events["marking"], ["animal_id", "day", "season", "birth_season"]]
    first = markings[markings["birth_season"] > 0].sort_values("day").drop_duplicates("animal_id")
    age = first["season"] - first["birth_season"]
    yearlings, pups = int((age == 1).sum()), int((age == 0).sum())
    if yearlings and not pups and 2 * yearlings >= len(age):
        return [
            f"No animal is aged 0 at marking, and {yearlings:,} of {len(age):,} are aged 1. If a "
            "cohort is named for the year in which its season starts, set data.named_for_start: "
            "birth_season; if these ages are right, set it to []."
        ]
    if dated:
        born_then = pd.to_datetime(first["day"], unit="D").dt.year == first["birth_season"]
        if 10 * (count := int((born_then & (age == 1)).sum())) > len(age) and count == yearlings:
            return [
                f"{count:,} animals are aged 1 at marking, though marked in the year given for"
                " their birth. If that is the calendar year, give the season instead, as 2000/01."
                " If all were pups, leave the column unread: data.columns.taggings:"
                " {birth_season: null}."
            ]
    return []


def doubt_sweeping_rules(export: Export) -> None:
    """Warn of each cleaning rule that applies to so many records that it may have misread them."""
    for sweep in sweeps_of(export.ledger).by_reason.values():
        governed = f" That goes by {sweep.setting}." if sweep.setting else ""
        warn_of_doubt(
            export,
            f"{sweep.affected:,} of the {sweep.total:,} {sweep.kind} are not used as they stand, "
            f"the first at {export.ledger.where(sweep.first)}: {sweep.reason}.{governed}",
            re.split(r"[;:]| \(", sweep.reason)[0],
        )


def note_joined_statuses(events: pd.DataFrame, breeding: Collection[str], ledger: Ledger) -> None:
    """Note in the ledger each status such as N/B, which is read as one but has a breeder's in
    it."""
    wanted, doubtful = set(map(fold, breeding)), []
    for joined in events["status"].dropna().unique():
        pieces = set(map(fold, re.split("[|+&/]", joined)))
        if wanted & pieces and not wanted & set(joined.split("|")):
            doubtful.append(joined)
    reason = (
        "read as one status, which is not a breeder's; if it is two, map it in data.codes.status"
    )
    ledger.correct(events, events["status"].isin(doubtful), reason, "status")
