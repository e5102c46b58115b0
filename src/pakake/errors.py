"""The error that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class PakakeError(Exception):
    """A problem that the user can fix. It is shown without a traceback."""


def listing(values: Iterable[object], most: int = 12) -> str:
    """Quote values for a message, and count those that do not fit."""
    quoted = [f"'{value}'" for value in values]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest if quoted else "none"


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = list(known)
    nearest = get_close_matches(unknown, names, n=1, cutoff=0.6)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Known: {listing(names, 30)}."
