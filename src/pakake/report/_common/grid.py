"""What findings hand to a template, ready to show."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.words import say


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


def is_identified(row: Mapping[str, float] | pd.Series) -> bool:
    """Whether the data identify a row of a summary. One that was not judged counts as such."""
    return row.get(IDENTIFIED) != 0


def prior_mark(row: pd.Series | None) -> str:
    """A dagger if the estimate rests partly on its prior, and otherwise nothing."""
    if row is None or not is_identified(row):
        return ""
    return PRIOR_MARK if row.get("prior_sensitivity", 0) > SENSITIVE else ""


def prior_note() -> str:
    """What the dagger means, with a space before it, for the end of a caption."""
    return f" {say.common.prior_note(PRIOR_MARK, SENSITIVE)}"
