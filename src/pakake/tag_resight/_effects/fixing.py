"""Where a rate has a value that the user gives, in any design data."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pakake.config._declarations.conditions import (
    DIFFERS,
    EQUALS,
    Condition,
    comparisons,
    evaluate,
)
from pakake.config._declarations.terms import Factor
from pakake.errors import PakakeError, listing
from pakake.tag_resight._effects.regression import values_of
from pakake.tag_resight._effects.variables import Variable, in_order, mean_of


@dataclass(frozen=True)
class Fixing:
    """One rate's fixed values, each with its condition or None."""

    rules: tuple[tuple[float, Condition | None], ...]
    variables: dict[Factor, Variable]

    def values(self, design_data: pd.DataFrame) -> np.ndarray:
        """By row. They are NaN where the rate is estimated."""
        given = np.array([*(value for value, _ in self.rules), np.nan])
        return given[self.rule_of(design_data)]

    def rule_of(self, design_data: pd.DataFrame) -> np.ndarray:
        """By row, the first that applies, or -1. One that needs what the design data lack, such as
        the season, does not apply."""
        rule = np.full(len(design_data), -1)
        for place, (_, condition) in reversed(list(enumerate(self.rules))):
            if condition is None:
                rule[:] = place
            elif all(
                self._column(design_data, c.factor) is not None for c in comparisons(condition)
            ):
                rule[np.asarray(evaluate(condition, partial(self._column, design_data)), bool)] = (
                    place
                )
        return rule

    def require_matches(self, at_risk: pd.DataFrame, texts: list[str | None], where: str) -> None:
        """Stop at a condition, or a value in one, that is true of no case of this rate.
        It is likely to be misspelt."""
        used = set(self.rule_of(at_risk).tolist())
        for place, ((_, condition), text) in enumerate(zip(self.rules, texts, strict=True)):
            for one in comparisons(condition) if condition else ():
                column = self._column(at_risk, one.factor)
                assert column is not None
                column = column.drop_duplicates()
                for value in one.values if one.sign in (EQUALS, DIFFERS) else ():
                    if not one._replace(sign=EQUALS, values=(value,)).holds(column).any():
                        shown = value if isinstance(value, str) else f"{value:g}"
                        raise PakakeError(
                            f"{where}: in '{text}', {one.factor.name} {shown} matches nothing. "
                            "Where this rate applies, it is "
                            f"{listing(in_order(column.astype('str')))}."
                        )
            if place not in used:
                what = f"the condition '{text}'" if text else "the value for all cases"
                others = " that an earlier one does not" if place else ""
                raise PakakeError(
                    f"{where}: {what} matches no case of this rate{others}. Correct or remove it."
                )

    def _column(self, design_data: pd.DataFrame, factor: Factor) -> pd.Series | None:
        """A numeric covariate of animals that the design data lack is at its mean."""
        variable = self.variables[factor]
        values = values_of(variable, design_data)
        if values is None and variable.kind == "animal" and not variable.categorical:
            assert variable.values is not None
            return pd.Series(mean_of(variable.values), design_data.index)
        return 1 * values if values is not None and values.dtype == bool else values
