"""Check the yearly series and the tag counts against the animals of the study."""

from typing import Any

import pandas as pd

from pakake.errors import PakakeError
from pakake.reading.export import Export

_FEWEST_SEASONS = {"pup_census": 2, "covariate": 3}


def describe(
    export: Export, register: pd.DataFrame, seasons: list[int], notes: list[str]
) -> dict[str, Any]:
    """The study's fields for these tables. What the user should know is added to `notes`."""
    pups = register[register["marked_as_pup"]]
    living = pups["birth_season"][~pups["dead_pup"]].astype(int).value_counts().sort_index()
    span = range(min(living.index, default=seasons[0]), seasons[-1] + 1)
    counts = export.tables.get("tag_counts", pd.DataFrame({"where": []}))
    census = export.tables.get("pup_census", pd.DataFrame({"pups": []}))
    return {
        "tagged_pups": living.to_dict(),
        "pup_production": _pup_production(export, pups["birth_season"].value_counts()),
        "pup_census": _within(export, "pup_census", span, notes),
        "later_pup_census": census["pups"][census.index > seasons[-1]].to_dict(),
        "covariate": _within(export, "covariate", span, notes),
        "tag_counts": counts.drop(columns="where").T.to_dict("list"),
    }


def _pup_production(export: Export, tagged: pd.Series) -> dict[int, float]:
    table = export.tables.get("pup_production")
    if table is None:
        return {}
    for season, row in table.iterrows():
        if row["pups"] < tagged.get(season, 0):
            raise PakakeError(
                f"{row['where']}: {row['pups']:g} pups were born in {season}, but "
                f"{tagged.get(season, 0)} were tagged. Correct the count or the taggings."
            )
    return table["pups"].to_dict()


def _within(export: Export, name: str, span: range, notes: list[str]) -> dict[int, float]:
    if name not in export.tables:
        return {}
    table = export.tables[name]
    values = table.iloc[:, 0][table.index.isin(span)]
    place = next(reading.place for reading in export.readings if reading.table == name)
    if len(values) < _FEWEST_SEASONS[name]:
        raise PakakeError(
            f"{place} does not overlap the histories: it has values for {len(values)} of the "
            f"seasons {span[0]} to {span[-1]}, and needs {_FEWEST_SEASONS[name]}. Check its "
            f"seasons, or remove data.{name}."
        )
    if name == "covariate" and values.nunique() == 1:
        raise PakakeError(f"{place} has one value throughout. Check it, or remove data.{name}.")
    if len(values) < len(table):
        notes.append(f"Values of data.{name} outside {span[0]} to {span[-1]} are not fitted.")
    return values.to_dict()
