"""How much data stands behind a rate, and the marks that warn of too little."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pakake.report._common.conclusion import Estimate
from pakake.report._common.grid import PRIOR_MARK, SENSITIVE, prior_mark
from pakake.report._common.words import say
from pakake.report.wording import BLANK, number

FEW_ANIMALS, FEW_MARK = 50, "‡"
HEADING = "Animal-seasons"


@dataclass(frozen=True)
class SampleSize:
    """How much data stands behind one rate."""

    animal_seasons: int
    animals: int

    @classmethod
    def of_grid(cls, counted: np.ndarray) -> "SampleSize":
        """From a truth value for each animal and season."""
        return cls(int(counted.sum()), int(counted.any(axis=1).sum()))

    @classmethod
    def of_rows(cls, rows: pd.DataFrame) -> "SampleSize":
        """From a row for each animal-season."""
        return cls(len(rows), rows["animal_id"].nunique())

    @property
    def few(self) -> bool:
        """Whether there are too few animals to rely on."""
        return self.animals < FEW_ANIMALS

    def __str__(self) -> str:
        return number(self.animal_seasons) + (FEW_MARK if self.few else "")


@dataclass(frozen=True)
class KeyRate:
    """A rate of the first page's table."""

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
        """Its sample size, for a table."""
        return str(self.support or BLANK)


def known_alive(recorded: np.ndarray) -> np.ndarray:
    """By animal and season: whether she was recorded then or later."""
    return recorded[:, ::-1].cumsum(axis=1)[:, ::-1] > 0


def legend(rows: list[list[str]]) -> str:
    """What each mark in these cells means, with a space before it, for the end of a caption."""
    notes = {
        FEW_MARK: say.common.few_animals_legend(FEW_MARK, FEW_ANIMALS),
        PRIOR_MARK: say.common.prior_legend(PRIOR_MARK, SENSITIVE),
    }
    used = "".join(cell for row in rows for cell in row)
    return "".join(f" {note}" for mark, note in notes.items() if mark in used)


def weak_rates(rates: list[KeyRate]) -> list[str]:
    """Sentences for the limits, on the rates that rest on few animals or on their prior."""
    limits: list[str] = []
    if names := [rate.name for rate in rates if rate.support and rate.support.few]:
        limits.append(say.answers.rates_of_few_animals(names, FEW_ANIMALS))
    if names := [rate.name for rate in rates if prior_mark(rate.row)]:
        limits.append(say.answers.rates_on_their_prior(names))
    return limits
