"""What findings hand to a template, ready to show."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Grid:
    """A table, for `made.grid`. Without a key it has no number."""

    key: str | None
    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: int = 1  # the position of the first column of numbers
    until: int = 99  # and of the first after them
