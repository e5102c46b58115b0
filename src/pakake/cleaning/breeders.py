"""Code breeding state from statuses."""

from collections.abc import Iterable

import pandas as pd

from pakake.ledger import Ledger
from pakake.reading.values import fold

# Only some studies have these, or only some models need them.
_FURTHER = ("tagged_season", "found_dead", "site", "site_days", "searched")


def has_status(statuses: pd.Series, definition: Iterable[str]) -> pd.Series:
    """Whether each cell, of statuses joined by bars, has any of those in `definition`."""
    wanted = set(map(fold, definition))
    return statuses.isin([s for s in statuses.dropna().unique() if wanted & set(s.split("|"))])


def without_young_breeders(
    events: pd.DataFrame, statuses: Iterable[str], first_age: int, conventions: str, ledger: Ledger
) -> pd.DataFrame:
    """Clear breeding statuses that the model gives no chance.

    The appendix conventions let a juvenile breed, but she then dies: so only in her last season.
    """
    young = has_status(events["status"], statuses) & (events["age"] < first_age)
    if conventions == "appendix":
        last = events["season"] == events.groupby("animal")["season"].transform("max")
        young &= ~last | (events["age"] == 0)
    reason = f"a breeder younger than {first_age}; read as a non-breeder"
    ledger.correct(events, young, reason, "animal_id", setting="age_classes")
    return events.assign(status=events["status"].mask(young))


def code_breeders(records: pd.DataFrame, definition: Iterable[str]) -> pd.DataFrame:
    """Histories under one definition. `bred` is null in a season when she was not seen."""
    known = (records["days_seen"] > 0) | records["released"]
    bred = has_status(records["statuses"], definition).astype("Int64").where(known)
    columns = ["animal_id", "season", "age", "mark", "released", "days_seen", "bred", "tags"]
    further = [name for name in _FURTHER if name in records]
    return records.assign(bred=bred)[[*columns, "segment", *further]]
