"""List a fit's parameters for a table, each with its name in words."""

from dataclasses import dataclass

import pandas as pd

from pakake._declaring import Fit
from pakake.report._common.grid import prior_mark
from pakake.report.results import Results
from pakake.report.wording import dashes, sentence

_STATES = ("non-breeders", "breeders")


@dataclass(frozen=True)
class Parameter:
    """A row of a summary, with its label, its mode and any true value."""

    label: str
    row: pd.Series
    mode: float | None
    truth: float | None

    @property
    def places(self) -> int:
        """How many decimal places to show."""
        return 3 if abs(self.row["q50"]) < 1 else 2

    @property
    def mark(self) -> str:
        """The dagger of a parameter that rests on its prior, or else nothing."""
        return prior_mark(self.row)

    @property
    def covered(self) -> bool:
        """Whether its 95% interval holds a true value."""
        return self.truth is not None and self.row["q2.5"] <= self.truth <= self.row["q97.5"]


def listed(results: Results, fit: Fit, labels: dict[str, str]) -> list[Parameter]:
    """A label may name the row's keys, as in 'survival in {season}'. `{who}` words `bred`."""
    parameters, draws = [], results.check_draws(fit)
    for quantity, label in labels.items():
        for _, row in results.rows(fit, quantity).iterrows():
            keys = {
                key: row[key]
                for key in ("season", "cohort", "age", "bred", "returner")
                if pd.notna(row.get(key))
            }
            mode = draws.get(f"mode_{quantity}")
            name = label.format(**row, who=_STATES[keys.get("bred", 0)])
            value = None if mode is None else float(mode.sel(keys))
            parameters.append(
                Parameter(sentence(dashes(name)), row, value, results.true_value(quantity, **keys))
            )
    return parameters
