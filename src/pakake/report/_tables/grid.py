"""What findings hand to a template, ready to show."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Grid:
    """A table, for `made.grid`. Without a key it has no number."""

    key: str | None
    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: int = 1  # the position of the first column of numbers
    until: int = 99  # and of the first after them


SENSITIVE = 0.05  # the threshold of Kallioinen et al. (2024)
PRIOR_MARK = "†"
PRIOR_NOTE = (
    f" {PRIOR_MARK} It rests partly on its prior: its power-scaling sensitivity is above"
    f" {SENSITIVE}."
)


def prior_mark(row: pd.Series | None) -> str:
    return PRIOR_MARK * bool(row is not None and row.get("prior_sensitivity", 0) > SENSITIVE)
