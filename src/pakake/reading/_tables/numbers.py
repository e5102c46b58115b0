"""Columns of covariates: numbers that look like text, and codes that look like numbers."""

import re
from collections.abc import Callable, Collection
from unicodedata import normalize

import pandas as pd

from pakake.reading import values
from pakake.reading._tables.spellings import is_missing

_FLAGS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]*\d)(?: ?(%|°\w?)| ([^\W\d][\w/²³]*\.?))")
DATE = re.compile(r"\d{4}-\d\d-\d\d([T /].*)?|\d\d?[/.-](\d\d?|[A-Za-z]{3})[/.-](\d\d){1,2}")
_FEWEST_ROWS = 4
_ENOUGH_CELLS, _MOST = 500, 0.75
_FAR, _FAR_ACROSS_ZERO = 10, 3  # as multiples of the range of all the other values


def as_numbers(texts: Collection[str]) -> dict[str, float | None]:
    """Each text's number, or None. Yes and no are 1 and 0, and a column's one unit is dropped."""
    dressed = {text: match for text in texts if (match := _WITH_UNIT.fullmatch(text))}
    if len({(match[2] or match[3]).casefold() for match in dressed.values()}) > 1:
        dressed = {}
    return {text: _number(dressed[text][1] if text in dressed else text) for text in texts}


def _number(text: str) -> float | None:
    if text.casefold() in _FLAGS:
        return _FLAGS[text.casefold()]
    try:
        return values.measurement(normalize("NFKC", text))
    except ValueError:
        return None


def is_quantity(text: str) -> bool:
    """Whether a cell that was not read as a number is one for all that, or is a date."""
    unsure = re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+", text)
    return bool(unsure or _WITH_UNIT.fullmatch(text) or DATE.fullmatch(text))


def counts_rows(cells: pd.Series) -> bool:
    """Whether they are whole numbers that run on with no repeat and next to no gap."""
    if len(cells) < _FEWEST_ROWS or not cells.is_unique:
        return False
    if not cells.str.fullmatch(r"[0-9]{1,9}").all():
        return False
    numbers = cells.astype(int)
    return bool(numbers.max() - numbers.min() < 1.1 * len(cells))


def mostly(cells: pd.Series, test: Callable[[str], object]) -> bool:
    """Whether most of a column's first values pass a test, so that one slip decides nothing."""
    given = [text for text in cells.head(_ENOUGH_CELLS) if not is_missing(text)]
    return bool(given) and sum(map(bool, map(test, given))) >= _MOST * len(given)


def is_season(text: str) -> bool:
    """Whether a cell is a year or a season, such as 2005/06."""
    try:
        return values.season(text) is not None
    except ValueError:
        return False


def is_occasion_number(text: str) -> bool:
    """Whether a cell is a whole number that is too small to be a year."""
    return bool(re.fullmatch(r"[1-9]\d{0,2}", values.fold(text)))


def has_decimals(cells: pd.Series) -> bool:
    """Whether a column holds measurements, and so neither ids nor the names of groups."""
    return bool(cells.str.fullmatch(r"-?\d*[.,]\d+").any())


def outlier(numbers: pd.Series) -> float | None:
    """The lowest or highest value, if it lies as far from the rest as a code for 'missing' does."""
    distinct = sorted(numbers.dropna().unique())
    for value, *rest in (distinct, distinct[::-1]) if len(distinct) > 3 else ():
        far = _FAR_ACROSS_ZERO if value <= 0 < min(rest) else _FAR
        if abs(value - rest[0]) > far * abs(rest[-1] - rest[0]):
            return float(value)
    return None
