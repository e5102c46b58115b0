"""How much data stands behind a rate, and the marks that warn of too little."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pakake.report._common.conclusion import Estimate
from pakake.report._common.grid import PRIOR_MARK, SENSITIVE, prior_mark
from pakake.report.wording import BLANK, number

FEW_ANIMALS, FEW_MARK = 50, "‡"
HEADING = "Animal-seasons"


@dataclass(frozen=True)
class SampleSize:
    animal_seasons: int
    animals: int

    @classmethod
    def of_grid(cls, counted: np.ndarray) -> "SampleSize":
        """From a truth value for each animal and season."""
        return cls(int(counted.sum()), int(counted.any(axis=1).sum()))

    @classmethod
    def of_rows(cls, rows: pd.DataFrame) -> "SampleSize":
        return cls(len(rows), rows["animal_id"].nunique())

    @property
    def few(self) -> bool:
        return self.animals < FEW_ANIMALS

    def __str__(self) -> str:
        return number(self.animal_seasons) + FEW_MARK * self.few


@dataclass(frozen=True)
class KeyRate:
    name: str  # for a sentence
    row: pd.Series
    support: SampleSize | None

    @property
    def estimate(self) -> Estimate:
        """Named for its quantity, and for its ages if it has any."""
        ages = (self.row.get(key) for key in ("age", "age_class"))
        name = "".join([self.row["quantity"], *(f"_at_age_{a}" for a in ages if pd.notna(a))])
        return Estimate.of(name, self.row)

    @property
    def cell(self) -> str:
        return str(self.support or BLANK)


def known_alive(recorded: np.ndarray) -> np.ndarray:
    """By animal and season: whether she was recorded then or later."""
    return recorded[:, ::-1].cumsum(axis=1)[:, ::-1] > 0


def legend(rows: list[list[str]]) -> str:
    notes = {
        FEW_MARK: f"Fewer than {FEW_ANIMALS} animals.",
        PRIOR_MARK: f"Rests partly on its prior (power-scaling sensitivity above {SENSITIVE}).",
    }
    used = "".join(cell for row in rows for cell in row)
    return "".join(
        f" {mark}\N{NO-BREAK SPACE}{note}" for mark, note in notes.items() if mark in used
    )


def weak_rates(rates: list[KeyRate]) -> list[str]:
    """For the section on limits."""
    kinds = {
        f"These rates rest on fewer than {FEW_ANIMALS} animals": lambda r: (
            r.support and r.support.few
        ),
        "These rest partly on their prior": lambda r: prior_mark(r.row),
    }
    named = {start: [rate.name for rate in rates if weak(rate)] for start, weak in kinds.items()}
    return [f"{start}: {'; '.join(names)}." for start, names in named.items() if names]
