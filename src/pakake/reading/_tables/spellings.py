"""Words that cells use for yes, no, dead and missing, and parsers that choose among words."""

import re
from collections.abc import Callable

from pakake._spelling import fold

UNKNOWN = {"?", "??", "unknown", "unk", "not known"}
_MISSING = UNKNOWN | {
    *("", "-", "--", "–", "—", ".", "na", "n/a", "n.a.", "n.a", "#n/a", "<na>", "nan", "nat"),
    *("null", "(null)", "\\n", "none", "nil", "missing", "not recorded", "nr", "nd", "(blank)"),
}
YES = {"yes", "y", "true", "t", "1", "x", "✓"}
NO = {"no", "n", "false", "f", "0"}
TICKS = {"x", "✓", "✔", "√", "*", "+", "t"}
DEAD = {"dead", "died", "death", "deceased", "carcass", "found dead", "mortality"}
PUP = {"pup", "chick", "nestling", "pullus", "hatchling", "calf", "newborn"}
DEATH_WORD = (
    r"dead|died|death|deceased|carcass|corpse|killed|roadkill|drowned|euthani[sz]ed|necrops|mortal"
    r"|\b(?:mort[eoa]?s?|tot|dood|d[øö]dt?)\b|décéd|cad[aá]v|totfund|verendet|gestorben|muert[oae]"
    r"|kuollut|martw[ya]|mrtv[yýaá]|м[её]ртв|погиб|死"
)
# Words that put a death in doubt, or make it another animal's.
_NOT_HERS = re.compile(
    r"\?|\b(not|no|non|pas|nicht|maybe|possibl|probabl|presum|near|beside|with|mit|avec|con)\w?\b"
    r"|pup|chick|calf|young|egg|nest|f[oœ]?etus|mother|\bmate\b|jung|küken|poussin|petit|cr[ií]a\b"
)
_LIVING = re.compile(r"(alive|live|living|vivante?|viv[oa]|lebend|levend[e]?)\b")
_SPREADSHEET_ERROR = re.compile(r"#([^\W\d][\w/]*[!?]|N/A|NV|NOT CALCULATED)|Err:\d{3}")


def says_dead(text: str) -> bool:
    """Whether a phrase says that the animal herself is dead, in any of several languages."""
    text = fold(text)
    is_hers = not _NOT_HERS.search(text) and not _LIVING.search(text)
    return is_hers and bool(re.search(rf"(?:\b|(?=死))(?:{DEATH_WORD})", text))


def says_alive(text: str) -> bool:
    """Whether a phrase starts by saying that she is alive."""
    return bool(_LIVING.match(fold(text))) and "?" not in text


def is_spreadsheet_error(text: str) -> bool:
    """Whether it is what a spreadsheet shows for a formula that failed, such as #REF!."""
    return text.startswith(("#", "Err:")) and bool(_SPREADSHEET_ERROR.fullmatch(text))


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
