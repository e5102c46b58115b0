"""Deaths that are not among the sightings: in a table of their own, or as a date of death."""

import pandas as pd

from pakake.config.data import MARK_COLUMNS
from pakake.reading._tables.grids import Sheet
from pakake.reading._tables.numbers import DATE, is_season, mostly

_NAMES = ["animal_id", *MARK_COLUMNS]


def holds_times(cells: pd.Series) -> bool:
    """Whether a column's values are dates or years. A zero is no value."""
    return mostly(cells[~cells.isin(["", "0", "0.0"])], lambda t: DATE.fullmatch(t) or is_season(t))


def read_dead_as_date(sheet: Sheet) -> None:
    """A column for `dead` that holds dates or years says when she died."""
    if "dead" not in sheet.columns or "death_date" in sheet.columns:
        return
    if holds_times(sheet.cells[sheet.columns["dead"]]):
        sheet.columns["death_date"] = sheet.columns.pop("dead")


def gather(tables: dict[str, pd.DataFrame]) -> None:
    """Make the table `deaths` hold every such death, if there is any."""
    parts = [tables["deaths"]] if "deaths" in tables else []
    for rows in tables.values():
        if "death_date" in rows and rows["death_date"].notna().any():
            dead = rows[rows["death_date"].notna() & rows["fault"].isna()]
            names = dead[dead.columns.intersection(["source", *_NAMES])]
            deaths = names.assign(date=dead["death_date"], fault=None, fault_value=None)
            deaths["date_is_season"] = dead.get("death_date_is_season", float("nan"))
            parts.append(deaths[~deaths.drop(columns="source").duplicated()])
    if parts:
        tables["deaths"] = pd.concat(parts, ignore_index=True).assign(dead=1.0)
