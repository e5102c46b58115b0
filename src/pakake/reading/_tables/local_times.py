"""R stores an instant, and shows it in the zone that it names, or else in the computer's own."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd

_FURTHEST_EAST = pd.Timedelta(hours=13)  # New Zealand in summer


def from_utc(times: pd.Series, named: str, setting: str | None) -> tuple[pd.Series, str | None]:
    """The clock times where the records were made, and how they were guessed if that is in doubt.

    `named` is the zone in the file, and `setting` is data.time_zone.
    """
    for zone in filter(None, (named, setting)):
        try:
            return times.dt.tz_localize(UTC).dt.tz_convert(ZoneInfo(zone)).dt.tz_localize(
                None
            ), None
        except (ZoneInfoNotFoundError, ValueError):
            continue
    local = {one: datetime.fromtimestamp(one.timestamp()) for one in times.dropna().unique()}
    here = pd.to_datetime(times.map(local))
    for clock in (here, times):
        if (clock == clock.dt.normalize())[clock.notna()].all():
            return clock, None
    hours = (times - times.dt.normalize()).dropna()
    if hours.nunique() <= 2 and hours.max() - hours.min() <= pd.Timedelta(hours=1):  # summer time
        return (times + _FURTHEST_EAST).dt.normalize(), "as midnights in some other zone"
    return here, "in this computer's zone"
