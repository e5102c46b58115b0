"""Tables of text: matching it quickly, quoting a row, and writing it safely for a spreadsheet."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA_START = r"^(\s*[=+\-@\t\r])"


def among(texts: pd.Series, known: Iterable[str]) -> pd.Series:
    """As `isin`, which for a text column spends some 10 microseconds on each known text."""
    return texts.astype(object).isin(pd.Series(known, dtype=object))


def csv_bytes(table: pd.DataFrame, simulated: bool) -> bytes:
    """Text stays text: a leading apostrophe disarms would-be formulas."""
    safe = table.assign(data="simulated") if simulated else table.copy()
    plain = True
    for name, column in safe.items():
        if not pd.api.types.is_numeric_dtype(column):
            position, text = pd.factorize(column.astype("string"))
            disarmed = text.str.replace(_FORMULA_START, r"'\1", regex=True)
            safe[name] = disarmed.array.take(position, allow_fill=True)
            plain = plain and not text.str.contains(r"[^\x00-\x7f]").any()
    header = [disarmed_text(str(name)) for name in safe]
    plain = plain and all(map(str.isascii, header))
    content = safe.to_csv(index=False, header=header, float_format="%.8g", lineterminator="\n")
    # Excel shows macrons correctly only after a byte-order mark.
    return content.encode("utf-8" if plain else "utf-8-sig")


def disarmed_text(text: str) -> str:
    """A text as `csv_bytes` writes it."""
    return re.sub(_FORMULA_START, r"'\1", text)


def read_table(path: Path | str, whole: Iterable[str], texts: Iterable[str]) -> pd.DataFrame:
    """Read what `csv_bytes` wrote, given the columns of whole numbers and of the user's text."""
    converters = dict.fromkeys(map(disarmed_text, texts), original_text)
    table = pd.read_csv(path, dtype=dict.fromkeys(whole, "Int64"), converters=converters)
    return table.rename(columns=original_text)


def original_text(cell: str) -> str | None:
    """A cell of `csv_bytes` as it was before."""
    return cell[1:] if cell[:1] == "'" and re.match(_FORMULA_START, cell[1:]) else cell or None


def first_row(rows: pd.DataFrame) -> Any:
    """The first row as a named tuple, for a message to quote; None if there are no rows."""
    return next(rows.head(1).itertuples(), None)
