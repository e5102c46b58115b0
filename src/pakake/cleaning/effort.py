"""The number of sighting occasions in each season."""

import pandas as pd

from pakake.errors import PakakeError
from pakake.ledger import Ledger


def from_table(
    table: pd.DataFrame, sightings: pd.DataFrame, seasons: list[int], ledger: Ledger
) -> pd.Series:
    """A season that the table leaves out had no effort, so it must have no sightings."""
    for record in sightings[~sightings["season"].isin(table.index)].head(1).itertuples():
        raise PakakeError(
            f"{ledger.where(record.source)}: a sighting in season {record.season}, which the "
            "effort table does not list. Add that season's days to the table, correct the date, "
            "or set study.last_season."
        )
    return table["days"].reindex(seasons, fill_value=0).astype(int)


def from_dates(field_days: pd.DataFrame, seasons: list[int]) -> pd.Series:
    return field_days.groupby("season")["day"].nunique().reindex(seasons, fill_value=0)


def enforce(events: pd.DataFrame, effort: pd.Series, ledger: Ledger) -> pd.DataFrame:
    """Put her days seen that season on each sighting. They cannot exceed the effort."""
    events = events.assign(effort=events["season"].map(effort))
    idle = events["seen"] & (events["effort"] == 0) & (events["season"] > events["marked_season"])
    reason = "seen in a season whose effort is 0; correct the date or the effort"
    events = ledger.remove(events, idle & ~events["marking"], "dropped", reason, "season")
    events["seen"] &= ~idle
    seen = events[events["seen"]].groupby(["animal", "season"])
    stated = seen["days"].transform("max")
    events["days"] = stated.fillna(seen["day"].transform("nunique"))
    excess = (events["days"] > events["effort"]) & (events["season"] > events["marked_season"])
    reason = "seen on more days than the season's effort; counted as the effort"
    ledger.correct(events, excess, reason, "days", faulty=True)
    return events.assign(days=events["days"].mask(excess, events["effort"]))
