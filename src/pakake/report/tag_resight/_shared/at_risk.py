"""How many animals and animal-seasons stand behind each rate of a tag-resight fit."""

import numpy as np
import pandas as pd

from pakake._declaring import Fit
from pakake.report._common.sample_sizes import SampleSize
from pakake.report.tag_resight.view import Group, View


class SampleSizes:
    """The animal-seasons at risk that inform each rate of a tag-resight fit."""

    def __init__(self, view: View, fit: Fit) -> None:
        self._view, self._fit, model = view, fit, view.variant(fit).model
        rows = view.results.tables.histories(fit.definition).reset_index(drop=True)
        history, seen = rows["released"].cumsum(), rows["released"] | (rows["days_seen"] > 0)
        alive = seen[::-1].groupby(history).cummax().sort_index()
        young = (rows["age"] < model.first_breeding_age).fillna(False)
        rows["state"] = rows["bred"].where(seen).mask(young, 0)
        rows["seen_next"] = seen.groupby(history).shift(-1, fill_value=False)
        rows["has_bred"] = rows["bred"].fillna(0).groupby(rows["animal_id"]).cummax().astype(bool)
        self._rows = rows[alive & history.duplicated(keep="last")]  # those that start an interval

    def rate(self, group: Group, stratum: dict[str, str]) -> SampleSize:
        """Behind a group's survival or breeding."""
        rows = self._of(stratum)
        if self._view.variant(self._fit).breeding:
            rows = rows[(rows["state"] == group.bred).fillna(False)]
        if group.ages:
            rows = rows[rows["age"].isin(group.ages)]
        if group.rate == "breeding":
            rows = (
                rows[rows["has_bred"]] if self._view.variant(self._fit).model.pre_breeders else rows
            )
            animals = self._view.results.cleaned("animals")
            male = rows["animal_id"].isin(animals["animal_id"][animals["sex"] == "M"])
            rows = rows[rows["seen_next"] & ~male]
        return SampleSize.of_rows(rows)

    def tags(self, count: int) -> SampleSize:
        """Behind the loss of tags, for animals that have this many."""
        return SampleSize.of_rows(self._rows[(self._rows["tags"] == count).fillna(False)])

    def growth(self, stratum: dict[str, str]) -> SampleSize:
        """Behind a growth rate: all of the stratum's."""
        return SampleSize.of_rows(self._of(stratum))

    def _of(self, stratum: dict[str, str]) -> pd.DataFrame:
        ids, chosen = self._rows["animal_id"], np.ones(len(self._rows), bool)
        for name, level in stratum.items():
            levels = self._view.design(self._fit).effects.members()[name]
            chosen &= (ids.map(levels) == level).to_numpy(bool)
        return self._rows[chosen]
