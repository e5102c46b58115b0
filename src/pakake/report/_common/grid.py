"""What findings hand to a template, ready to show."""

from dataclasses import dataclass

import pandas as pd

from pakake.report.wording import _is_identified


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
    if row is None or not _is_identified(row):
        return ""
    return PRIOR_MARK if row.get("prior_sensitivity", 0) > SENSITIVE else ""
