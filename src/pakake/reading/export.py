"""Read all of a study's tables."""

from dataclasses import dataclass, field

import pandas as pd

from pakake.config.data import ANIMAL_TABLES, TABLE_COLUMNS, Data
from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.limits import MAX_ROWS
from pakake.reading import occasions
from pakake.reading._further import further_cells
from pakake.reading.records import Reading, add_fault, to_records
from pakake.reading.series import read_series
from pakake.reading.sheets import Sheet, read_sheets

_COVARIATES = ("season_covariates", "animal_covariates")
_IDENTITY = ("animal_id", "brand", "chip", "tag_number")


@dataclass
class Export:
    """Typed records: either taggings and sightings, or histories."""

    ledger: Ledger = field(default_factory=Ledger)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    occasions: list[int] = field(default_factory=list)  # seasons that a wide layout spans
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)  # in place of the files so named
    further: list[pd.DataFrame] = field(default_factory=list)  # cells of columns that are not ours

    def has_column(self, name: str, *tables: str) -> bool:
        return any(
            column["name"] == name
            for reading in self.readings
            if reading.table in tables
            for column in reading.columns
        )


def read_export(data: Data, export: Export | None = None) -> Export:
    """Fill in an export. Pass one in to see how far reading got if it fails."""
    export = Export() if export is None else export
    for table in ANIMAL_TABLES:
        parts = [_read(sheet, data, export) for sheet in read_sheets(data, table, export.frames)]
        if parts:
            export.tables[table] = _without_repeats(pd.concat(parts, ignore_index=True), export)
    if "events" in export.tables:
        _split_events(export)
    for table in _COVARIATES:
        parts = [
            _covariates(sheet, data, export) for sheet in read_sheets(data, table, export.frames)
        ]
        if parts:
            export.tables[table] = pd.concat(parts, ignore_index=True)
    for table in (name for name in TABLE_COLUMNS if name not in (*ANIMAL_TABLES, *_COVARIATES)):
        series, readings = read_series(data, table, export.frames)
        if series is not None:
            export.tables[table] = series
            export.readings += readings
    return export


def _read(sheet: Sheet, data: Data, export: Export) -> pd.DataFrame:
    if len(export.ledger) + len(sheet.cells) > MAX_ROWS:
        raise PakakeError(f"{sheet.place} takes the export over the limit of {MAX_ROWS:,} rows.")
    wide = occasions.season_columns(sheet) if sheet.table == "histories" else {}
    folded = "ch" in sheet.columns or (len(wide) > 1 and "season" not in sheet.columns)
    time = "season" if sheet.table == "histories" else "date"
    if not folded:
        sheet.require(*(_IDENTITY if time == "date" else _IDENTITY[:1]))
        sheet.require(time)
    if sheet.table == "events" and "event" not in data.constants.get("events", {}):
        sheet.require("event")
    if "left_tag" in sheet.columns or "right_tag" in sheet.columns:
        sheet.require("left_tag")
        sheet.require("right_tag")
    records, reading = to_records(sheet, data, export.ledger)
    export.readings.append(reading)
    occasion_headings = {sheet.header[position] for position in wide.values()} if folded else ()
    reading.ignored = [heading for heading in reading.ignored if heading not in occasion_headings]
    if sheet.table != "sightings":
        export.further.append(further_cells(sheet, records, reading.ignored))
    if folded:
        records, seasons = occasions.unfold(sheet, records, data.occasions, export.ledger)
        export.occasions = sorted({*export.occasions, *seasons})
        reading.form += f"; {len(seasons)} occasions a row"
    add_fault(records, records[time].isna(), f"no {time}; fill it in")
    return records


def _covariates(sheet: Sheet, data: Data, export: Export) -> pd.DataFrame:
    sheet.require(*TABLE_COLUMNS[sheet.table])
    records, reading = to_records(sheet, data, export.ledger)
    export.further.append(further_cells(sheet, records, reading.ignored))
    reading.ignored = []
    export.readings.append(reading)
    return records


def _without_repeats(records: pd.DataFrame, export: Export) -> pd.DataFrame:
    repeated = records.drop(columns="source").duplicated()
    return export.ledger.remove(records, repeated, "duplicate", "repeats an earlier row")


def _split_events(export: Export) -> None:
    events = export.tables.pop("events")
    ignored = events["event"] == "ignore"
    events = export.ledger.remove(events, ignored, "filtered", "an event mapped to ignore").copy()
    add_fault(events, events["event"].isna(), "no event; fill it in")
    events.loc[events["event"] == "death", "dead"] = 1.0
    marking = events["event"] == "tagging"
    export.tables |= {"taggings": events[marking], "sightings": events[~marking]}
