"""The ordinary spellings of each kind of cell.

A parser takes trimmed text, gives None for a missing value, and raises ValueError with the
reason and the fix for text that it cannot read.
"""

import re
import unicodedata
from collections.abc import Callable

from pakake._spelling import fold, is_plain
from pakake._spelling import simplify as simplify
from pakake.reading._tables import spellings
from pakake.reading._tables.spellings import choice, flag, is_missing

Parser = Callable[[str], object]

MARKS = ("tag", "chip", "brand")  # in rising rank
UNKNOWN_BIRTH = -1  # stated as unknown, unlike a blank, which means marked as a pup
PRESENT = "\0present"  # a mark that is there, with no number to identify her by

_LONGEST_BRAND_OF_LETTERS = 3


def word(text: str) -> str | None:
    """Text without differences of case or spacing."""
    return None if is_missing(text) else fold(text)


def label(text: str) -> str | None:
    """Text that keeps its spelling."""
    return None if is_missing(text) else text


def identifier(text: str) -> str | None:
    """An id, which keeps its case and leading zeros. One that Excel has damaged is an error."""
    if is_missing(text):
        return None
    if is_plain(text):
        return text
    if re.fullmatch(r"\d([.,]\d+)?[Ee]\+\d+", text):
        raise ValueError("Excel has turned this id into a rounded number; restore it as text")
    if re.fullmatch(r"\d{4}-\d\d-\d\d(T00:00:00)?|\d{1,2}-[A-Z][a-z]{2}", text):
        raise ValueError("Excel has turned this id into a date; restore it as text")
    text = " ".join(unicodedata.normalize("NFC", text).split())
    excel_text = re.fullmatch(r"=\"(.*)\"|'(\d+)|(\d+)[.,](?!000$)0+", text)
    return next(group for group in excel_text.groups() if group is not None) if excel_text else text


def mark_number(text: str) -> str | None:
    """A brand or chip: its number, or only that she has one."""
    if fold(text) in spellings.NO or re.fullmatch(r"(un|no |not )(brand|chip)(p?ed)?", fold(text)):
        return None
    if fold(text) in {"yes", "y", "true", "brand", "branded", "chip", "chipped"}:
        return PRESENT
    number = identifier(text)
    if number and not re.search(r"\d", number) and len(number) > _LONGEST_BRAND_OF_LETTERS:
        raise ValueError("this is a word, not a mark; map it to yes or no in data.codes")
    return number and number.upper()


def number(text: str) -> float | None:
    """A number, with a decimal point or comma and any marks between thousands."""
    if is_missing(text):
        return None
    plain = text.replace("\u2212", "-")
    if re.fullmatch(r"[1-9]\d{0,2}([ ,'\u202f]\d{3})+(\.\d+)?", plain):
        plain = re.sub(r"[ ,'\u202f]", "", plain)
    if not re.fullmatch(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", plain):
        raise ValueError("this is not a number")
    return float(plain.replace(",", "."))


def whole_number(text: str) -> int | None:
    value = number(text)
    if value is not None and not (value.is_integer() and abs(value) < 1e9):
        raise ValueError("this is not a whole number")
    return None if value is None else int(value)


def count(text: str) -> int | None:
    """A whole number that is not negative."""
    value = whole_number(text)
    if value is not None and value < 0:
        raise ValueError("a count cannot be negative")
    return value


def measurement(text: str) -> float | None:
    """A number. One such as 1,234 is an error, since its comma could mean either thing."""
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        raise ValueError("this comma could mark decimals or thousands; use a point, or nothing")
    return number(text)


def pups(text: str) -> float | None:
    """A count of pups. Halving a count of both sexes leaves halves, so it need not be whole."""
    if re.fullmatch(r"[1-9]\d?\.\d{3}", text):
        raise ValueError("this point could mark decimals or thousands; write the plain number")
    value = number(text)
    if value is not None and value < 0:
        raise ValueError("a count cannot be negative")
    return value


def age(text: str) -> int | None:
    """The age of a row of tag counts, from 1. The oldest may be written as 8+."""
    value = count(text.removesuffix("+"))
    if value == 0:
        raise ValueError("tag counts start at age 1; remove this row")
    return value


def season(text: str) -> int | None:
    """2006, 2005/06, 2005-06 and 2005/2006 are all the season that ends in 2006."""
    if is_missing(text):
        return None
    year = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", text)  # formatted as a number
    match = re.fullmatch(r"(\d{4})(?: ?[/\-–_] ?(\d{4}|\d\d))?", fold(year))
    if match and 1800 <= int(match[1]) <= 2200:
        start, end = int(match[1]), match[2]
        if end is None:
            return start
        if str(start + 1).endswith(end):
            return start + 1
    raise ValueError("this is not a season; write it as text, like 2006 or 2005/06")


def season_of_heading(text: str) -> int | None:
    """The season that a heading names, such as 2006, yr2006 or R's X2005.06."""
    bare = re.sub(r"^(?:x|y|yr|year|season)[ _]?(?=\d{4})", "", fold(text))
    return season(bare.replace(".", "/"))


def is_season_heading(text: str) -> bool:
    """Whether `season_of_heading` finds a season in it."""
    try:
        return season_of_heading(text) is not None
    except ValueError:
        return False


def birth_season(text: str) -> int | None:
    """A season, or UNKNOWN_BIRTH if the cell says unknown or adult. A pup's is left blank."""
    if fold(text) in spellings.PUP:
        return None
    return UNKNOWN_BIRTH if fold(text) in spellings.UNKNOWN | {"adult"} else season(text)


def statuses(text: str) -> str | None:
    """One or more statuses, joined by bars."""
    if is_missing(text):
        return None
    listed = set()
    for part in map(fold, re.split(r"[;,|]", fold(text))):
        pieces = {fold(piece) for piece in re.split("[+&/]", part)}
        numbers = all(piece.isdigit() for piece in pieces)
        listed |= set() if numbers else {part}
        # Letters on their own are shorthand, as in w/pup and N/B, so these make one status.
        listed |= pieces if all(piece.isdigit() or len(piece) > 1 for piece in pieces) else set()
    return "|".join(sorted(listed - {""}))


_LOST = ("lost", "absent", "missing", "gone", "torn", "scar")
_side = flag("left_tag", {"+", "present"}, {*_LOST})


def tag_present(text: str) -> object:
    """One flipper: present, lost or not checked. A tag's number shows that it is present."""
    if fold(text) in {"u", "not checked", "not seen"}:
        return None
    numbered = re.search(r"[1-9]", text) and not re.search(f"(?i){'|'.join(_LOST)}|\\bno\\b", text)
    return 1 if numbered else _side(text)


tag_count = choice(
    "tags",
    {0: {"0", "zero"}, 1: {"1", "one", "single"}, 2: {"2", "two", "both", "double"}, None: {"u"}},
)
_FEMALE = {"f", "♀", "female", "females", "femelle", "femelles", "hembra", "weibchen", "weiblich"}
_MALE = {"m", "♂", "male", "males", "mâle", "mâles", "macho", "männchen", "männlich"}
sex = choice("sex", {"F": _FEMALE, "M": _MALE, None: {"u", "unsexed", "undetermined"}})
_dead = flag("dead", {"d"}, {"a"})


def _dead_in_any_words(text: str) -> object:
    return 1 if spellings.says_dead(text) else 0 if spellings.says_alive(text) else _dead(text)


dead = _dead_in_any_words


retagged = flag("retagged", {"retagged"}, set())
mark = choice(
    "mark",
    {
        0: {"tag", "tags", "tagged", "flipper tag"},
        1: {"chip", "chipped", "pit", "pit tag", "microchip"},
        2: {"brand", "branded"},
    },
)
event = choice(
    "event",
    {
        "tagging": {"tagging", "tag", "tagged", "marking", "mark", "marked", "branding", "brand"}
        | {"branded", "retag", "retagged", "retagging"},
        "sighting": {"sighting", "sighted", "resight", "resighted", "resighting", "seen"}
        | {"recapture", "observation"},
        "death": {"death", "dead", "died", "found dead", "recovery"},
        "ignore": {"ignore"},
        "encounter": {"encounter"},  # her first is her marking
    },
)
