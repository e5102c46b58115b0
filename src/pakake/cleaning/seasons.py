"""Seasons: which one a day falls in, and which ones a study spans."""

import numpy as np
import pandas as pd

from pakake.config.data import Selection
from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.limits import MAX_SEASONS

# A few records this many seasons from all the others are more likely a mistyped year.
_STRAY_GAP = 5
_STRAY_SHARE = 0.01


def season_of(days: pd.Series, season_start: str) -> pd.Series:
    """The calendar year in which each day's season ends. Days count from 1970."""
    year, month_day = _calendar(days)
    return year + ((month_day >= _month_day(season_start)) & (season_start != "01-01"))


def in_field_season(days: pd.Series, field_season: tuple[str, str] | None) -> pd.Series:
    """Whether each day, counted from 1970, is between the field season's two MM-DD ends."""
    if field_season is None:
        return pd.Series(True, days.index)
    _, month_day = _calendar(days)
    first, last = map(_month_day, field_season)
    if first <= last:
        return month_day.between(first, last)
    return (month_day >= first) | (month_day <= last)


def study_seasons(
    records: pd.DataFrame, occasions: list[int], selection: Selection, ledger: Ledger
) -> list[int]:
    """Every season from the study's first to its last. Raises PakakeError at a stray year."""
    present = np.unique([*records["season"].unique(), *occasions]).astype(int)
    first = present[0] if selection.first_season is None else selection.first_season
    last = present[-1] if selection.last_season is None else selection.last_season
    if last - first >= MAX_SEASONS:
        raise PakakeError(
            f"The study spans {first} to {last}, over the limit of {MAX_SEASONS} seasons. "
            "Correct the stray years, or set study.first_season and study.last_season."
        )
    for gap in np.flatnonzero(np.diff(present) > _STRAY_GAP):
        for key, stray in (
            ("first_season", records["season"] <= present[gap]),
            ("last_season", records["season"] > present[gap]),
        ):
            if getattr(selection, key) is None and 0 < stray.mean() < _STRAY_SHARE:
                record = records[stray].iloc[0]
                raise PakakeError(
                    f"{ledger.where(int(record['source']))}: season {record['season']:.0f} is far "
                    f"from the rest of the data. Correct the year, or set study.{key}."
                )
    if last <= first:
        raise PakakeError(
            f"The study needs at least two seasons, and would run from {first} to {last}. The data "
            f"span {present[0]} to {present[-1]}; check study.first_season and study.last_season."
        )
    return list(range(int(first), int(last) + 1))


def _calendar(days: pd.Series) -> tuple[pd.Series, pd.Series]:
    dates = pd.to_datetime(days.astype("Int64"), unit="D").dt  # whole days reach any year
    return dates.year, 100 * dates.month + dates.day


def _month_day(text: str) -> int:
    return int(text.replace("-", ""))
