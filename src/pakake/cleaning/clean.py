"""The cleaning rules, in the order that they apply."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pakake._sweeps import sweeps_of
from pakake._texts import among
from pakake.cleaning import animals, breeders, effort, releases, series, tag_counts
from pakake.cleaning._study import (
    covariates,
    deaths,
    identities,
    meanings,
    sites,
    suspicions,
    timing,
)
from pakake.cleaning._study.statuses import doubt_unmentioned_statuses, seasons_without_status
from pakake.cleaning.events import from_field_records, from_histories
from pakake.cleaning.seasons import study_seasons
from pakake.config.data import Data, Selection
from pakake.config.schema import Cleaning
from pakake.errors import PakakeError
from pakake.reading.export import Export
from pakake.study import ONE_OCCASION, Definition, Study


@dataclass
class Cleaned:
    """The tables that cleaning gives, and the facts about them in `study`."""

    study: Study
    records: pd.DataFrame  # histories, with statuses not yet coded as breeding
    animals: pd.DataFrame
    sightings: pd.DataFrame  # those in use, with their comments
    ledger: pd.DataFrame
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)  # see Study.covariates
    sources: pd.DataFrame = field(default_factory=pd.DataFrame)  # the animal of each input row


def clean(export: Export, config: Cleaning) -> Cleaned:
    """Turn an export into histories. Each row that is changed or left out goes in its ledger."""
    data, selection = config.data, config.study
    ledger = export.ledger
    statuses = [status for listed in config.breeder_definitions.values() for status in listed]
    is_breeding = partial(breeders.has_status, definition=statuses)
    sweeps_of(ledger).kinds["breeding records"] = "status", is_breeding
    if "histories" in export.tables:
        events, field_days = from_histories(export, data, selection)
    else:
        events, field_days = from_field_records(export, selection)
    if data.named_for_start is None:
        export.warnings += suspicions.yearlings_only(events, "histories" not in export.tables)
        export.warnings += suspicions.years_for_seasons(export, selection)
    _require_rows(events, export, data)
    everyone = events
    meanings.doubt_meanings(export, events, data)
    identities.doubt_identities(export, events)
    events = events.assign(animal=pd.factorize(events["animal_id"], sort=True)[0])
    events = animals.with_sex_and_birth(events, selection, ledger)
    others = everyone[~everyone["source"].isin(events["source"])]
    events = animals.without_contradictions(events, selection.max_age, ledger)
    _require_rows(events, export, data)
    dated = pd.concat([part[["source", "season"]] for part in (events, others)])
    further, occasions = config.further_columns, export.occasions
    if data.occasions.live_dead and occasions:
        # The last pair's deaths end an interval that only a model of recoveries has.
        dated = dated[dated["season"] <= occasions[-1]]
        if "found_dead" in further:
            occasions = [*occasions, occasions[-1] + 1]
    seasons = study_seasons(dated, occasions, selection, ledger)
    events = animals.select(events, seasons, selection, ledger)
    register = animals.register(events)
    selected = events
    dead = events[events["dead"]]
    events = animals.living(events, ledger)

    # Handling an older animal in the field is a sighting of her.
    events["seen"] = events["in_field"] & ~(events["marking"] & (events["age"] == 0))
    events["seen"] &= events["season"] >= seasons[0]
    sites.restrict_effort(export, selection.sites)
    days, source, notes = effort.by_season(export, events, field_days, seasons)
    if source == ONE_OCCASION:
        events["days"] = 1.0
    events["stated_days"] = events["days"]
    events = releases.entered(effort.enforce(events, days, ledger), seasons[0], ledger)
    animals.require_some(events, _filters(selection))

    events = events.sort_values(["animal", "day"])
    events = tag_counts.settle(events, ledger)
    suspicions.note_joined_statuses(events, statuses, ledger)
    events = breeders.without_young_breeders(
        events, statuses, config.first_breeding_age, config.conventions, ledger
    )
    male = (events["sex"] == "M") & breeders.has_status(events["status"], statuses)
    reason = "a male with a breeder's status; read as a non-breeder"
    ledger.correct(events, male, reason, "animal_id", setting="data.codes.sex")
    events = events.assign(status=events["status"].mask(male))
    records = releases.lay_out(events, seasons[-1])
    coding = export, events, statuses, config.first_breeding_age
    doubt_unmentioned_statuses(*coding)
    facts: dict[str, Any] = {"seasons_without_status": seasons_without_status(*coding)}
    recovered = np.zeros(0, int)
    records["tagged_season"] = _tagged_seasons(records, events)
    records = timing.with_searches(records, events, export, days)
    if "searched" in records:
        facts["not_searched"] = int((~records["searched"]).sum())
        notes.append(
            f"{facts['not_searched']:,} animal-seasons are read as not searched for. Setting: if "
            'a dot in a history means not seen, add ".": {seen: false} to data.occasions.codes.'
        )
    if "found_dead" in further:
        records, recovered = deaths.with_deaths(records, dead)
        facts["recoveries"] = int(records["found_dead"].sum())
    if "site" in further:
        records, of_sites = sites.with_sites(
            records, events, export, field_days, (days, source), config, notes
        )
        facts |= of_sites
    entering = records["animal_id"].drop_duplicates()
    described, values, used = covariates.gather(export, selected, entering, seasons)
    used = np.concatenate([events["source"].unique(), used, recovered])
    resighted = events["seen"] & ~events["marking"]
    sightings = events.loc[resighted, ["animal_id", "season", "day", "comment"]]
    sightings = sightings.assign(**ledger.places(events["source"][resighted].to_numpy()))
    sightings = sightings.astype({"file": "category", "sheet": "category"})
    unsexed = events["animal_id"][events["sex"].isna()].nunique()
    if unsexed and (events["sex"] == "M").any():
        notes.append(f"The {unsexed:,} animals whose sex is not recorded are taken to be female.")
    suspicions.doubt_sweeping_rules(export)
    study = Study(
        seasons=seasons,
        effort=days.tolist(),
        effort_source=source,
        simulated=data.simulated,
        has_comments=bool(sightings["comment"].notna().any()),
        sexes=sorted(events["sex"].dropna().unique()),
        **series.describe(export, register, seasons, notes),
        notes=notes,
        warnings=export.warnings,
        covariates=described,
        **facts,
        **_describe(records, config, events["animal_id"][events["sex"] == "M"]),
    )
    study = timing.with_intervals(study, data.occasions, export.occasions)
    sources = selected[["source", "animal_id"]]
    return Cleaned(study, records, register, sightings, ledger.close(used), values, sources)


def require_fit_for_analysis(cleaned: Cleaned, export: Export, settings: Cleaning) -> None:
    """Raise PakakeError if too many rows are unusable, or if no animal is resighted.

    It is kept apart from cleaning, so that the ledger can be written before the run stops.
    """
    export.ledger.require_usable(cleaned.ledger, settings.data.max_unusable_share)
    if not cleaned.study.resightings:
        raise PakakeError(
            "No animal is seen after the season of her release, so there is nothing to estimate. "
            f"Check {_filters(settings.study)}."
        )


def _require_rows(events: pd.DataFrame, export: Export, data: Data) -> None:
    if events.empty:
        waiting = [t["source"] for name, t in export.tables.items() if name.endswith("_covariates")]
        lines = export.ledger.close(np.concatenate([events["source"], *waiting]).astype(int))
        export.ledger.require_usable(lines, data.max_unusable_share)
        places = " and ".join(reading.place for reading in export.readings)
        raise PakakeError(f"No row of {places} is left to use.\n{export.ledger.commonest(lines)}")


def _filters(selection: Selection) -> str:
    keys = ("first_season", "last_season", "field_season", "sites", "sex", "min_age")
    used = [f"study.{key}" for key in keys if getattr(selection, key) is not None]
    return ", ".join(used) or "the ids and dates in the data"


def _describe(records: pd.DataFrame, config: Cleaning, males: pd.Series) -> dict[str, Any]:
    resighted = records[(records["days_seen"] > 0) & ~records["released"]]
    codings = {
        name: breeders.has_status(records["statuses"], statuses)
        for name, statuses in config.breeder_definitions.items()
    }
    definitions = {}
    for name, coding in codings.items():
        first = next(other for other in codings if codings[other].equals(coding))
        definitions[name] = Definition(
            statuses=list(config.breeder_definitions[name]),
            breeders=int(coding.sum()),
            same_as=None if first == name else first,
        )
    has_ages = bool(records["age"].notna().all())
    ages = records["age"].fillna(0).to_numpy(int) * has_ages
    known_alive = records["released"] | (records["days_seen"] > 0)
    at_risk = ~records["released"].shift(-1, fill_value=True)
    followed = ages[known_alive & at_risk]
    females = ages[known_alive & at_risk & ~among(records["animal_id"], males)]
    noted = records["statuses"].dropna().unique()
    return {
        "animals": records["animal_id"].nunique(),
        "resightings": len(resighted),
        "has_ages": has_ages,
        "has_tag_counts": bool(resighted["tags"].notna().any()),
        **_tag_evidence(records, resighted),
        "max_age": config.study.max_age,
        "oldest_age": int(ages.max()),
        "youngest_followed": int(followed.min(initial=ages.max())),
        "oldest_followed": int(followed.max(initial=0)),
        "ages_at_risk": np.unique(ages[at_risk]).tolist(),
        "female_ages": (females.min(initial=1), females.max(initial=0)) if len(males) else None,
        "marks": sorted(records["mark"].unique()),
        "statuses": sorted({status for joined in noted for status in joined.split("|")}),
        "definitions": definitions,
    }


def _tag_evidence(records: pd.DataFrame, resighted: pd.DataFrame) -> dict[str, Any]:
    """Chips tell of lost tags only if some animal with none has been identified by her chip."""
    counted = resighted[resighted["tags"].notna()]
    chips_are_read = ((counted["mark"] == "chip") & (counted["tags"] == 0)).any()
    telling = ["brand", "chip"] if chips_are_read else ["brand"]
    return {
        "known_by_tags_alone": resighted["animal_id"][~resighted["mark"].isin(telling)].nunique(),
        "witnesses_of_tag_loss": counted["animal_id"][counted["mark"].isin(telling)].nunique(),
        "has_double_tags": bool((records["tags"] == 2).any()),
    }


def _tagged_seasons(records: pd.DataFrame, events: pd.DataFrame) -> pd.Series:
    """For each record, when she got the tags that she has in that history."""
    first = events["season"] == events["marked_season"]
    tagged = events.loc[events["marking"] & (events["retagged"] | first), ["animal_id", "season"]]
    released = records.loc[records["released"], ["animal_id", "season"]].reset_index()
    pairs = released.merge(tagged, on="animal_id", suffixes=("", "_tagged"))
    latest = pairs.query("season_tagged <= season").groupby("index")["season_tagged"].max()
    return latest.reindex(records.index).ffill().astype(int)
