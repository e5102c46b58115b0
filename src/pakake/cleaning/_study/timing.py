"""When each animal was searched for, and how far apart the occasions are."""

import pandas as pd

from pakake.config.data import Occasions
from pakake.errors import PakakeError
from pakake.reading.export import Export
from pakake.study import Study

_KEY = "data.occasions.intervals"


def with_searches(
    records: pd.DataFrame, events: pd.DataFrame, export: Export, effort: pd.Series
) -> pd.DataFrame:
    """With the column `searched`, if a dot excuses some animal from a season that has effort."""
    rows = export.tables.get("histories")
    if rows is None or "not_searched" not in rows:
        return records
    dotted = rows[["source", "not_searched"]].dropna().drop_duplicates()
    dotted = dotted.merge(events[["source", "animal_id"]].drop_duplicates())
    pairs = dotted.assign(season=dotted["not_searched"].str.split()).explode("season")
    keys = ["animal_id", "season"]
    excused = pd.MultiIndex.from_frame(records[keys]).isin(
        pd.MultiIndex.from_frame(pairs[keys].astype({"season": int}))
    )
    # Another row of hers may have a sighting in that season.
    excused &= (records["days_seen"] == 0) & (records["season"].map(effort) > 0)
    excused &= ~records["released"]
    return records.assign(searched=~excused) if excused.any() else records


def with_intervals(study: Study, settings: Occasions, occasions: list[int]) -> Study:
    """`occasions` are those of the file, of which the study may use only some."""
    if settings.intervals is None:
        return study
    occasions = occasions or study.seasons
    # The last of MARK's live-dead pairs has an interval too.
    wanted = len(occasions) - (not settings.live_dead)
    by_season = dict(zip(occasions, settings.intervals, strict=False))
    counts = (wanted, len(occasions) - 1)
    if len(settings.intervals) not in counts or not by_season.keys() >= set(study.seasons[:-1]):
        raise PakakeError(
            f"{_KEY} has {len(settings.intervals)} values, but the data's {len(occasions)} "
            f"occasions ({occasions[0]} to {occasions[-1]}) need {wanted}. Give the years from "
            "each occasion to the next."
        )
    intervals = [by_season[season] for season in study.seasons[:-1]]
    if set(intervals) == {1}:
        return study
    if study.has_ages or any(one.breeders for one in study.definitions.values()):
        raise PakakeError(
            f"{_KEY} is for studies of survival alone, and these animals have "
            f"{'ages' if study.has_ages else 'breeding states'}, which go by whole seasons. Remove "
            "it, and give each missing season instead: as a dot in every history, or with 0 days "
            "in data.effort. In a table headed by seasons, just leave its column out."
        )
    note = (
        "The occasions are not a year apart, so seasons number the occasions and are not calendar "
        "years. Survival is for one year. Every other rate, such as tag loss or movement, is for "
        "one interval, whatever its length."
    )
    return study.model_copy(update={"intervals": intervals, "notes": [*study.notes, note]})
