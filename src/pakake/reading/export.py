"""Read all of a study's tables."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from pakake.config.data import ANIMAL_TABLES, TABLE_COLUMNS, Data
from pakake.errors import PakakeError, listing
from pakake.ledger import Ledger
from pakake.limits import MAX_ROWS
from pakake.reading import occasions, values
from pakake.reading._tables import counts, dated_deaths, former_ids, unread
from pakake.reading._tables.absences import says_if_seen, without_absences
from pakake.reading._tables.animals import fill_from_animals
from pakake.reading._tables.columns import COVARIATE_TABLES, further_cells
from pakake.reading._tables.doubts import (
    Doubt,
    UnreadColumn,
    confirm,
    unread_columns,
    warn_of_doubt,
)
from pakake.reading._tables.ids import IDENTITY, doubts_of_ids, without_unmarked
from pakake.reading._tables.numbers import outlier
from pakake.reading._tables.series_rows import SITE_EFFORT, checked_rows, indexed_series
from pakake.reading._tables.spellings import DEAD
from pakake.reading.records import Reading, add_fault, to_records
from pakake.reading.sheets import Sheet, read_sheets

_RECORD_TABLES = (*ANIMAL_TABLES, "deaths")


@dataclass
class Export:
    """Typed records: either taggings and sightings, or histories."""

    ledger: Ledger = field(default_factory=Ledger)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    occasions: list[int] = field(default_factory=list)  # seasons that a wide layout spans
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)  # in place of the files so named
    further: list[pd.DataFrame] = field(default_factory=list)  # cells of columns that are not ours
    sheets: list[tuple[int, Sheet]] = field(default_factory=list)  # each after its first source
    warnings: list[str] = field(default_factory=list)  # of what may have been misread
    _unread: list[UnreadColumn] = field(default_factory=list)
    _confirmed: tuple[str, ...] = ()  # the setting data.confirmed

    def has_column(self, name: str, *tables: str) -> bool:
        """Whether any sheet of these tables gave this column, as read or as a constant."""
        return any(
            column["name"] == name
            for reading in self.readings
            if reading.table in tables
            for column in reading.columns
        )


def read_export(data: Data, export: Export | None = None) -> Export:
    """Fill in an export. Pass one in to see how far reading got if it fails."""
    export = Export() if export is None else export
    confirm(export, data.confirmed)
    for table in _RECORD_TABLES:
        parts = [_read(sheet, data, export) for sheet in read_sheets(data, table, export.frames)]
        if parts:
            export.tables[table] = _without_repeats(pd.concat(parts, ignore_index=True), export)
    for table in COVARIATE_TABLES:
        sheets = read_sheets(data, table, export.frames)
        if parts := [_covariates(sheet, data, export) for sheet in sheets]:
            export.tables[table] = pd.concat(parts, ignore_index=True)
    former_ids.join(export.tables, export.ledger)
    _warn(export, former_ids.doubts(export.tables, unread_columns(export), export.ledger))
    dated_deaths.gather(export.tables)
    if "events" in export.tables:
        _split_events(export, data)
    for table in (name for name in ANIMAL_TABLES if name in export.tables):
        _deaths_among_statuses(export.tables[table], export, "status" in data.codes)
    if "animal_covariates" in export.tables:
        markings = export.tables["taggings" if "taggings" in export.tables else "histories"]
        fill_from_animals(markings, export.tables["animal_covariates"], export.ledger)
    for table in (
        name for name in TABLE_COLUMNS if name not in (*_RECORD_TABLES, *COVARIATE_TABLES)
    ):
        if data.sources(table):
            rows, readings = checked_rows(data, table, export.frames)
            export.tables[table] = indexed_series(rows, table)
            export.readings += readings
            if table == "covariate" and (far := outlier(rows["value"])) is not None:
                where = rows["where"][rows["value"] == far].iloc[0]
                text = f"{where}: {far:g} is far from the other values. If it means none, blank it."
                warn_of_doubt(export, text, f"{far:g}")
            if table == "effort":
                export.tables[SITE_EFFORT] = rows
    _warn(export, unread.doubts_of_parts(export.readings, data))
    export.warnings[:0] = [warning for reading in export.readings for warning in reading.warnings]
    return export


def _read(sheet: Sheet, data: Data, export: Export) -> pd.DataFrame:
    if len(export.ledger) + len(sheet.cells) > MAX_ROWS:
        raise PakakeError(f"{sheet.place} takes the export over the limit of {MAX_ROWS:,} rows.")
    wide = occasions.season_columns(sheet) if sheet.table == "histories" else {}
    folded = "ch" in sheet.columns or (len(wide) > 1 and "season" not in sheet.columns)
    time = "season" if sheet.table == "histories" else "date"
    if not folded:
        sheet.require(*(IDENTITY if time == "date" else IDENTITY[:1]))
        sheet.require(time)
    if sheet.table == "events" and "event" not in data.constants.get("events", {}):
        otherwise = (
            " If each animal's first row is her marking and the rest are sightings, set "
            "data.constants.events: {event: encounter}."
        )
        sheet.require("event", otherwise=otherwise)
    if "left_tag" in sheet.columns or "right_tag" in sheet.columns:
        sheet.require("left_tag")
        sheet.require("right_tag")
    if "dead" not in data.codes:
        dated_deaths.read_dead_as_date(sheet)
    if folded:
        _warn(export, unread.set_aside_columns_of_one_season(sheet, data))
    if "seen" not in data.columns.get(sheet.table, {}) and not says_if_seen(sheet):
        sheet.columns.pop("seen", None)
    dates = [sheet.header[sheet.columns[n]] for n in ("date", "death_date") if n in sheet.columns]
    _warn(export, (doubt for doubt in sheet.doubts if doubt.heading in (None, *dates)))
    histories = [sheet.columns["ch"]] if "ch" in sheet.columns else list(wide.values())
    _warn(export, unread.doubts_of_sheet(sheet, histories if folded else []))
    export.sheets.append((len(export.ledger), sheet))
    records, reading = to_records(sheet, data, export.ledger)
    no_id = data.codes.get("animal_id", {}).get("", ())
    records = without_unmarked(sheet, records, no_id, export.ledger)
    export.readings.append(reading)
    occasion_headings = {sheet.header[position] for position in wide.values()} if folded else ()
    reading.ignored = [heading for heading in reading.ignored if heading not in occasion_headings]
    covariates = [] if sheet.table in ("sightings", "deaths") else reading.ignored
    further = further_cells(sheet, records, covariates, data)
    if sheet.table != "deaths":
        unread_columns(export).extend(unread.columns(sheet, records, reading.ignored))
    for warning, key in doubts_of_ids(sheet, records, folded, export.ledger):
        warn_of_doubt(export, warning, key)
    if folded:
        records, seasons = occasions.unfold(sheet, records, data.occasions, export.ledger, reading)
        owners = records[["record", "animal_id"]].drop_duplicates()
        if sheet.form.startswith("MARK") or sheet.count_columns:
            reading.groups = counts.animals_by_group(sheet)
            further = further.merge(owners.rename(columns={"animal_id": "owner"}))
        records = records.drop(columns="record")
        export.occasions = sorted({*export.occasions, *seasons})
        reading.form += f"; {len(seasons)} occasions a row"
    export.further.append(further)
    add_fault(records, records[time].isna(), f"no {time}; fill it in")
    return without_absences(records, export.ledger) if "seen" in sheet.columns else records


def _warn(export: Export, doubts: Iterable[Doubt]) -> None:
    for doubt in doubts:
        warn_of_doubt(export, doubt.text, doubt.key)


def _covariates(sheet: Sheet, data: Data, export: Export) -> pd.DataFrame:
    sheet.require(TABLE_COLUMNS[sheet.table][0])
    records, reading = to_records(sheet, data, export.ledger)
    if sheet.table == "animal_covariates":
        unread_columns(export).extend(unread.columns(sheet, records, reading.ignored))
    export.further.append(further_cells(sheet, records, reading.ignored, data))
    reading.ignored = []
    export.readings.append(reading)
    return records


def _without_repeats(records: pd.DataFrame, export: Export) -> pd.DataFrame:
    repeated = records.drop(columns="source").duplicated()
    return export.ledger.remove(records, repeated, "duplicate", "repeats an earlier row")


def _split_events(export: Export, data: Data) -> None:
    events = export.tables.pop("events")
    ignored = events["event"] == "ignore"
    events = export.ledger.remove(events, ignored, "filtered", "an event mapped to ignore").copy()
    add_fault(events, events["event"].isna(), "no event; fill it in")
    events.loc[events["event"] == "death", "dead"] = 1.0
    first = _first_encounters(events)
    if not data.released_as_pups:  # nothing says that an animal who was first met was a pup
        births = events["birth_season"]
        events["birth_season"] = births.mask(first & births.isna(), values.UNKNOWN_BIRTH)
    marking = (events["event"] == "tagging") | first
    if marking.all() and events["animal_id"].dropna().duplicated().any():
        export.warnings.append(
            "Every row of data.events is read as a marking, so each resighting is a retagging. If "
            "only an animal's first row is one, set data.constants.events: {event: encounter}."
        )
    export.tables |= {"taggings": events[marking].copy(), "sightings": events[~marking].copy()}


def _first_encounters(events: pd.DataFrame) -> pd.Series:
    """The rows of each animal's first day, among those whose event is 'encounter'."""
    met = events[(events["event"] == "encounter") & events["fault"].isna()]
    tag = met[["tag_colour", "tag_shape"]].fillna("").sum(axis=1).astype("str") + met["tag_number"]
    marks = [f"{kind} " + met[kind].replace(values.PRESENT, None) for kind in ("brand", "chip")]
    animal = met["animal_id"].fillna(marks[0]).fillna(marks[1]).fillna("tag " + tag).str.casefold()
    first = met["date"] == met["date"].groupby(animal).transform("min")
    return first.reindex(events.index, fill_value=False)


def _deaths_among_statuses(records: pd.DataFrame, export: Export, settled: bool) -> None:
    """A status can say that she is dead. One that only mentions a death could be of her pup."""
    statuses = {joined: set(joined.split("|")) for joined in records["status"].dropna().unique()}
    dead = records["status"].isin([s for s, parts in statuses.items() if parts & DEAD])
    reason = "her status says dead, and her dead column does not; correct one"
    add_fault(records, dead & (records["dead"] == 0), reason, records["status"])
    if (dead := dead & records["dead"].isna()).any():
        records.loc[dead, "dead"] = 1.0
    if settled:
        return
    if dead.any():
        first = export.ledger.where(records["source"][dead].iloc[0])
        export.warnings.append(
            f"{dead.sum():,} rows, the first at {first}, have a status that says dead, and are "
            "read as her death. Confirm that with data.codes.status: {dead: dead}, or give it "
            "another name there."
        )
    living = {status for parts in statuses.values() for status in parts - DEAD}
    if unsure := {s for s in living if re.search("dead|died|carcass", s) and "pup" not in s}:
        export.warnings.append(
            f"The status {listing(sorted(unsure))} is read as that of a living animal. If it means "
            "that she is dead, set data.codes.status: {dead: [...]}."
        )
