"""Decode a text file and split it into cells."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from pakake.errors import PakakeError
from pakake.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


def decode(path: Path, legacy: str | None) -> tuple[str, str]:
    """The file's text, and its encoding as the data check shows it."""
    if path.stat().st_size > MAX_BYTES:
        raise PakakeError(f"{path} is over the limit of {MAX_BYTES:,} bytes. Export fewer rows.")
    raw = path.read_bytes()
    unicode, text = _marked_encoding(raw), None
    for encoding in [unicode] if unicode else ["utf-8", legacy or "cp1252"]:
        try:
            text = raw.decode(encoding)
            break
        except LookupError:
            raise PakakeError(f"data.encoding: '{legacy}' is not an encoding.") from None
        except UnicodeDecodeError as error:
            line = raw.count(b"\n", 0, error.start) + 1
            if not legacy and _mostly_utf8(raw):
                break
    if text is None:
        raise PakakeError(
            f"{path}, row {line}: this is not {encoding} text. "
            "Save the file as CSV UTF-8, or name its code page in data.encoding."
        )
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise PakakeError(f"{path} is over the limit of {MAX_ROWS:,} rows. Export fewer rows.")
    assumed = encoding == "cp1252" and not legacy
    # Joined files repeat the byte-order mark, and old DOS exports end in Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    return text, f"{encoding} (assumed; set data.encoding if not)" if assumed else encoding


def _mostly_utf8(raw: bytes) -> bool:
    """Reading UTF-8 with a few stray bytes as a code page would garble every accent."""
    text = raw.decode("utf-8", errors="replace")
    return len(re.findall(r"[^\x00-\x7f]", text)) > 2 * text.count("\ufffd")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    return None


def split(
    text: str, path: Path, header_score: Callable[[list[str]], int]
) -> tuple[list[list[str]], str]:
    """Rows of cells, split at whichever delimiter gives the best header, and its name."""
    hint = re.match(r'"?sep=(.)"?\r?\n', text)
    if hint:
        text = text[hint.end() :]  # Excel hides this line, so it has no row number

    def quality(delimiter: str) -> tuple[int, float]:
        try:
            head = list(islice(_reader(text[:200_000], delimiter, strict=False), 50))
        except csv.Error:
            return 0, 0
        widest: float = max(map(len, head), default=0)
        if delimiter == " ":  # only where nothing else splits a row
            widest = min(widest - 0.5, 1.5)
            if any(_splits_evenly(text, other) for other in _DELIMITERS if other != " "):
                return 0, 0
        return max(map(header_score, head), default=0), widest

    delimiter = hint[1] if hint else max(_DELIMITERS, key=quality)
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, delimiter, strict=True))
    except csv.Error:
        rows = _split_with_stray_quotes(text, delimiter, path, len(rows) + 1)
    widest = max(range(len(rows)), key=lambda row: len(rows[row]), default=0)
    if rows and len(rows) * len(rows[widest]) > MAX_CELLS:
        raise PakakeError(
            f"{path}, row {widest + 1}: {len(rows[widest]):,} fields by {len(rows):,} rows is over "
            f"the limit of {MAX_CELLS:,} cells. Delete the stray fields, or export fewer columns."
        )
    return rows, _DELIMITERS.get(delimiter, delimiter)


def _splits_evenly(text: str, delimiter: str) -> bool:
    """Whether it cuts each of the first rows into the same number of cells, and more than one."""
    try:
        head = list(islice(filter(None, _reader(text[:200_000], delimiter, strict=False)), 50))
    except csv.Error:
        return False
    widths = set(map(len, head))
    return len(widths) == 1 and widths != {1}


def _split_with_stray_quotes(text: str, delimiter: str, path: Path, row: int) -> list[list[str]]:
    """Accept text after a closing quote, unless a quote may have swallowed the rows below it."""
    try:
        rows = list(_reader(text, delimiter, strict=False))
        if not any("\n" in cell or "\r" in cell for cells in rows[row - 1 :] for cell in cells):
            return rows
    except csv.Error:
        pass
    raise PakakeError(
        f"{path}, row {row}: a quotation mark here or below is never closed, so rows would run "
        "together. Remove it, or save the file again from a spreadsheet."
    )


def _reader(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, strict=strict, skipinitialspace=True)
