"""The tables in R's data files: .rds, which holds one object, and .rda or .RData, with several.

Objects are converted here, and not by rdata, so that only the chosen table is converted at all.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import CharFlags, RObject, RObjectType

from pakake.errors import PakakeError
from pakake.reading._tables import local_times, r_parsing
from pakake.reading._tables.parts import choose_parts
from pakake.reading.workbooks import as_text

_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
_DEEPEST_LIST = 4
Named = dict[str, RObject]


def read_frames(
    path: Path, wanted: tuple[str, ...] | None, table: str, zone: str | None, offered: list[str]
) -> Iterator[tuple[str, pd.DataFrame, dict[str, str]]]:
    """Each chosen data frame or matrix: its name, its content, and doubts of its times by column.

    `zone` is that of times which name none. The names of all the tables are added to `offered`.
    """
    tables = dict(_tables(r_parsing.parse(path), "", _DEEPEST_LIST, {}))
    if not tables:
        raise PakakeError(f"{path} holds no data frame or matrix. In R, save one with saveRDS.")
    offered += tables
    outermost = [name for name in tables if "$" not in name and not _is_strings(tables[name][0])]
    names = [*tables] if wanted or not outermost else outermost
    for name in [""] if "" in tables else choose_parts(names, bool, wanted, table, path, "table"):
        doubts: dict[str, str] = {}
        yield name, _frame(*tables[name], zone, doubts), doubts


def _tables(
    content: RObject, name: str, depth: int, beside: Named
) -> Iterator[tuple[str, tuple[RObject, Named]]]:
    """Each table, with the other members of its list. It is named as R would reach it: birds$y."""
    if "data.frame" in _attribute(content, "class") or _is_matrix(content) or _is_strings(content):
        yield name, (content, beside)
    elif depth:
        members = dict(_members(content))
        for part, member in members.items():
            others = {f"{name or 'file'}${n}": one for n, one in members.items() if n != part}
            yield from _tables(member, f"{name}${part}" if name else part, depth - 1, others)


def _is_matrix(content: RObject) -> bool:
    return (
        content.info.type in (*_NUMBERS, RObjectType.STR) and len(_attribute(content, "dim")) == 2
    )


def _is_strings(content: RObject) -> bool:
    """Whether it is a vector of capture histories, such as '0110'."""
    texts = _values(content) if content.info.type is RObjectType.STR else []
    return len(texts) > 1 and all(re.fullmatch("[01.]{3,}", text or "") for text in texts)


def _members(content: RObject | None) -> Iterator[tuple[str, RObject]]:
    """The named parts of a list, or of a pairlist such as attributes are."""
    if content and content.info.type is RObjectType.VEC:
        names = _attribute(content, "names") or [None] * len(content.value)
        for number, (name, member) in enumerate(zip(names, content.value, strict=True), 1):
            yield name or str(number), member
    while content and content.info.type is RObjectType.LIST:
        symbol = content.tag and (content.tag.referenced_object or content.tag)
        yield (_text(symbol.value) or "") if symbol else "", content.value[0]
        content = content.value[1]


def _attribute(content: RObject, name: str) -> list[Any]:
    attribute = dict(_members(content.attributes)).get(name)
    return [] if attribute is None else _values(attribute)


def _values(vector: RObject) -> list[Any]:
    """With None for NA, and without regard to its class."""
    if vector.info.type is RObjectType.STR:
        return list(map(_text, vector.value))
    if vector.info.type is RObjectType.VEC:
        return list(map(_values, vector.value))
    if vector.info.type in _NUMBERS:
        return [None if value != value else value for value in vector.value.tolist()]
    return []


def _text(string: RObject) -> str | None:
    """Text that is not UTF-8, and has no mark to say what it is, is read as Windows wrote it."""
    if string.value is None:
        return None
    if not string.info.gp & CharFlags.LATIN1:
        try:
            return string.value.decode("utf-8")
        except UnicodeDecodeError:
            pass
    return string.value.decode("cp1252", errors="replace")


def _frame(
    content: RObject, beside: Named, zone: str | None, doubts: dict[str, str]
) -> pd.DataFrame:
    """A vector beside a matrix that has a value for each of its rows is one more column."""
    if _is_matrix(content):
        row_names = (_attribute(content, "dimnames") or [[]])[0]
    else:
        row_names = _attribute(content, "row.names")
    columns = list(_columns(content, "ch" if _is_strings(content) else "", zone, doubts))
    for name, vector in beside.items() if _is_matrix(content) and columns else ():
        is_plain = vector.info.type in (*_NUMBERS, RObjectType.STR) and not _is_matrix(vector)
        if is_plain and len(vector.value) == len(columns[0][1]):
            columns += _columns(vector, name, zone, doubts)
    # R stores the plain row numbers 1 to n as NA and n.
    if row_names and row_names[0] is not None and row_names != [*range(1, len(row_names) + 1)]:
        columns.insert(0, ("row name", row_names))
    frame = pd.DataFrame(
        {n: pd.Series(cells, dtype=object) for n, (_, cells) in enumerate(columns)}
    )
    return frame.set_axis([heading for heading, _ in columns], axis=1)


def _columns(
    content: RObject, name: str, zone: str | None, doubts: dict[str, str]
) -> Iterator[tuple[str, list[Any]]]:
    """A column may itself be a matrix or a data frame. Its parts are headed as write.csv would."""
    prefix = f"{name}." if name else ""
    if "data.frame" in _attribute(content, "class"):
        for part, member in _members(content):
            yield from _columns(member, prefix + part, zone, doubts)
        return
    cells, doubt = _cells(content, zone)
    if doubt:
        doubts[name] = doubt
    rows, width = _attribute(content, "dim") if _is_matrix(content) else (len(cells), 1)
    if name and width == 1:
        yield name, cells
        return
    given = (_attribute(content, "dimnames") or [[], []])[1]
    for place in range(width):
        heading = given[place] if given else f"{prefix or 'V'}{place + 1}"
        yield heading, cells[place * rows : (place + 1) * rows]


def _cells(vector: RObject, zone: str | None) -> tuple[list[Any], str | None]:
    """As R would show them, and any doubt of their time zone."""
    classes, cells = _attribute(vector, "class"), _values(vector)
    if "factor" in classes:
        levels = _attribute(vector, "levels")
        return [code and levels[code - 1] for code in cells], None
    if "integer64" in classes:  # the bits of each double are a whole number, and the lowest is NA
        whole = np.asarray(vector.value).view(np.int64)
        return np.ma.masked_equal(whole, np.iinfo(np.int64).min).tolist(), None
    if "POSIXlt" in classes:
        part = pd.DataFrame({n: pd.Series(_values(v)) for n, v in _members(vector)}).get
        fields = {"year": part("year") + 1900, "month": part("mon") + 1, "day": part("mday")}
        fields |= {"hour": part("hour"), "minute": part("min"), "second": part("sec")}
        return pd.to_datetime(pd.DataFrame(fields), errors="coerce").tolist(), None
    if "Date" in classes or "POSIXct" in classes:
        numbers, unit = pd.Series(cells, dtype=float), "D" if "Date" in classes else "s"
        times = pd.to_datetime(numbers.where(np.isfinite(numbers)), unit=unit, errors="coerce")
        if "Date" in classes:
            return times.tolist(), None
        times, doubt = local_times.from_utc(times, (_attribute(vector, "tzone") or [""])[0], zone)
        return times.tolist(), doubt
    if vector.info.type is RObjectType.VEC:
        return ["; ".join(map(as_text, members)) for members in cells], None
    return cells, None
