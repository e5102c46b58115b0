"""Turn a sheet of text into typed records, noting every cell that cannot be read."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pakake.config.data import TABLE_COLUMNS, Data
from pakake.errors import PakakeError, listing
from pakake.ledger import Ledger, place
from pakake.reading import values
from pakake.reading._tables import columns, spellings
from pakake.reading._tables.ids import IDENTITY
from pakake.reading.dates import date_parser
from pakake.reading.sheets import Sheet


@dataclass(frozen=True)
class Column:
    """How the cells of one of pakake's columns are read."""

    parse: values.Parser
    numeric: bool = False
    essential: bool = False  # an unreadable cell makes the row unusable, not just the cell


_COLUMNS = {
    "animal_id": Column(values.identifier, essential=True),
    "former_id": Column(values.identifier),
    "season": Column(values.season, numeric=True, essential=True),
    "birth_season": Column(values.birth_season, numeric=True, essential=True),
    "site": Column(values.label),
    "sex": Column(values.sex),
    "tags": Column(values.tag_count, numeric=True),
    "left_tag": Column(values.tag_present, numeric=True),
    "right_tag": Column(values.tag_present, numeric=True),
    "brand": Column(values.mark_number),
    "chip": Column(values.mark_number),
    "tag_colour": Column(values.word),
    "tag_shape": Column(values.word),
    "tag_number": Column(values.identifier),
    "other_tag_number": Column(values.identifier),
    "status": Column(values.statuses),
    "dead": Column(values.dead, numeric=True, essential=True),
    "seen": Column(spellings.seen, numeric=True, essential=True),
    "comment": Column(values.label),
    "event": Column(values.event, essential=True),
    "mark": Column(values.mark, numeric=True, essential=True),
    "days_seen": Column(values.count, numeric=True, essential=True),
    "retagged": Column(values.retagged, numeric=True, essential=True),
    "ch": Column(values.label),
    "frequency": Column(values.whole_number, numeric=True, essential=True),
    "days": Column(values.count, numeric=True, essential=True),
    "pups": Column(values.pups, numeric=True, essential=True),
    "value": Column(values.measurement, numeric=True, essential=True),
    "age": Column(values.age, numeric=True, essential=True),
    **dict.fromkeys(("double", "single", "missing"), Column(values.count, True, essential=True)),
}


_DATES = ("date", "death_date")
_CODED = ("status", "sex", "dead", "event", "mark", "retagged", "tags", "site", "seen")
_MOST_CODES = 200  # of one column, in the data check


@dataclass
class Reading:
    """How one sheet was understood, for the data check."""

    table: str
    place: str
    form: str
    header_row: int
    rows: int
    columns: list[dict[str, object]] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # of what may have been misread
    codes: list[dict[str, object]] = field(default_factory=list)  # each text, with its meaning
    file_parts: list[str] = field(default_factory=list)  # the place of each sheet of its file
    groups: dict[str, int] = field(default_factory=dict)  # animals, if each has a column of counts


def to_records(sheet: Sheet, data: Data, ledger: Ledger) -> tuple[pd.DataFrame, Reading]:
    """Records with every column of the table, present or not.

    A row that cannot be used has its reason in `fault`. It stays for now, so that a faulty row
    which the study filters out anyway is not held against the file.
    """
    _require_mapped_columns(sheet, data)
    rows, position = np.unique(sheet.cells.index, return_inverse=True)
    cells = sheet.cells.reset_index(drop=True)
    cells["source"] = ledger.register(sheet.file, sheet.name, rows)[position]
    ignored = [h for i, h in enumerate(sheet.header) if h and i not in sheet.positions_read]
    ignored = [h for h in ignored if not (data.simulated and h == "data")]  # its label
    reading = Reading(
        sheet.table, sheet.place, sheet.form, sheet.header_row, len(rows), [], ignored
    )
    reading.file_parts = [place(sheet.file, name) for name in sheet.file_parts]
    if sheet.stray_rows:
        reading.warnings.append(
            f"{sheet.place}: the header is in row {sheet.header_row}, and {len(sheet.stray_rows)} "
            f"rows above it look like records, from row {sheet.stray_rows[0]} on. They are not "
            "read. Move the header above them."
        )
    repeats = np.all([cells[i] == heading for i, heading in enumerate(sheet.header)], axis=0)
    row_numbers = pd.Series(sheet.cells.index)
    cells = ledger.remove(cells, repeats, "filtered", "the header again")
    totals = cells[0].str.fullmatch(r"(grand )?totals?:?", case=False)
    cells = ledger.remove(cells, totals, "filtered", "a row of totals")

    records = cells[["source"]].assign(fault=None, fault_value=None)
    _note_spilled_cells(sheet, cells, records)
    blanked: dict[str, tuple[pd.Series, str]] = {}
    for name in TABLE_COLUMNS[sheet.table]:
        constant = data.constants.get(sheet.table, {}).get(name, "")
        text = cells[sheet.columns[name]] if name in sheet.columns else None
        if text is None and not constant:
            numeric = name in _DATES or _COLUMNS[name].numeric
            records[name] = pd.Series(np.nan, records.index, dtype=float if numeric else "str")
            continue
        text = pd.Series(constant, records.index, dtype="str") if text is None else text
        distinct = text.drop_duplicates()
        first_rows = dict(zip(distinct.tolist(), row_numbers[distinct.index], strict=True))
        column, how = _column(name, first_rows, sheet, data, reading.warnings.append)
        records[name] = _parse(name, text, column, records, ledger)
        if name in _DATES and (seasons := columns.seasons_for_dates(name, first_rows, sheet, data)):
            records[f"{name}_is_season"] = text.map(dict.fromkeys(seasons, 1.0)).astype(float)
        if name == "birth_season":
            pups = columns.words_for_pup(sheet.table, data)
            if said := [cell for cell in first_rows if values.fold(cell) in pups]:
                records["said_pup"] = text.map(dict.fromkeys(said, 1.0)).astype(float)
        heading = sheet.header[sheet.columns[name]] if name in sheet.columns else "(constant)"
        alike = columns.lookalikes(name, first_rows, column.parse)
        if alike and name not in data.not_missing:
            advice = f"if they are codes, list them in data.not_missing.{name}"
            reading.warnings.append(
                f"{sheet.place}: {listing(alike)} in '{heading}' are not read as codes, though "
                f"they look like its others; {advice}, and if not, set that to []."
            )
            blanked[name] = text.where(text.isin(alike)), advice
        if name in _CODED:
            reading.codes += _meanings(name, heading, text, records[name])
        examples = [cell for cell in distinct.head(7) if cell][:6]
        filled = int(records[name].notna().sum())
        reading.columns.append(
            {"name": name, "heading": heading, "filled": filled, "examples": examples, "how": how}
        )
    if "left_tag" in records:
        records["tags"] = records["tags"].fillna(records["left_tag"] + records["right_tag"])
    if "other_tag_number" in records:
        _pair_tag_numbers(records)
    identity = [name for name in IDENTITY if name in records]
    for name, (text, advice) in blanked.items():
        lost = text.notna() & records[identity].isna().all(axis=1)
        if name in identity:
            add_fault(records, lost, f"{name}: this is read as blank; {advice}", text)
    return records, reading


def _pair_tag_numbers(records: pd.DataFrame) -> None:
    first, second = records["tag_number"], records["other_tag_number"]
    if second.notna().any():
        has_both = first.notna() & second.notna()
        records["tags"] = records["tags"].mask(records["tags"].isna() & has_both, 2)
        records["tag_number"] = first.fillna(second)
        records["other_tag_number"] = second.where(first.notna() & (first != second))


def _meanings(
    name: str, heading: str, text: pd.Series, parsed: pd.Series
) -> list[dict[str, object]]:
    counts, first = text.value_counts().head(_MOST_CODES), text.drop_duplicates()
    meaning = dict(zip(first, parsed[first.index].astype(object).fillna(""), strict=True))
    return [
        {"column": name, "heading": heading, "text": cell, "meaning": meaning[cell], "rows": rows}
        for cell, rows in counts.items()
    ]


def add_fault(records: pd.DataFrame, mask: pd.Series, reason: object, value: object = "") -> None:
    """Mark records as unusable, unless they already are."""
    new = mask & records["fault"].isna()
    if new.any():
        records["fault"] = records["fault"].mask(new, reason)
        records["fault_value"] = records["fault_value"].mask(new, value)


def _require_mapped_columns(sheet: Sheet, data: Data) -> None:
    present = set(map(values.simplify, sheet.header))
    for name, headings in data.columns.get(sheet.table, {}).items():
        if headings and present.isdisjoint(map(values.simplify, headings)):
            raise PakakeError(
                f"{place(sheet.file, sheet.name, sheet.header_row)}: there is no column "
                f"{listing(headings)}, which data.columns.{sheet.table}.{name} names. "
                f"The header has {listing(filter(None, sheet.header), 30)}."
            )


def _note_spilled_cells(sheet: Sheet, cells: pd.DataFrame, records: pd.DataFrame) -> None:
    """In a text file, a cell past the header means that an unquoted delimiter shifted the row."""
    last = max(i for i, heading in enumerate(sheet.header) if heading)
    if not sheet.form.startswith("text") or last + 1 == len(sheet.header):
        return
    beyond = cells[list(range(last + 1, len(sheet.header)))]
    if sheet.columns.get("comment") == last:
        for _, spilled in beyond.items():
            cells[last] = cells[last].where(spilled == "", cells[last] + ", " + spilled)
    else:
        reason = "more cells than the header has; quote the cell that holds a delimiter"
        add_fault(records, (beyond != "").any(axis=1), reason)


def _column(
    name: str, first_rows: dict[str, int], sheet: Sheet, data: Data, warn: Callable[[str], None]
) -> tuple[Column, str]:
    """The parser for one column, given its distinct texts and the user's codes."""
    if name in _DATES:
        seasons = columns.seasons_for_dates(name, first_rows, sheet, data)
        texts = [(row, text) for text, row in first_rows.items() if text not in seasons]
        parse, how = date_parser(
            texts, data.date_format, sheet.place, data.date_origin, data.swap_converted_dates, warn
        )
        how = "a season with no day" if seasons and name == "date" else how
        return Column(lambda t: seasons[t] if t in seasons else parse(t), True, essential=True), how
    column = _COLUMNS[name]
    folded = {values.fold(text): row for text, row in first_rows.items()}
    given = data.codes.get(name) or data.codes.get(name.replace("right_", "left_"), {})
    codes = {values.fold(theirs): ours for ours, texts in given.items() for theirs in texts}
    for ours in given:
        try:
            column.parse(ours)
        except ValueError:
            raise PakakeError(
                f"data.codes.{name}: '{ours}' is not a value of {name}. "
                "Keys are pakake's values, and each lists your codes for it."
            ) from None
    if name in ("left_tag", "right_tag") and "+" in folded:
        codes.setdefault("-", "lost")
    if name in ("brand", "chip"):
        if sheet.table != "sightings":  # there, a mark that no one was given does no harm
            cells = sheet.cells[sheet.columns[name]] if name in sheet.columns else pd.Series()
            codes = dict.fromkeys(columns.ticks(name, folded, cells), "yes") | codes
        if "0" in folded and all(len(t) < 2 for t in folded):
            codes.setdefault("1", "yes")
    if name == "dead" and given:
        if list(sheet.columns.values()).count(sheet.columns.get(name, -1)) > 1:
            codes = dict.fromkeys(folded, "no") | codes  # its other codes are of its other meaning
        elif any(code.isdigit() and column.parse(ours) for code, ours in codes.items()):
            codes.setdefault("1", "unlisted")  # where another number means dead, 1 may not
    if name == "seen" and list(given) == ["no"]:  # as when it is also the column of statuses
        codes = dict.fromkeys(folded, "yes") | codes
    if name in ("season", "birth_season"):
        column = replace(column, parse=columns.season_parser(name, first_rows, data, column.parse))
    if name == "birth_season" and (births := columns.numbered_occasions(first_rows, sheet, data)):
        return replace(
            column, parse=lambda text: births.get(text, values.UNKNOWN_BIRTH)
        ), "occasion"
    literal = () if column.numeric else data.not_missing.get(name.removeprefix("other_"), ())
    word = min({"none", "nil", "missing"} & folded.keys() - codes.keys(), default=None)
    if name == "tags" and "0" not in folded and word:
        raise PakakeError(
            f"{place(sheet.file, sheet.name, folded[word])}: '{word}' in the tag count could mean "
            f"no tags or not counted. Set data.codes.tags to {{0: {word}}} or {{unknown: {word}}}."
        )

    def parse_coded(text: str) -> object:
        if text in literal:
            return columns.as_written(name, text)
        return column.parse(codes.get(values.fold(text), text) if codes else text)

    return Column(parse_coded, column.numeric, column.essential), "mapped" if given else ""


def _parse(
    name: str, text: pd.Series, column: Column, records: pd.DataFrame, ledger: Ledger
) -> pd.Series:
    """Each distinct text is parsed once."""
    position, distinct = pd.factorize(text)
    parsed: list[object] = []
    reasons: list[str | None] = []
    for cell in distinct.tolist():
        try:
            if spellings.is_spreadsheet_error(cell) and not values.is_missing(cell):
                raise ValueError("the spreadsheet could not work out this cell; mend its formula")
            parsed.append(column.parse(cell))
            reasons.append(None)
        except ValueError as error:
            # A brand or chip whose number is damaged is still on the animal.
            damaged = name in ("brand", "chip") and any(map(str.isdigit, cell))
            parsed.append(values.PRESENT if damaged else None)
            reasons.append(f"{name}: {error}")
    for reason in sorted(set(filter(None, reasons))):
        bad = pd.Series(np.array([one == reason for one in reasons])[position], text.index)
        if column.essential:
            add_fault(records, bad, reason, text)
        else:
            cells = records[["source"]].assign(text=text)
            ledger.correct(cells, bad, f"{reason} (read as unknown)", "text", faulty=True)
    result = pd.Series(parsed, dtype=float if column.numeric else "str")
    return pd.Series(result.array.take(position), text.index)
