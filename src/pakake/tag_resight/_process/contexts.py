"""The known facts of an animal's season, and her records as single numbers."""

from functools import cached_property
from typing import Any

import numpy as np

from pakake.kernel.distinct import distinct_rows
from pakake.tag_resight._process.language import Columns
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import Encounters

_LONG_AGO = -1000  # the birth of an animal of unknown age


class Groups:
    """Animals that are alike in birth, sex and covariates, and so share each season's context."""

    def __init__(self, design: Design, found: Encounters) -> None:
        self._design = design
        birth = found.first - found.at_release(found.age)
        birth = birth if design.variant.ages else np.full(len(found), _LONG_AGO)
        members, self.of_history = distinct_rows(birth - _LONG_AGO, found.females, found.profiles)
        self.birth, self.female = birth[members], found.females[members]
        self.profile = found.profiles[members]

    @cached_property
    def ages(self) -> np.ndarray:
        """By group and season. Where ages are unknown, all are 0."""
        age = np.arange(len(self._design.seasons)) - self.birth[:, None]
        return age.clip(0, self._design.n_ages - 1) * self._design.variant.ages

    def releases(self, group: np.ndarray, mark: np.ndarray, season: np.ndarray) -> Columns:
        """The context of a release in `season`."""
        return {"age": self.ages[group, season], "mark": mark, "female": self.female[group]}

    def contexts(self, group: np.ndarray, mark: np.ndarray, season: np.ndarray) -> Columns:
        """Of the interval that ends in `season`, and of that season's fieldwork."""
        design, profile = self._design, self.profile[group]
        lags = {"survival": 1, "breeding": 1, "sighting": 0}
        return {
            "season": season,
            "age": self.ages[group, season - 1],
            "mark": mark,
            "female": self.female[group],
            **{
                f"{r}_rows": design.effects.row_of(r, profile, season - lag)
                for r, lag in lags.items()
            },
        }


class Records:
    """All that is written down at a sighting, besides the days, as one *code*."""

    def __init__(self, design: Design) -> None:
        self.fields = ["bred", "tags"]  # as `Encounters` and the process's `records` name them
        self._shape = (
            design.n_bred + 1,
            design.n_tags + 1,
        )  # each field's values, and UNKNOWN before them
        # By code and field.
        self.values = np.indices(self._shape).reshape(len(self.fields), -1).T - 1
        # By the code that was written, and that of the full record: whether they can be the same.
        written, full = self.values[:, None], self.values[None]
        self.agree = ((written == full) | (written < 0)).all(axis=2)
        # By code: whether a sighting can have it.
        self.possible = (self.field("bred") >= 0) & (
            (self.field("tags") >= 0) | (design.n_tags > 1)
        )

    def field(self, name: str) -> np.ndarray:
        """Its value in each code."""
        return self.values[:, self.fields.index(name)].copy()

    def distance(self, code: int, state: Any) -> int:
        """How unlike the record this state is. A field that was not written down is taken for 1."""
        pairs = zip(self.fields, np.abs(self.values[code]).tolist(), strict=True)
        return sum(abs(getattr(state, field) - value) for field, value in pairs)

    def code(self, values: list[np.ndarray]) -> np.ndarray:
        return np.ravel_multi_index([np.add(field, 1) for field in values], self._shape)

    def of(self, found: Encounters) -> np.ndarray:
        """By history and season."""
        return self.code([getattr(found, field) for field in self.fields])
