"""Lay events out as histories: a row for each animal and season from her release on."""

import numpy as np
import pandas as pd

from pakake.ledger import Ledger
from pakake.reading.values import MARKS


def entered(events: pd.DataFrame, first_season: int, ledger: Ledger) -> pd.DataFrame:
    """The events of the animals that enter the study, with that season in `entry`.

    A pup enters when she is tagged at a study site. Any other enters when first seen.
    """
    early = (events["season"] < first_season) & ~events["marking"]
    events = ledger.remove(events, early, "filtered", "before the first season", "season")
    pup = events["marking"] & events["on_site"] & (events["age"] == 0)
    entries = events["season"].where((pup | events["seen"]) & (events["season"] >= first_season))
    events = events.assign(entry=entries.groupby(events["animal"]).transform("min"))
    elsewhere = events["marking"] & ~events["on_site"] & (events["season"] >= first_season)
    reason = "marked at another site, so she enters when first seen at a study site"
    ledger.correct(events, elsewhere & (events["season"] < events["entry"]), reason, "animal_id")
    reason = "never seen at a study site in the study's seasons"
    return ledger.remove(events, events["entry"].isna(), "filtered", reason, "animal_id")


def lay_out(events: pd.DataFrame, last_season: int) -> pd.DataFrame:
    """Histories: a row for each animal and season, from her entry to `last_season`.

    A later marking closes her history in that season and opens the next `segment` there. Events
    come in time order, with `mark`, `tag_set`, `tags` and `days` settled.
    """
    events = events[events["season"] >= events["entry"]]
    opening = (events["season"] == events["entry"]) | events["marking"]
    opened = opening.groupby([events["animal"], events["season"]]).transform("any")
    segments = events[opened].drop_duplicates(["animal", "season"], keep="last")
    own = segments.groupby("animal")
    last_seen = events.groupby("animal")["season"].max()
    final = segments["animal"].map(last_seen).where(segments["removed"], last_season)
    lengths = (own["season"].shift(-1).fillna(final) - segments["season"] + 1).astype(int)
    keep = ["animal", "animal_id", "birth_season", "mark", "tag_set", "season"]
    rows = segments[keep].assign(segment=own.cumcount()).loc[segments.index.repeat(lengths)]
    step = rows.groupby(level=0).cumcount()
    rows = rows.assign(season=rows["season"] + step, released=step == 0)

    season = ["animal", "season"]
    for by_season in (
        events.groupby(season, as_index=False)["days"].max(),
        events.groupby([*season, "tag_set"], as_index=False)["tags"].max(),
        _statuses(events),
    ):
        rows = rows.merge(by_season, how="left")
    # A count of zero from after she was branded says nothing of the history that this closed.
    counted = ((rows["days"] > 0) | rows["released"]) & (rows["tags"] + rows["mark"] > 0)
    return pd.DataFrame(
        {
            "animal_id": rows["animal_id"],
            "segment": rows["segment"],
            "season": rows["season"],
            "age": (rows["season"] - rows["birth_season"]).astype("Int64"),
            "mark": pd.Series(MARKS).array.take(rows["mark"].to_numpy(dtype=int)),
            "released": rows["released"],
            "days_seen": rows["days"].fillna(0).astype(np.int64),
            "statuses": rows["status"],
            "tags": rows["tags"].where(counted).astype("Int64"),
        }
    )


def _statuses(events: pd.DataFrame) -> pd.DataFrame:
    """Every status of each animal-season, joined by bars."""
    noted = events.loc[events["status"].notna(), ["animal", "season", "status"]].drop_duplicates()
    noted = noted.sort_values("status").assign(status=lambda rows: rows["status"] + "|")
    joined = noted.groupby(["animal", "season"], as_index=False)["status"].sum()
    return joined.assign(status=joined["status"].astype("str").str.rstrip("|"))
