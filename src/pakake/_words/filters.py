"""Numbers and lists as the reports write them."""

import calendar
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from pakake.fitting._columns import IDENTIFIED

BLANK = "–"
_SETTING = re.compile(r" ?\bSetting: .*?\.(?= [A-Z]|$)")


def number(value: Any, places: int = 0) -> str:
    """With commas between thousands and a true minus sign. A missing value is a dash."""
    if value is None or pd.isna(value):
        return BLANK
    return f"{value:z,.{places}f}".replace("-", "−")


def estimate(row: Mapping[str, float] | pd.Series | None, places: int = 2) -> str:
    """A median with its central 95% interval."""
    if row is None:
        return BLANK
    if row.get(IDENTIFIED) == 0:
        return "not identified"
    median, low, high = (number(row[key], places) for key in ("q50", "q2.5", "q97.5"))
    return f"{median} ({low} to {high})" if low.startswith("−") else f"{median} ({low}–{high})"


def chance(value: float) -> str:
    """A probability from draws, which can never show certainty."""
    return "over 99%" if value > 0.99 else "under 1%" if value < 0.01 else f"{value:.0%}"


def p_value(value: float | None, replicates: int = 500) -> str:
    """To three places. One of 0 or 1 is given as the bound that so many replicates allow."""
    if value is None:
        return BLANK
    if 0 < value < 1:
        return f"{value:.3f}"
    step = max(1 / replicates, 0.001)
    return f"<{step:.3f}" if value == 0 else f">{1 - step:.3f}"


def and_list(items: Iterable[object], conjunction: str = "and") -> str:
    """The items as 'a, b and c'."""
    words = list(map(str, items))
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    """A count with its noun, as '1,200 animals'. `nouns` is an irregular plural."""
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def spans(numbers: Iterable[int]) -> str:
    """1990, 1991, 1992 and 1998 as '1990-1992 and 1998'."""
    return and_list(str(a) if a == b else f"{a}–{b}" for a, b in _runs(numbers))


def intervals(starts: Iterable[int]) -> str:
    """The years that start in 2003, 2004 and 2009 as 'from 2003 to 2005 and from 2009 to 2010'."""
    return and_list(f"from {first} to {last + 1}" for first, last in _runs(starts))


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for value in sorted(set(numbers)):
        if runs and value == runs[-1][1] + 1:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    return runs


def without_settings(text: str) -> str:
    """Without the sentences that start with 'Setting:'. A report gathers those at its end, so that
    its prose can be sent as it stands."""
    return _SETTING.sub("", text)


def sentence(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def dashes(text: str) -> str:
    """With the typographic dash in ranges of numbers."""
    return re.sub(r"(?<=\d)-(?=\d)", "–", text)


def day_and_month(month_day: str) -> str:
    """'12-01' as '1 December'."""
    month, day = map(int, month_day.split("-"))
    return f"{day} {calendar.month_name[month]}"


_NUMBERS = (number, estimate, chance, p_value, plural, spans, intervals)
FILTERS: dict[str, Any] = {
    f.__name__: f for f in (*_NUMBERS, and_list, sentence, dashes, day_and_month, without_settings)
}
