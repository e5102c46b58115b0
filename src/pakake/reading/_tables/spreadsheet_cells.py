"""What calamine does not say of a sheet: which cells hold errors, and which an ods file merges.

It gives each of those as empty, which in a capture history would mean 'not seen'.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lxml import etree

NOT_CALCULATED = "#NOT CALCULATED"
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Position = tuple[int, int]  # row and column, from 0


class HiddenCells(NamedTuple):
    """`merges` have their first and last cell."""

    errors: dict[Position, str]
    merges: list[tuple[Position, Position]]


def hidden_cells(path: Path, sheet: str) -> HiddenCells:
    """Those of one sheet of an xlsx, xls or ods file."""
    if not zipfile.is_zipfile(path):
        return HiddenCells(dict(_xls_errors(path, sheet)), [])
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return _of_ods(_xml(archive, "content.xml"), sheet)
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        return HiddenCells(dict(_xlsx_errors(archive, sheet)) if is_xlsx else {}, [])


def column_number(letters: bytes) -> int:
    """1 for A, and 27 for AA."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _xml(archive: zipfile.ZipFile, name: str) -> etree._Element:
    return etree.fromstring(archive.read(name), etree.XMLParser(resolve_entities=False))


def _xlsx_errors(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[Position, str]]:
    book, links = _xml(archive, "xl/workbook.xml"), _xml(archive, "xl/_rels/workbook.xml.rels")
    link = book.xpath("string(//*[local-name()='sheet'][@name=$n]/@*[local-name()='id'])", n=sheet)
    target = links.xpath("string(*[@Id=$link]/@Target)", link=link)
    content = archive.read(posixpath.join("xl", target).lstrip("/"))
    if not re.search(rb't="e"|<(?:\w+:)?f[ >]', content):
        return
    for letters, row, attributes, body in map(re.Match.groups, _XLSX_CELL.finditer(content)):
        value, place = (
            re.search(rb"[<:]v>([^<]+)<", body),
            (int(row) - 1, column_number(letters) - 1),
        )
        if b't="e"' in attributes:
            yield place, value[1].decode() if value else NOT_CALCULATED
        elif not value and b't="str"' not in attributes and re.search(rb"[<:]f[ >]", body):
            yield place, NOT_CALCULATED


def _xls_errors(path: Path, name: str) -> Iterator[tuple[Position, str]]:
    import xlrd

    book = xlrd.open_workbook(
        path, io.StringIO(), on_demand=True, ragged_rows=True, ignore_workbook_corruption=True
    )
    with book:
        for row, cells in enumerate(book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield (row, column), xlrd.error_text_from_code.get(cell.value, NOT_CALCULATED)


def _of_ods(content: etree._Element, sheet: str) -> HiddenCells:
    table = next(one for one in content.iter(f"{_TABLE}table") if one.get(f"{_TABLE}name") == sheet)
    hidden, row = HiddenCells({}, []), 0
    for cells in table.iter(f"{_TABLE}table-row"):
        column = 0
        for cell in cells:
            if (height := _number(cell, "rows-spanned")) > 1:
                last = row + height - 1, column + _number(cell, "columns-spanned") - 1
                hidden.merges.append(((row, column), last))
            shown = "".join(cell.itertext()).strip() if cell.get(f"{_TABLE}formula") else ""
            if shown.startswith(("#", "Err:")):
                hidden.errors[row, column] = shown
            column += _number(cell, "columns-repeated")
        row += _number(cells, "rows-repeated")
    return hidden


def _number(element: etree._Element, of: str) -> int:
    return int(element.get(f"{_TABLE}number-{of}", 1))
