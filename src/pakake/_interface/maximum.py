"""A model at its maximum likelihood."""

from functools import cached_property

import pandas as pd

from pakake._interface.showing import SIMULATED, Shown
from pakake.fitting._maxima import Maximised

_MOST_ROWS_SHOWN = 24


class MaximumLikelihood(Shown):
    """Made by `Study.mle`.

    Attributes:
        name: The definition and the model, such as `strict/constant`.
        deviance: -2 log L. MARK's own deviance subtracts the saturated model's from that.
        parameters: How many the data identify. A confounded pair counts once.
        aicc: With the releases before the last occasion as the sample size.
    """

    def __init__(
        self, name: str, maximised: Maximised, left_out: list[str], simulated: bool
    ) -> None:
        self.name, self._found, self._left_out, self._simulated = (
            name,
            maximised,
            left_out,
            simulated,
        )
        self.deviance, self.parameters = maximised.maximum.deviance, maximised.maximum.parameters
        self.aicc = maximised.maximum.aicc()

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each quantity and combination of its keys, with its `estimate`, `se`, the `low`
        and `high` ends of its 95% interval, and any `note`."""
        table = self._estimates[0]
        return table.assign(data="simulated") if self._simulated else table

    @property
    def notes(self) -> list[str]:
        """Which rates are at a boundary, confounded or have a second maximum; and what was left out
        of the model for these data."""
        return [*self._estimates[1], *self._left_out]

    @cached_property
    def _estimates(self) -> tuple[pd.DataFrame, list[str]]:
        return self._found.estimates()

    def _lines(self) -> list[str]:
        title = (
            f"Maximum likelihood of {self.name}: deviance {self.deviance:.4f}, "
            f"{self.parameters} parameters, AICc {self.aicc:.2f}"
        )
        label = [SIMULATED] if self._simulated else []
        return [title, *label, *self.notes, "Some rows of .summary:"]

    def _table(self) -> pd.DataFrame:
        """Each rate once, for a run of seasons or ages that share it."""
        rows = self._estimates[0]
        rows = rows[~rows["quantity"].str.contains("^coefficient$|mean_") & (rows["estimate"] != 0)]
        rows = rows.drop_duplicates(["quantity", "bred", "estimate", "se"]).head(_MOST_ROWS_SHOWN)
        rows = rows.dropna(axis=1, how="all")
        return rows.astype({key: object for key in rows if rows[key].dtype != float}).fillna(
            {key: "" for key in rows if rows[key].dtype != float}
        )
