"""For a model of movement: each animal's one site in each season, and each site's effort."""

from typing import Any

import pandas as pd

from pakake._texts import first_row
from pakake.cleaning.breeders import has_status
from pakake.config.schema import Cleaning
from pakake.errors import PakakeError, listing
from pakake.ledger import Ledger
from pakake.reading._tables.series_rows import SITE_EFFORT
from pakake.reading.export import Export
from pakake.reading.values import fold
from pakake.study import ONE_OCCASION

# The cost of a fit grows with the square of the sites, and so do the rates of movement to estimate.
MOST_SITES = 6
_SEASON = ["animal_id", "season"]


def restrict_effort(export: Export, study_sites: tuple[str, ...] | None) -> None:
    """Leave the sites outside the study out of each season's effort, the most days at any site."""
    rows = export.tables.get(SITE_EFFORT)
    if rows is not None and study_sites and (rows.groupby("season")["days"].nunique() > 1).any():
        within = rows[rows["site"].map(fold, na_action="ignore").isin(list(map(fold, study_sites)))]
        table = export.tables["effort"]
        table["days"] = within.groupby("season")["days"].max().reindex(table.index, fill_value=0)


def with_sites(
    records: pd.DataFrame,
    events: pd.DataFrame,
    export: Export,
    field_days: pd.DataFrame,
    effort: tuple[pd.Series, str],
    config: Cleaning,
    notes: list[str],
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The records with `site` and `site_days`, and what `Study` says of the sites.

    `effort` is the days of each season, and where they came from. If no animal is recorded at two
    sites, there is no movement to estimate, and the records stay as they are.
    """
    placed = events["seen"] | (events["marking"] & events["on_site"])
    events = events[placed & (events["season"] >= events["entry"])]
    spelling = _spellings(events["site"])
    events = events.assign(site=_respelt(events["site"], spelling))
    if not (events.groupby("animal_id")["site"].nunique() > 1).any():
        return records, {}
    chosen = _main_sites(events, config, export.ledger)
    names = sorted(set(chosen["site"]), key=lambda s: (len(s) if s.isdigit() else 0, fold(s)))
    if len(names) < 2:
        return records, {}
    _require_estimable(chosen, names, export.ledger)
    spelling = {fold(name): name for name in names}
    days = _effort(export, events, field_days, *effort, spelling, notes)
    chosen = _within_effort(chosen, days, export.ledger)
    records = records.merge(chosen[[*_SEASON, "site", "site_days"]], how="left")
    records["site_days"] = records["site_days"].fillna(0).astype(int)
    recorded = chosen.sort_values(_SEASON).groupby("animal_id")["site"]
    moves = int((recorded.shift().fillna(chosen["site"]).sort_index() != chosen["site"]).sum())
    return records, {"sites": names, "site_effort": days.to_numpy().tolist(), "moves": moves}


def _require_estimable(chosen: pd.DataFrame, names: list[str], ledger: Ledger) -> None:
    remedy = "choose sites with study.sites, or merge them with data.codes.site"
    if len(names) > MOST_SITES:
        raise PakakeError(
            f"movement: the records have {len(names)} sites ({listing(names)}), and the limit is "
            f"{MOST_SITES}. Correct any misspelt ones, {remedy}."
        )
    seen_again = chosen["season"] < chosen.groupby("animal_id")["season"].transform("max")
    if row := first_row(chosen[~chosen["site"].isin(chosen["site"][seen_again])]):
        raise PakakeError(
            f"{ledger.where(row.source)}: no animal at {row.site} is seen in a later season, so "
            f"movement from there cannot be estimated. Correct the site, {remedy}."
        )


def _spellings(sites: pd.Series) -> dict[str, str]:
    """The commonest spelling of each site, by its folded name."""
    counts = sites.value_counts().sort_index().sort_values(kind="stable")
    return {fold(site): site for site in counts.index}


def _respelt(sites: pd.Series, spelling: dict[str, str]) -> pd.Series:
    known = {site: spelling.get(fold(site)) for site in sites.dropna().unique()}
    return sites.map(known).astype("str")


def _main_sites(events: pd.DataFrame, config: Cleaning, ledger: Ledger) -> pd.DataFrame:
    """Where she was born; or else recorded with a pup; or else seen on most days; or seen last."""
    unplaced = events["site"].isna()
    nowhere = unplaced.groupby([events[key] for key in _SEASON]).transform("all")
    if row := first_row(events[nowhere & (events["season"] == events["entry"])]):
        raise PakakeError(
            f"{ledger.where(row.source)}: movement needs the site at which she enters the study. "
            "Fill it in, or give one for the whole table in data.constants."
        )
    reason = "no site, so a model of movement does not count it; fill it in"
    ledger.correct(events, unplaced & events["seen"], reason, "animal_id", faulty=True)
    events = events[~unplaced]
    definitions = list(config.breeder_definitions.values())
    flags = {
        "born": events["marking"] & (events["age"] == 0),
        "pup": has_status(events["status"], definitions[0]),
        "any_pup": has_status(events["status"], [s for one in definitions for s in one]),
    }
    flagged = events.assign(**flags, day_seen=events["day"].where(events["seen"]))
    visits = flagged.groupby([*_SEASON, "site"], as_index=False).agg(
        dict.fromkeys([*flags, "stated_days", "day", "entry"], "max")
        | {"day_seen": "nunique", "source": "min"}
    )
    visits["site_days"] = visits["stated_days"].fillna(visits["day_seen"])
    visits["site_days"] *= visits["day_seen"] > 0
    ranked = visits.sort_values([*flags, "site_days", "day"], ascending=False, kind="stable")
    chosen = ranked.drop_duplicates(_SEASON).sort_index()
    elsewhere = events.merge(chosen[[*_SEASON, "site"]], "left", indicator=True)["_merge"] != "both"
    reason = "she was mainly at another site that season, which alone a model of movement counts"
    ledger.correct(events, elsewhere.to_numpy(), reason, "site", setting="data.codes.site")
    return chosen


def _effort(
    export: Export,
    events: pd.DataFrame,
    field_days: pd.DataFrame,
    by_season: pd.Series,
    source: str,
    spelling: dict[str, str],
    notes: list[str],
) -> pd.DataFrame:
    """Days by season and site."""
    shape = {"index": by_season.index, "columns": list(spelling.values()), "fill_value": 0}
    later = events[events["seen"] & (events["season"] > events["marked_season"])]
    dated = "histories" not in export.tables
    handled = events[events["seen"] & events["marking"] & dated]
    worked = pd.concat([part[["season", "day", "site"]] for part in (field_days, later, handled)])
    worked = worked.assign(site=_respelt(worked["site"], spelling))
    days = worked.groupby(["season", "site"])["day"].nunique().unstack(fill_value=0)
    days = days.reindex(**shape)
    if "effort" in export.tables:
        if (rows := export.tables.get(SITE_EFFORT)) is not None and rows["site"].nunique() > 1:
            rows = rows.assign(site=_respelt(rows["site"], spelling))
            table = rows.pivot_table("days", "season", "site", "max", fill_value=0).reindex(**shape)
        else:
            table = pd.DataFrame(dict.fromkeys(days.columns, by_season))
            idle = ((table > 0) & (days == 0))[1:].any()
            if idle.any():
                notes.append(
                    f"In some seasons with effort, no animal was seen at "
                    f"{listing(idle.index[idle])}. Setting: if a site was not searched, say "
                    "so with a row for each season and site in the effort table."
                )
        days = table
    return days.clip(upper=1 if source == ONE_OCCASION else None).astype(int)


def _within_effort(chosen: pd.DataFrame, days: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    keys = pd.MultiIndex.from_frame(chosen[["season", "site"]])
    effort = days.stack().reindex(keys).to_numpy()
    excess = (chosen["site_days"] > effort) & (chosen["season"] > chosen["entry"])
    if row := first_row(chosen[excess & (effort == 0)]):
        raise PakakeError(
            f"{ledger.where(row.source)}: a sighting at {row.site} in season {row.season}, for "
            "which the effort table has no days. Add that row to the table, or correct the site."
        )
    reason = "seen on more days than her site's effort; counted as the effort"
    ledger.correct(chosen, excess, reason, "site_days", faulty=True)
    return chosen.assign(site_days=chosen["site_days"].mask(excess, effort))
