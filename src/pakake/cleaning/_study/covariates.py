"""Attach further columns to the study's animals and seasons."""

import json

import numpy as np
import pandas as pd

from pakake._texts import among, first_row
from pakake.cleaning._study.identities import lost_zeros, match_ids
from pakake.cleaning.identity import LOST_ZEROS
from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.reading._tables.doubts import confirmed_keys, warn_of_doubt
from pakake.reading._tables.numbers import is_quantity, outlier
from pakake.reading.export import Export
from pakake.reading.values import fold, simplify
from pakake.study import Covariate

_MOST_LEVELS_LISTED = 12
_BLANK = {"covariate": int, "animal_id": "str", "season": float, "level": "str", "value": float}


def gather(
    export: Export, events: pd.DataFrame, animals: pd.Series, seasons: list[int]
) -> tuple[list[Covariate], pd.DataFrame, np.ndarray]:
    """Each covariate, their values as one long table, and the covariate files' rows in use.

    `events` are those of the selected animals, and `animals` are the ids that enter.
    """
    owners = {
        "season": _season_rows(export, seasons),
        "animal": _animal_rows(export, animals),
        "histories" if "histories" in export.tables else "taggings": _own_rows(events, animals),
    }
    covariates: list[Covariate] = []
    parts = [pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in _BLANK.items()})]
    cells = pd.concat(export.further, ignore_index=True) if export.further else pd.DataFrame()
    for origin, rows in owners.items() if len(cells) else ():
        attached = _attached(cells, rows)
        simplified = {name: simplify(name) for name in attached["name"].unique()}
        for _, column in attached.groupby(attached["name"].map(simplified), sort=False):
            kind, column = _kind(origin, column, export.ledger)
            missing = {"season": len(seasons), "animal": len(animals)}.get(kind, len(column))
            if len(column):
                described = _describe(kind, column, missing - len(column), export.ledger)
                has_own_table = origin in ("season", "animal")
                covariates.append(_with_outlier(described, column, export, warn=has_own_table))
                table = column.assign(covariate=len(covariates) - 1, level=_levels(column["text"]))
                parts.append(table.reindex(columns=list(_BLANK)).astype(_BLANK))
    used = np.concatenate([owners[origin]["source"] for origin in ("season", "animal")])
    return covariates, pd.concat(parts, ignore_index=True), used.astype(int)


def _attached(cells: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A row of a MARK file is of many animals, so each of its cells names its `owner`."""
    owned = cells["owner"].notna() if "owner" in cells else np.zeros(len(cells), bool)
    parts = [cells[~owned].merge(rows, on="source")]
    if owned.any() and "animal_id" in rows:
        by_animal = cells[owned].rename(columns={"owner": "animal_id"})
        parts.append(by_animal.merge(rows, on=["source", "animal_id"]))
    return pd.concat(parts, ignore_index=True).sort_values("source")


def _with_outlier(given: Covariate, column: pd.DataFrame, export: Export, warn: bool) -> Covariate:
    """A table of covariates is there to be used, so it gets a warning. Any other column matters
    only if a formula names it, which then stops."""
    far = outlier(column["value"])
    if far is None or given.name in confirmed_keys(export):
        return given
    rows = column["source"][column["value"] == far]
    noun = "rows" if len(rows) > 1 else "row"
    doubt = (
        f"'{given.name}' is {far:g} in {len(rows):,} {noun}, the first at "
        f"{export.ledger.where(rows.min())}, which is far from its other values. If that means no "
        f"value, set data.missing: {{{json.dumps(given.name, ensure_ascii=False)}: [{far:g}]}}."
    )
    if warn:
        warn_of_doubt(export, doubt, given.name)
    return given if warn else given.model_copy(update={"outlier": doubt})


def _season_rows(export: Export, seasons: list[int]) -> pd.DataFrame:
    if "season_covariates" not in export.tables:
        return pd.DataFrame({"source": np.zeros(0, int)})
    rows = _usable(export, "season_covariates", "season")
    outside = ~rows["season"].isin(seasons)
    rows = export.ledger.remove(rows, outside, "filtered", "not a season of the study", "season")
    return rows[["source", "season"]]


def _animal_rows(export: Export, animals: pd.Series) -> pd.DataFrame:
    if "animal_covariates" not in export.tables:
        return pd.DataFrame({"source": np.zeros(0, int)})
    rows, ledger = _usable(export, "animal_covariates", "animal_id"), export.ledger
    rows = rows.assign(given=rows["animal_id"], animal_id=match_ids(rows["animal_id"], animals))
    stripped = rows["animal_id"].isna() & lost_zeros(rows["given"], animals)
    for name in export.tables.keys() & {"taggings", "histories"}:  # it may be another's own id
        stripped &= ~among(rows["given"], export.tables[name].get("animal_id", ()))
    rows = ledger.remove(rows, stripped, "dropped", LOST_ZEROS, "given")
    reason = "covariates of an animal that is not in the study"
    rows = ledger.remove(rows, rows["animal_id"].isna(), "filtered", reason, "given")
    return rows[["source", "animal_id"]]


def _usable(export: Export, table: str, key: str) -> pd.DataFrame:
    rows, ledger = export.tables[table], export.ledger
    rows = ledger.remove(rows, rows["fault"].notna(), "dropped", rows["fault"], "fault_value")
    return ledger.remove(rows, rows[key].isna(), "dropped", f"no {key}; fill it in")


def _own_rows(events: pd.DataFrame, animals: pd.Series) -> pd.DataFrame:
    """A row of a wide table stands for her whole history, and so counts as her first."""
    rows = events[among(events["animal_id"], animals)]
    rows = rows.assign(first=rows["season"] == rows["marked_season"])
    rows = rows.sort_values(["season", "marking"], ascending=[True, False])
    rows = rows.drop_duplicates(["source", "animal_id"])
    return rows[["source", "animal_id", "season", "first", "marking"]]


def _kind(origin: str, column: pd.DataFrame, ledger: Ledger) -> tuple[str, pd.DataFrame]:
    """What a column describes, and one of its cells for each such thing."""
    column = column.assign(level=_levels(column["text"]))
    if origin in ("season", "animal"):
        key = "season" if origin == "season" else "animal_id"
        column = column.drop_duplicates([key, "level"])
        if row := first_row(column[column.duplicated(key)]):
            earlier = column["source"][column[key] == getattr(row, key)].iloc[0]
            raise PakakeError(
                f"{ledger.where(row.source)}: '{row.name}' differs from that of the same "
                f"{origin} at {ledger.where(earlier)}. Keep one of them."
            )
        return origin, column
    # In content order, so that of two cells of one season the order of the rows does not choose.
    column = column.sort_values(["season", "level"])
    at_first = column[column["first"] & column["marking"]].drop_duplicates("animal_id")
    # A value that only later sightings give says that she survived, so it is not hers from birth.
    lifelong = len(at_first) == len(column.drop_duplicates(["animal_id", "level"]))
    if origin == "taggings" or lifelong:
        return "animal", at_first.assign(season=np.nan)
    return "sighting", column.drop_duplicates(["animal_id", "season"])


def _levels(texts: pd.Series) -> pd.Series:
    """Spellings that differ only in case, spacing or number format are one level."""
    spelling: dict[str, str] = {}
    return texts.map({t: spelling.setdefault(fold(t), t) for t in sorted(texts.unique())})


def _describe(kind: str, column: pd.DataFrame, missing: int, ledger: Ledger) -> Covariate:
    numbers, words = column["value"].dropna(), column[column["value"].isna()].sort_values("source")
    mixed = None
    if len(words) and (len(numbers) or all(map(is_quantity, words["text"].unique()))):
        mixed = f"{ledger.where(words['source'].iloc[0])} has '{words['text'].iloc[0]}'"
    levels = sorted(_levels(column["text"]).unique()) if len(words) else []
    return Covariate(
        name=column["name"].iloc[0],
        kind=kind,
        place=column["place"].iloc[0],
        values=len(column),
        missing=missing,
        levels=levels[:_MOST_LEVELS_LISTED],
        n_levels=len(levels),
        span=None if len(words) else (numbers.min(), numbers.max()),
        mixed=mixed,
    )
