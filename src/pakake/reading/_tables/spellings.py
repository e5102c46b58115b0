"""Words that cells use for yes, no, dead and missing, and parsers that choose among words."""

import re
import unicodedata
from collections.abc import Callable

UNKNOWN = {"?", "??", "unknown", "unk", "not known"}
_MISSING = UNKNOWN | {
    *("", "-", "--", "–", "—", ".", "na", "n/a", "n.a.", "n.a", "#n/a", "<na>", "nan", "nat"),
    *("null", "(null)", "\\n", "none", "nil", "missing", "not recorded", "nr", "nd", "(blank)"),
}
YES = {"yes", "y", "true", "t", "1", "x", "✓"}
NO = {"no", "n", "false", "f", "0"}
TICKS = {"x", "✓", "✔", "√", "*", "+", "t"}
DEAD = {"dead", "died", "death", "deceased", "carcass", "found dead", "mortality"}


def fold(text: str) -> str:
    """A value without differences of case, spacing or number format."""
    if is_plain(text):
        return str(int(text)) if text.isdigit() and len(text) < 100 else text.lower()
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if re.fullmatch(r"\d([.,]\d+)?e\+0\d", text):  # a cell in scientific format
        text = repr(float(text.replace(",", ".")))
    whole = re.fullmatch(r"\+?(\d+)(?:[.,]0+)?", text)
    return str(int(whole[1])) if whole and len(text) < 100 else text


def is_plain(text: str) -> bool:
    """Most cells are, and so need none of the patterns."""
    return text.isascii() and text.isalnum()


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or has a usual word for no value, such as NA or unknown."""
    return fold(text) in _MISSING


def choice(column: str, meanings: dict[object, set[str]]) -> Callable[[str], object]:
    """A parser that gives the meaning which has a cell among its folded spellings."""

    def parse(text: str) -> object:
        for meaning, spellings in meanings.items():
            if fold(text) in spellings:
                return meaning
        if is_missing(text):
            return None
        raise ValueError(f"this is not a known code; correct it, or map it in data.codes.{column}")

    return parse


def flag(column: str, yes: set[str], no: set[str]) -> Callable[[str], object]:
    """A parser that gives 1 or 0, for the usual words for yes and no and for these further ones."""
    return choice(column, {1: YES | yes, 0: NO | no})


seen = flag("seen", {"seen", "present"}, {"not seen", "absent"})
