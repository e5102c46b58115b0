"""Turn a sheet of text into typed records, noting every cell that cannot be read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pakake.config.data import TABLE_COLUMNS, Data
from pakake.errors import PakakeError, listing
from pakake.ledger import Ledger, place
from pakake.reading import values
from pakake.reading.dates import date_parser
from pakake.reading.sheets import Sheet


@dataclass(frozen=True)
class Column:
    parse: values.Parser
    numeric: bool = False
    essential: bool = False  # an unreadable cell makes the row unusable, not just the cell


_COLUMNS = {
    "animal_id": Column(values.identifier, essential=True),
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
    "status": Column(values.statuses),
    "dead": Column(values.dead, numeric=True, essential=True),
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


def to_records(sheet: Sheet, data: Data, ledger: Ledger) -> tuple[pd.DataFrame, Reading]:
    """Records with every column of the table, present or not.

    A row that cannot be used has its reason in `fault`. It stays for now, so that a faulty row
    which the study filters out anyway is not held against the file.
    """
    _require_mapped_columns(sheet, data)
    rows, position = np.unique(sheet.cells.index, return_inverse=True)
    cells = sheet.cells.reset_index(drop=True)
    cells["source"] = ledger.register(sheet.file, sheet.name, rows)[position]
    ignored = [h for i, h in enumerate(sheet.header) if h and i not in sheet.columns.values()]
    ignored = [
        heading for heading in ignored if not (data.simulated and heading == "data")
    ]  # its label
    reading = Reading(
        sheet.table, sheet.place, sheet.form, sheet.header_row, len(rows), [], ignored
    )
    repeats = np.all([cells[i] == heading for i, heading in enumerate(sheet.header)], axis=0)
    row_numbers = pd.Series(sheet.cells.index)
    cells = ledger.remove(cells, repeats, "filtered", "the header again")
    totals = cells[0].str.fullmatch(r"(grand )?totals?:?", case=False)
    cells = ledger.remove(cells, totals, "filtered", "a row of totals")

    records = cells[["source"]].assign(fault=None, fault_value=None)
    _note_spilled_cells(sheet, cells, records)
    for name in TABLE_COLUMNS[sheet.table]:
        constant = data.constants.get(sheet.table, {}).get(name, "")
        text = cells[sheet.columns[name]] if name in sheet.columns else None
        if text is None and not constant:
            numeric = name == "date" or _COLUMNS[name].numeric
            records[name] = pd.Series(np.nan, records.index, dtype=float if numeric else "str")
            continue
        text = pd.Series(constant, records.index, dtype="str") if text is None else text
        distinct = text.drop_duplicates()
        first_rows = dict(zip(distinct, row_numbers[distinct.index], strict=True))
        column, how = _column(name, first_rows, sheet, data)
        records[name] = _parse(name, text, column, records, ledger)
        heading = sheet.header[sheet.columns[name]] if name in sheet.columns else "(constant)"
        examples = [cell for cell in distinct.head(7) if cell][:6]
        filled = int(records[name].notna().sum())
        reading.columns.append(
            {"name": name, "heading": heading, "filled": filled, "examples": examples, "how": how}
        )
    if "left_tag" in records:
        records["tags"] = records["tags"].fillna(records["left_tag"] + records["right_tag"])
    return records, reading


def add_fault(records: pd.DataFrame, mask: pd.Series, reason: object, value: object = "") -> None:
    """Mark records as unusable, unless they already are."""
    new = mask & records["fault"].isna()
    if new.any():
        records["fault"] = records["fault"].mask(new, reason)
        records["fault_value"] = records["fault_value"].mask(new, value)


def _require_mapped_columns(sheet: Sheet, data: Data) -> None:
    for name, headings in data.columns.get(sheet.table, {}).items():
        if name not in sheet.columns:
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


def _column(name: str, first_rows: dict[str, int], sheet: Sheet, data: Data) -> tuple[Column, str]:
    """The parser for one column, given its distinct texts and the user's codes."""
    if name == "date":
        texts = [(row, text) for text, row in first_rows.items()]
        parse, how = date_parser(texts, data.date_format, sheet.place)
        return Column(parse, numeric=True, essential=True), how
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
    if name in ("brand", "chip") and "0" in folded and all(len(t) < 2 for t in folded):
        codes.setdefault("1", "yes")
    if name == "tags" and "0" not in folded:
        for word in sorted({"none", "nil", "missing"} & folded.keys() - codes.keys()):
            raise PakakeError(
                f"{place(sheet.file, sheet.name, folded[word])}: '{word}' in the tag count could "
                f"mean no tags or not counted. Set data.codes.tags to {{0: {word}}} or "
                f"{{unknown: {word}}}."
            )

    def parse_coded(text: str) -> object:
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
            parsed.append(column.parse(cell))
            reasons.append(None)
        except ValueError as error:
            # A brand or chip whose number is damaged is still on the animal.
            damaged = name in ("brand", "chip") and any(map(str.isdigit, cell))
            parsed.append(values.PRESENT if damaged else None)
            reasons.append(f"{name}: {error}")
    for reason in sorted(set(filter(None, reasons))):
        bad = pd.Series(np.array([found == reason for found in reasons])[position], text.index)
        if column.essential:
            add_fault(records, bad, reason, text)
        else:
            cells = records[["source"]].assign(text=text)
            ledger.correct(cells, bad, f"{reason} (read as unknown)", "text", faulty=True)
    result = pd.Series(parsed, dtype=float if column.numeric else "str")
    return pd.Series(result.array.take(position), text.index)
