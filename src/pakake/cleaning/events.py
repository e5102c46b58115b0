"""Bring either kind of export to one table of markings, sightings and deaths.

Each event has `source`, `animal_id`, `season`, `day` (its order in time), `marking`, `dead`,
`in_field` (at a study site in the field season), `days`, `tags`, `status` and `comment`.
Markings also have `mark`, `retagged`, `on_site`, `sex`, `birth_season` and `said_pup`.
"""

import numpy as np
import pandas as pd

from pakake._texts import among
from pakake.cleaning import identity
from pakake.cleaning._study import suspicions
from pakake.cleaning._study.identities import match_ids
from pakake.cleaning.seasons import in_field_season, season_of
from pakake.config.data import Data, Selection
from pakake.errors import PakakeError, listing, suggestion
from pakake.ledger import Ledger
from pakake.reading.export import Export
from pakake.reading.values import MARKS, UNKNOWN_BIRTH, fold

_COLUMNS = [
    *("source", "animal_id", "season", "day", "marking", "dead", "in_field", "days", "tags"),
    *("status", "comment", "mark", "retagged", "on_site", "sex", "birth_season", "removed"),
    *("site", "said_pup"),
]
_WHEN_AND_WHERE = ["season", "day", "site"]


def from_field_records(export: Export, selection: Selection) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events, and the season, day and site of any animal's live sightings in the field."""
    ledger = export.ledger
    _require_sites(export, selection, "sightings", "events")
    taggings = _placed(export.tables["taggings"], selection)
    sightings = export.tables["sightings"]
    if "deaths" in export.tables:
        sightings = pd.concat([sightings, export.tables["deaths"]], ignore_index=True)
    sightings = _placed(sightings, selection)
    _require_days(sightings, export)
    taggings["on_site"] |= taggings["site"].isna()
    taggings["in_field"] = taggings["on_site"] & taggings["in_season"]
    dead = [table[table["dead"] == 1] for table in (taggings, sightings)]
    deaths = pd.concat(dead, ignore_index=True)
    export.warnings += suspicions.cut_fieldwork(taggings, sightings, selection)
    taggings = _usable(_without_assumed_births(taggings), ledger)
    taggings = identity.name_tagged_animals(taggings, ledger, deaths)

    sightings = _usable(_in_field_or_dead(sightings, selection, ledger), ledger)
    field_days = sightings.loc[sightings["dead"] != 1, _WHEN_AND_WHERE].drop_duplicates()
    sightings = identity.identify(sightings, taggings, selection.max_age, ledger)

    other_mark = [taggings["brand"].notna(), taggings["chip"].notna()]
    taggings["mark"] = np.select(other_mark, [MARKS.index("brand"), MARKS.index("chip")], 0)
    tagged = taggings["tags"].notna() | taggings["tag_number"].notna()
    taggings["retagged"] = tagged | (taggings["mark"] == 0)
    return _joined(taggings, sightings), field_days


def from_histories(
    export: Export, data: Data, selection: Selection
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events, and the seasons in which any animal was resighted in the field.

    A history's first row is its release, wherever that was. A better mark or a retagging is a
    later marking.
    """
    ledger = export.ledger
    _require_sites(export, selection, "histories")
    rows = export.tables["histories"]
    if "deaths" in export.tables:
        rows = pd.concat([rows, _deaths_as_history_rows(export, selection)], ignore_index=True)
    rows = rows.assign(day=rows["season"], in_season=True, days=rows["days_seen"])
    rows["on_site"] = rows["in_field"] = _on_site(rows, selection)
    if not data.released_as_pups:
        rows["birth_season"] = rows["birth_season"].fillna(UNKNOWN_BIRTH)
    rows = _without_assumed_births(rows)
    irrelevant = rows["fault"].notna() & ~rows["on_site"] & rows["site"].notna()
    rows = _usable(ledger.remove(rows, irrelevant, "filtered", "at another site", "site"), ledger)
    rows = ledger.remove(rows, rows["animal_id"].isna(), "dropped", "no id; fill it in")
    rows = _from_first_capture(_one_id_each(rows, ledger), export)
    first = rows["season"] == rows.groupby("animal_id")["season"].transform("min")
    unseen = (rows["days"] == 0) & ~first & (rows["dead"] != 1)
    rows = ledger.remove(rows, unseen, "filtered", "seen on no day").sort_values(["season", "mark"])

    animals = rows.groupby("animal_id")
    first = rows["season"] == animals["season"].transform("min")
    # A mark that is blank at first and given later was not necessarily new.
    rows["mark"] = rows["mark"].fillna(animals["mark"].transform("first")).fillna(0)
    best = rows.groupby("animal_id")["mark"].cummax()
    better = best > best.groupby(rows["animal_id"]).shift()
    living = (rows["dead"] != 1).groupby([rows["animal_id"], rows["season"]]).transform("any")
    rows["retagged"] = (first & ~(living & (rows["dead"] == 1))) | (rows["retagged"] == 1)
    # Any row may state her sex or birth season, so early rows are filtered later.
    sightings = _in_field_or_dead(rows, selection.model_copy(update={"first_season": None}), ledger)
    resighted = rows[~first & rows["on_site"] & (rows["dead"] != 1)]
    markings = rows[rows["retagged"] | better]
    markings = markings.assign(on_site=markings["on_site"] | markings["site"].isna())
    return _joined(markings, sightings), resighted[_WHEN_AND_WHERE].drop_duplicates()


def _deaths_as_history_rows(export: Export, selection: Selection) -> pd.DataFrame:
    ledger, histories = export.ledger, export.tables["histories"]
    deaths = _usable(export.tables["deaths"], ledger)
    deaths = deaths.assign(season=season_of(deaths["date"], selection.season_start))
    known = match_ids(deaths["animal_id"], histories["animal_id"].dropna())
    reason = "unknown animal: no history has this id; correct it"
    deaths = ledger.remove(deaths, known.isna(), "dropped", reason, "animal_id")
    late = deaths["season"] > max([*export.occasions, histories["season"].max()])
    deaths = ledger.remove(deaths, late, "filtered", "after the last season", "season")
    return deaths[["source", "season", "dead"]].assign(animal_id=known)


def _require_days(sightings: pd.DataFrame, export: Export) -> None:
    undated = sightings["source"][sightings["undated"] & (sightings["dead"] != 1)]
    if len(undated) and "effort" in export.tables:
        raise PakakeError(
            f"{export.ledger.where(undated.iloc[0])}: this sighting has a season and no date, so "
            "her days seen cannot be compared with the days of effort. Give dates, or remove "
            "data.effort."
        )


def _from_first_capture(rows: pd.DataFrame, export: Export) -> pd.DataFrame:
    """A release row may say 0 days. But so do the rows of a full grid before she is caught."""
    first = rows["season"] == rows.groupby("animal_id")["season"].transform("min")
    zero = (rows["days"] == 0) & (rows["dead"] != 1)
    starts = first & (rows["season"] != rows["birth_season"])
    if not (zero & starts).any() or zero[starts].all():
        return rows
    where = export.ledger.where(rows["source"][zero & starts].iloc[0])
    if rows["season"][starts].nunique() > 1 or not (zero & ~first).any():
        export.warnings.append(
            f"{(zero & starts).sum():,} histories, the first at {where}, start with 0 days seen,"
            " and that row is read as her release. If she had not yet been caught, remove such"
            " rows."
        )
        return rows
    caught = rows["season"].where(~zero).groupby(rows["animal_id"]).transform("min")
    early = ~(rows["season"] >= caught) & among(rows["animal_id"], rows["animal_id"][starts])
    return export.ledger.remove(rows, early, "filtered", "before she was first seen", "animal_id")


def _without_assumed_births(markings: pd.DataFrame) -> pd.DataFrame:
    """If one of her markings is unusable, the first that is left need not be of a pup."""
    doubtful = markings["animal_id"].isin(markings["animal_id"][markings["fault"].notna()].dropna())
    births = markings["birth_season"]
    return markings.assign(birth_season=births.mask(doubtful & births.isna(), UNKNOWN_BIRTH))


def _one_id_each(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Spellings of an id that agree on birth season are one animal, or a damaged id."""
    cohort = rows.groupby("animal_id")["birth_season"].transform("max").fillna(UNKNOWN_BIRTH)
    spelt = rows["animal_id"].groupby([rows["animal_id"].str.casefold(), cohort]).transform("min")
    reason = "an id that differs from another only in letter case; read as one animal"
    ledger.correct(rows, spelt != rows["animal_id"], reason, "animal_id")
    rows = rows.assign(animal_id=spelt)
    width = spelt.str.len()
    widest = width.groupby([spelt.str.lstrip("0"), cohort]).transform("max")
    stripped = spelt.str.fullmatch(r"\d+") & (width < widest)
    return ledger.remove(rows, stripped, "dropped", identity.LOST_ZEROS, "animal_id")


def _joined(markings: pd.DataFrame, sightings: pd.DataFrame) -> pd.DataFrame:
    parts = [markings.assign(marking=True), sightings.assign(marking=False, retagged=False)]
    events = pd.concat([part[part.columns.intersection(_COLUMNS)] for part in parts])
    events = events.reindex(columns=_COLUMNS).reset_index(drop=True)
    return events.assign(
        season=events["season"].astype(int),
        dead=events["dead"] == 1,
        removed=events["removed"] == 1,
        said_pup=events["said_pup"] == 1,
        comment=events["comment"].astype("str"),
    )


def _placed(records: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """A record with a season and no date is put on the season's first day, or a death on its last,
    so that it contradicts no other."""
    day, season = records["date"], season_of(records["date"], selection.season_start)
    undated = pd.Series(records.get("date_is_season", 0), records.index) == 1
    if undated.any():
        first, next_first = (_first_days(season[undated] + n, selection) for n in (0, 1))
        day = day.mask(undated, first.mask(records["dead"] == 1, next_first - 1))
    return records.assign(
        day=day,
        season=season,
        undated=undated,
        on_site=_on_site(records, selection),
        in_season=in_field_season(day, selection.field_season) | day.isna() | undated,
    )


def _first_days(seasons: pd.Series, selection: Selection) -> pd.Series:
    month, day = map(int, selection.season_start.split("-"))
    years = seasons - (selection.season_start != "01-01")
    months = pd.to_datetime(pd.DataFrame({"year": years, "month": month, "day": 1}))
    return (months - pd.Timestamp(0)).dt.days + day - 1


def _on_site(records: pd.DataFrame, selection: Selection) -> pd.Series:
    if selection.sites is None:
        return pd.Series(True, records.index)
    wanted = set(map(fold, selection.sites))
    return records["site"].isin([s for s in records["site"].dropna().unique() if fold(s) in wanted])


def _in_field_or_dead(records: pd.DataFrame, selection: Selection, ledger: Ledger) -> pd.DataFrame:
    """A death matters wherever and whenever it is found."""
    records = records.assign(in_field=records["on_site"] & records["in_season"])
    late = records["season"] > (selection.last_season or np.inf)
    records = ledger.remove(records, late, "filtered", "after the last season", "season")
    early = records["season"] < (selection.first_season or -np.inf)
    for outside, action, reason, value in (
        (early, "filtered", "before the first season", "season"),
        (~records["on_site"] & records["site"].notna(), "filtered", "at another site", "site"),
        (~records["in_season"], "filtered", "outside the field season", None),
        (~records["on_site"], "dropped", "no site; fill it in", None),
    ):
        outside = outside.loc[records.index] & (records["dead"] != 1)
        records = ledger.remove(records, outside, action, reason, value)  # type: ignore[arg-type]
    return records


def _usable(records: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    faulty = records["fault"].notna()
    return ledger.remove(records, faulty, "dropped", records["fault"], "fault_value")


def _require_sites(export: Export, selection: Selection, *tables: str) -> None:
    if selection.sites is None:
        return
    if not (export.has_column("site", *tables) or export.tables[tables[0]]["site"].notna().any()):
        raise PakakeError(
            f"study.sites is {listing(selection.sites)}, but the {tables[0]} have no 'site' "
            "column. Map it in data.columns, or remove study.sites."
        )
    present = {fold(site): site for site in export.tables[tables[0]]["site"].dropna().unique()}
    for site in selection.sites:
        if fold(site) not in present:
            raise PakakeError(
                f"study.sites: no sighting is at '{site}'. {suggestion(site, present.values())}"
            )
