"""Read sheets of xlsx, xls and ods workbooks as text."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from pakake.errors import PakakeError
from pakake.limits import MAX_BYTES, MAX_CELLS
from pakake.reading._tables.parts import choose_parts
from pakake.reading._tables.spreadsheet_cells import HiddenCells, column_number, hidden_cells

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def is_workbook(path: Path) -> bool:
    """Whether a file is a workbook, by its content: an export named .xls is often text."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheets(
    path: Path, wanted: tuple[str, ...] | None, table: str, offered: list[str] | None = None
) -> Iterator[tuple[str, list[list[str]]]]:
    """The name and rows of each chosen sheet, from its first row and column.

    The names of all the sheets are added to `offered`.
    """
    try:
        _refuse_oversized(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if offered is not None:
            offered += book.sheet_names
        chosen = choose_parts(
            book.sheet_names, lambda n: book.get_sheet_by_name(n).height, wanted, table, path
        )
        for name in chosen:
            sheet = book.get_sheet_by_name(name)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
                raise PakakeError(
                    f"{path}, sheet '{name}' has values as far as row {sheet.end[0] + 1}, over the "
                    f"limit of {MAX_CELLS:,} cells. Delete the stray cells."
                )
            yield name, _rows(sheet, hidden_cells(path, name)) if sheet.height else []
    except (CalamineError, zipfile.BadZipFile) as error:
        raise PakakeError(
            f"{path} cannot be opened as a workbook ({error}). "
            "Save it again as xlsx, without a password."
        ) from None


def as_text(cell: object) -> str:
    """A typed cell as the text that a person would have typed."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        if abs(cell) >= 1e15:  # past 15 digits a spreadsheet has already rounded the number
            return f"{cell:E}"
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return "" if cell is None else str(cell)


def _rows(sheet: CalamineSheet, hidden: HiddenCells) -> list[list[str]]:
    rows = [[as_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    # A row with nothing but errors is a formula that was filled down past the records.
    in_use = {row for row, _ in hidden.errors if row < len(rows) and any(rows[row])}
    for (row, column), error in hidden.errors.items():
        if row in in_use and column < MAX_CELLS // len(rows):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = error
    # A date or an id merged down over several rows belongs to each of them.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or hidden.merges:
        if left == right and sheet.end and left <= sheet.end[1]:
            for cells in rows[top + 1 : bottom + 1]:
                cells[left] = rows[top][left]
    return rows


def _refuse_oversized(path: Path) -> None:
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise PakakeError(
                f"{path} unpacks to over the limit of {MAX_BYTES:,} bytes. Export it as CSV."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _refuse_far_cells(archive, name, path)


def _refuse_far_cells(archive: zipfile.ZipFile, name: str, path: Path) -> None:
    """One stray value in a far corner would make the reader allocate the whole rectangle."""
    with archive.open(name) as member:
        extent = re.search(rb'dimension ref="[A-Z\d]+:([A-Z]+)(\d+)"', member.read(4096))
    if extent and column_number(extent[1]) * int(extent[2]) <= MAX_CELLS:
        return
    letters, height = {b"A"}, 1
    for cell in _FILLED_CELL.finditer(archive.read(name)):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    last = max(letters, key=column_number)
    if column_number(last) * height > MAX_CELLS:
        raise PakakeError(
            f"{path} has values as far as column {last.decode()} and row {height}, over the limit "
            f"of {MAX_CELLS:,} cells. Delete the stray cells."
        )
