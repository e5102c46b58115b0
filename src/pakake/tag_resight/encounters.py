"""Histories as arrays: a row for each release, a column for each season."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from pakake.kernel.distinct import distinct_rows
from pakake.reading.values import MARKS

UNKNOWN = -1
TAG, CHIP, BRAND = range(len(MARKS))


@dataclass(frozen=True)
class Encounters:
    """Seasons are counted from 0. Where ages are unknown, every age is 0."""

    first: np.ndarray  # the season of release
    last: np.ndarray
    mark: np.ndarray
    age: np.ndarray
    days: np.ndarray  # 0 at release, which the likelihood conditions on
    bred: np.ndarray  # UNKNOWN unless seen or released
    tags: np.ndarray
    # Each of these is None unless the model uses it, so that it makes no histories distinct.
    male: np.ndarray | None = None
    release_days: np.ndarray | None = None  # seen in the season of release
    profile: np.ndarray | None = None  # see _effects
    recording: np.ndarray | None = None  # by season: the row of effects on recording her pup
    site: np.ndarray | None = None  # by season: its place in the design's sites, or UNKNOWN
    found_dead: np.ndarray | None = None  # 1 if that is why her history ends
    joined: np.ndarray | None = None  # 1 if her hidden state carries on from the row before
    searched: np.ndarray | None = None  # by season: False where her history has a dot
    handled: np.ndarray | None = None  # 1 if it ends as she is retagged or removed

    @classmethod
    def from_histories(
        cls, histories: pd.DataFrame, seasons: list[int], ages: bool, tags: bool
    ) -> Self:
        """Without `ages` or `tags`, all of those are 0."""
        row = histories["released"].to_numpy().cumsum() - 1
        column = histories["season"].to_numpy() - seasons[0]
        released = histories[histories["released"]]
        first = released["season"].to_numpy() - seasons[0]

        def spread(values: pd.Series, blank: int) -> np.ndarray:
            grid = np.full((len(first), len(seasons)), blank, dtype=np.int32)
            grid[row, column] = values.fillna(blank).to_numpy(dtype=int)
            return grid

        last = first + np.bincount(row) - 1
        age = np.zeros((len(first), len(seasons)), dtype=np.int32)
        if ages:
            followed = np.clip(np.arange(len(seasons)), first[:, None], last[:, None])
            age += released["age"].to_numpy(dtype=int)[:, None] + followed - first[:, None]
        return cls(
            first=first,
            last=last,
            mark=released["mark"].map(MARKS.index).to_numpy(dtype=int),
            age=age,
            days=spread(histories["days_seen"].mask(histories["released"], 0), 0),
            bred=spread(histories["bred"], UNKNOWN),
            tags=spread(histories["tags"], UNKNOWN) if tags else np.zeros_like(age),
            searched=spread(histories["searched"], 1) > 0 if "searched" in histories else None,
        )

    def __len__(self) -> int:
        return len(self.first)

    @property
    def followed(self) -> np.ndarray:
        """Whether each season is after her release and within her history."""
        season = np.arange(self.days.shape[1])
        return (season > self.first[:, None]) & (season <= self.last[:, None])

    @property
    def searches(self) -> np.ndarray:
        """By history and season. All are True, unless some history has a dot."""
        return np.ones(self.days.shape, bool) if self.searched is None else self.searched

    @property
    def females(self) -> np.ndarray:
        """By history. All are, unless the model tells the sexes apart."""
        return np.ones(len(self), bool) if self.male is None else self.male == 0

    @property
    def profiles(self) -> np.ndarray:
        """By history. All are 0 in a model with no formula."""
        return np.zeros(len(self), int) if self.profile is None else self.profile

    @property
    def days_at_release(self) -> np.ndarray:
        """By history. All are 1 unless the model uses them."""
        return np.ones(len(self), int) if self.release_days is None else self.release_days

    def _arrays(self) -> dict[str, np.ndarray]:
        return {f.name: array for f in fields(self) if (array := getattr(self, f.name)) is not None}

    def at_release(self, values: np.ndarray) -> np.ndarray:
        """From an array by history and season, each history's first value."""
        return values[np.arange(len(self)), self.first]

    def take(self, rows: np.ndarray) -> Self:
        """These histories alone."""
        return replace(self, **{name: array[rows] for name, array in self._arrays().items()})

    def distinct(self) -> tuple[Self, np.ndarray]:
        """Distinct histories by season of release, and which of them each row is."""
        rows, which = self._distinct_rows()
        return self.take(rows), which

    def _distinct_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """Joined histories are alike only as wholes. They come last, and stay together."""
        rows, which = distinct_rows(*self._arrays().values())
        if self.joined is None:
            return rows, which
        starts = np.flatnonzero(self.joined == 0)
        chains = [tuple(part.tolist()) for part in np.split(which, starts[1:])]
        numbers = {one: n for n, one in enumerate(sorted({c for c in chains if c[1:]}), start=1)}
        chain = np.array([numbers.get(one, 0) for one in chains for _ in one])
        return distinct_rows(chain, np.array([n for one in chains for n in range(len(one))]), which)
