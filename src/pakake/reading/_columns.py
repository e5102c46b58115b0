"""Rules for a column's cells that depend on what else the column holds, or on the settings."""

import re
from collections.abc import Callable, Collection

from pakake.config.data import Data
from pakake.limits import MAX_SEASONS
from pakake.reading import values

_FLAGS = values._YES | values._NO | values._TICKS
_NAMING = ("animal_id", "brand", "chip", "tag_number", "other_tag_number", "site", "status")


def ticks(name: str, folded: Collection[str]) -> set[str]:
    """The texts of a brand or chip column that say only that she has one."""
    only_flags = all(text in _FLAGS or values.is_missing(text) for text in folded)
    if only_flags and len({"x", "t", "y"} & set(folded)) < 2:  # several letters are brands
        return values._TICKS | {"1"}
    return values._TICKS - ({"x", "t"} if name == "brand" else set())


def lookalikes(name: str, texts: Collection[str], parse: values.Parser) -> list[str]:
    """Texts that are read as blank or as a tick, though the column has codes just like them."""

    def is_code(text: str) -> bool:
        try:
            return parse(text) not in (None, values.PRESENT)
        except ValueError:
            return False

    short = [text for text in texts if len(text) < 4 and text.isalpha()] if name in _NAMING else []
    shapes = {(len(text), text.isupper()) for text in short if is_code(text)}
    return sorted(t for t in short if (len(t), t.isupper()) in shapes and not is_code(t))


def as_written(name: str, text: str) -> str:
    """A code of data.not_missing, in the form that its column's parser gives the others."""
    if name in ("status", "tag_colour", "tag_shape"):
        return values.fold(text)
    return text.upper() if name in ("brand", "chip") else text


def season_parser(name: str, texts: Collection[str], data: Data, parse: values.Parser) -> Callable:
    """With seasons numbered from 1, or named for the year in which they start."""
    given = {values.fold(text) for text in texts if not values.is_missing(text)}
    small = all(re.fullmatch(r"[1-9]\d{0,2}", text) and int(text) <= MAX_SEASONS for text in given)
    if name == "season" and data.histories and small and given & {"1", "2"}:
        before = (data.occasions.first_season or 1) - 1
        return lambda text: None if values.is_missing(text) else before + int(values.fold(text))

    def shifted(text: str) -> object:
        season = parse(text)
        return season + 1 if isinstance(season, int) and values.fold(text).isdigit() else season

    return shifted if name in (data.named_for_start or ()) else parse
