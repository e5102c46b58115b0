"""The known facts of an animal's season, and her records as single numbers."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pakake.config._declarations.rates import FORMULA_RATES
from pakake.kernel.distinct import distinct_rows
from pakake.tag_resight._process.language import Columns
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import Encounters

_LONG_AGO = -1000  # the birth of an animal of unknown age


class Groups:
    """Animals that are alike in birth, sex, covariates and searches, and so share each context."""

    def __init__(self, design: Design, encounters: Encounters) -> None:
        self._design = design
        birth = encounters.first - encounters.at_release(encounters.age)
        birth = birth if design.variant.ages else np.full(len(encounters), _LONG_AGO)
        examples, search = distinct_rows(encounters.searches)
        self._searches = encounters.searches[examples]
        rows = [
            np.column_stack([birth - _LONG_AGO, encounters.females, search, encounters.profiles])
        ]
        if (retagged := design.effects.retagged) is not None:  # new tags give her another profile
            real = np.unique(rows[0], axis=0)
            rows += [np.column_stack([real[:, :3], later[real[:, 3]]]) for later in retagged.T]
        every = np.concatenate(rows)
        members, which = distinct_rows(every)
        self.of_history = which[: len(encounters)]
        birth, female, self._search, self.profile = every[members].T
        self.birth, self.female = birth + _LONG_AGO, female == 1

    @cached_property
    def retagged(self) -> np.ndarray:
        """By group and season: her group if she is then given new tags."""
        shape, later = (len(self.birth), len(self._design.seasons)), self._design.effects.retagged
        if later is None:
            return np.indices(shape)[0].copy()
        lifelong = self.birth, self.female, self._search
        keys = pd.MultiIndex.from_arrays([*lifelong, self.profile])
        same = (np.repeat(values, shape[1]) for values in lifelong)
        wanted = pd.MultiIndex.from_arrays([*same, later[self.profile].ravel()])
        return keys.get_indexer(wanted).reshape(shape)

    @property
    def searched(self) -> np.ndarray:
        """By group and season."""
        return self._searches[self._search]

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
        lags = {r: one.of_an_interval for r, one in FORMULA_RATES.items() if not one.at_a_sighting}
        return {
            "season": season,
            "age": self.ages[group, season - 1],
            "mark": mark,
            "female": self.female[group],
            "searched": self._searches[self._search[group], season],
            **{
                f"{r}_rows": design.effects.row_of(r, profile, season - lag)
                for r, lag in lags.items()
            },
        }


class Records:
    """All that is written down at a sighting, besides the days, as one *code*."""

    def __init__(self, design: Design) -> None:
        sizes = {"bred": design.n_bred, "tags": design.n_tags, "site": len(design.sites)}
        # As `Encounters` and the process's `records` name them.
        self.fields = [name for name, size in sizes.items() if size]
        self._shape = tuple(sizes[name] + 1 for name in self.fields)  # UNKNOWN comes first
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
        """Its value in each code; 0 if the model has no such field."""
        if name not in self.fields:
            return np.zeros(len(self.values), int)
        return self.values[:, self.fields.index(name)].copy()

    def distance(self, code: int, state: Any) -> int:
        """How unlike the record this state is. A field that was not written down is taken for 1."""
        pairs = zip(self.fields, np.abs(self.values[code]).tolist(), strict=True)
        return sum(abs(getattr(state, field) - value) for field, value in pairs)

    def code(self, values: list[np.ndarray]) -> np.ndarray:
        """From the values of each of `fields`."""
        return np.ravel_multi_index([np.add(field, 1) for field in values], self._shape)

    def of(self, encounters: Encounters) -> np.ndarray:
        """By history and season."""
        return self.code([getattr(encounters, field) for field in self.fields])
