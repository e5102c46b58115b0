"""The number of sighting occasions in each season."""

import pandas as pd

from pakake._texts import first_row
from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.reading.export import Export
from pakake.study import ONE_OCCASION


def by_season(
    export: Export, events: pd.DataFrame, field_days: pd.DataFrame, seasons: list[int]
) -> tuple[pd.Series, str, list[str]]:
    """The effort, where it came from, and anything that the user should know."""
    dated, notes = "histories" not in export.tables, []
    if "effort" not in export.tables:
        handled = events.loc[events["seen"] & events["marking"] & dated, ["season", "day"]]
        days = pd.concat([field_days, handled]).groupby("season")["day"].nunique()
        if (events["days"] > 1).any():
            notes.append(
                "The histories give days seen, but there is no effort table to compare them with, "
                "so each season counts as seen or not. Setting: give data.effort to use the days."
            )
        return days.reindex(seasons, fill_value=0), "dates" if dated else ONE_OCCASION, notes

    table = export.tables["effort"]
    resighted = events[events["seen"] & (events["season"] > events["marked_season"])]
    if record := first_row(resighted[~resighted["season"].isin(table.index)]):
        raise PakakeError(
            f"{export.ledger.where(record.source)}: a sighting in season {record.season}, which "
            "the effort table does not list. Add that season's days to the table, correct the "
            "date, or set study.last_season."
        )
    days = table["days"].reindex(seasons, fill_value=0).astype(int)
    if empty := sorted({s for s in seasons[1:] if days[s]} - set(resighted["season"].unique())):
        notes.append(
            f"The effort table lists days in {', '.join(map(str, empty))}, but no animal of "
            "the study was resighted then. Check that no sightings are missing."
        )
    if dated or export.has_column("days_seen", "histories"):
        return days, "table", notes
    return days.clip(upper=1), ONE_OCCASION, notes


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
