"""Words that cells use for yes, no, dead and missing, and parsers that choose among words."""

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
