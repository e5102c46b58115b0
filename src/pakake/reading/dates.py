"""Read dates without guessing which of day and month comes first."""

import datetime
import re
from collections.abc import Callable, Iterable

from pakake.errors import PakakeError
from pakake.reading.values import Parser, fold, is_missing

EPOCH = datetime.date(1970, 1, 1)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_DAY_NUMBER = r"[1-7]\d{4}([.,]\d+)?"
_EARLIEST_LIKELY = 24_000  # 1965 in Excel, and 2035 in R
_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"(?:[t ,]+|_)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)?.{0,12}$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ")
_FORMATS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y", "ymd": "%y-%m-%d"}


def date_parser(
    texts: Iterable[tuple[int, str]],
    date_format: str | None,
    place: str,
    origin: datetime.date | None = None,
    swap: bool | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> tuple[Parser, str]:
    """A parser to days since 1970 for one column, and how it reads. `texts` are (row, text).

    Day numbers count from `origin`. `swap` mends a column that Excel has half converted.
    """
    texts = list(texts)
    order = _order_of_format(date_format) if date_format else _order_of_column(texts, place)
    converted = _half_converted(texts, order)
    if converted and swap is None:
        row, text = min(converted.items())
        warn(
            f"{place} has dates that Excel converted, such as {text[:10]} in row {row}, and others "
            "left as text, only where the day is over 12. So it has probably swapped day and month "
            "in the former. Set data.swap_converted_dates to true, or to false if they are right."
        )
    numbers = [(row, text) for row, text in texts if re.fullmatch(_DAY_NUMBER, text)]
    early = [(row, text) for row, text in numbers if int(text[:5]) < _EARLIEST_LIKELY]
    if origin is None and 2 * len(early) > len(numbers):
        row, text = early[0]
        warn(
            f"{place}, row {row}: the number {text} is read as Excel's date "
            f"{_readings(text)['any']}. If such numbers are R's days since 1970, set "
            "data.date_origin to r; if Excel's, to excel."
        )
    swapped = set(converted.values()) if swap else set()

    def parse(text: str) -> int | None:
        if is_missing(text):
            return None
        if origin and re.fullmatch(r"\d{1,5}([.,]\d+)?", text):
            return (origin - EPOCH).days + int(float(text.replace(",", ".")))
        readings = _readings(f"{text[:4]}-{text[8:10]}-{text[5:7]}" if text in swapped else text)
        exact = None if text in swapped else _exact(text, date_format)
        date = exact or readings.get("any") or readings.get(order)
        if date is None:
            raise ValueError("this is not a date; correct it, or set data.date_format")
        return (date - EPOCH).days

    names = {"dmy": "day first", "mdy": "month first", "ymd": "year first", "any": "unambiguous"}
    return parse, date_format or names.get(order, order)


def _half_converted(texts: list[tuple[int, str]], order: str) -> dict[int, str]:
    """The date cells, by row, if only those that could not be swapped are still text."""
    cells = {row: text for row, text in texts if re.match(r"\d{4}-\d\d-\d\d", text)}
    if not cells or any(int(text[8:10]) > 12 for text in cells.values()):
        return {}
    typed = [
        date for row, text in texts if row not in cells and (date := _readings(text).get(order))
    ]
    if order == "any" or not typed or any(date.day <= 12 for date in typed):
        return {}
    return {row: text for row, text in cells.items() if text[5:7] != text[8:10]}


def _exact(text: str, date_format: str | None) -> datetime.date | None:
    try:
        date = datetime.datetime.strptime(text, date_format or "").date()
    except (ValueError, re.error):
        return None
    return date if 1800 <= date.year <= 2200 else None


def _order_of_format(date_format: str) -> str:
    fields = re.findall(r"%-?([dmbByY])", date_format)
    order = "".join("m" if field in "bB" else field.lower() for field in fields)
    if sorted(order) != ["d", "m", "y"]:
        raise PakakeError(
            f"data.date_format: '{date_format}' needs a day, a month and a year, like \"%d/%m/%Y\"."
        )
    return order


def _order_of_column(texts: Iterable[tuple[int, str]], place: str) -> str:
    """The one order in which every readable date of the column is a date."""
    read = [(row, text, _readings(text)) for row, text in texts]
    open_dates = [(row, text, ways) for row, text, ways in read if ways and "any" not in ways]
    orders = set(_FORMATS)
    for row, text, readings in open_dates:
        if not orders & readings.keys():
            raise PakakeError(
                f"{place}, row {row}: '{text}' has day and month in another order than earlier "
                'rows. Correct it, or set data.date_format, like "%d/%m/%Y".'
            )
        orders &= readings.keys()
    for row, text, readings in open_dates:
        dates = {readings[order] for order in orders}
        if len(dates) > 1:
            options = " or ".join(f'"{_FORMATS[order]}"' for order in sorted(orders))
            raise PakakeError(
                f"{place}, row {row}: '{text}' could be {' or '.join(sorted(map(str, dates)))}. "
                f"Set data.date_format to {options}."
            )
    return min(orders) if open_dates else "any"


def _readings(text: str) -> dict[str, datetime.date]:
    """Each date that the text could be, by field order; under 'any' if order is not in doubt."""
    text = re.sub(r"^(\d{4}-\d\d-\d\d[^/]*)/[\d:.tz+-]+$", r"\1", fold(text))  # an ISO interval
    text = _WEEKDAY.sub("", _TIME.sub("", text))
    if re.fullmatch(_DAY_NUMBER, text):
        return {"any": _EXCEL_EPOCH + datetime.timedelta(days=int(text[:5]))}
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text))
    if len(parts) != 3 or any(len(part) > 9 for part in parts):
        return {}
    named = [position for position, part in enumerate(parts) if part.isalpha()]
    if named:
        names = enumerate(_MONTHS.split(), start=1)
        word = parts[named[0]]
        months = [number for number, name in names if len(word) > 2 and name.startswith(word)]
        if len(named) > 1 or not months or named[0] == 2:
            return {}
        parts[named[0]] = str(months[0])
    if len(parts[0]) == 4:
        return _valid(parts, {"any": "ymd"})
    if named:
        return _valid(parts, {"any": "mdy" if named[0] == 0 else "dmy"})
    year_first = len(parts[2]) == 2 and "-" in text
    return _valid(parts, {order: order for order in _FORMATS if order != "ymd" or year_first})


def _valid(parts: list[str], orders: dict[str, str]) -> dict[str, datetime.date]:
    dates = {}
    for name, order in orders.items():
        year, month, day = (int(parts[order.index(field)]) for field in "ymd")
        if len(parts[order.index("y")]) == 2:
            year += 1900 if year >= 69 else 2000  # the POSIX rule
        try:
            if 1800 <= year <= 2200:
                dates[name] = datetime.date(year, month, day)
        except ValueError:
            continue
    return dates
