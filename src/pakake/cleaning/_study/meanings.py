"""Signs that a column which was not read, or a status, says who was adult, alive or seen.

Headings are no guide, since they can be in any language. The cells are.
"""

import re
from collections.abc import Iterator

import pandas as pd

from pakake.cleaning._study import fates
from pakake.config.data import Data
from pakake.errors import listing
from pakake.reading import values
from pakake.reading._tables.doubts import (
    UnreadColumn,
    unread_columns,
    warn_of_doubt,
)
from pakake.reading._tables.numbers import counts_rows, has_decimals
from pakake.reading._tables.spellings import DEAD
from pakake.reading.export import Export

_UNLIKE_PUPS = 0.05  # the share of supposed pups that have a value which no known pup has
_FEWEST_CHANCES_TO_MISS = 50
_ABSENCE = re.compile(
    r"absent|(not?|never|un|non)[ _-]?(re-?)?(seen|sight|found|present|detect|observ|locat)\w*"
)


def doubt_meanings(export: Export, events: pd.DataFrame, data: Data) -> None:
    """Warn of unread columns and statuses that may say who was adult, male, alive or seen.

    `events` are as they were read, before any default has filled a blank.
    """
    unread = unread_columns(export)
    columns = [
        (one, _by_event(one, one.texts, export, events)) for one in unread if one.texts is not None
    ]
    cells = [(one, _by_event(one, one.cells, export, events)) for one in unread]
    warned: set[str | None] = set()
    for text, key in (
        *_ages(events, columns, data),
        *_sexes(events, columns),
        *_presence(events, columns),
        *((doubt.text, doubt.key) for doubt in fates.doubts(export, events, cells)),
        *_absences(export, events),
        *_never_missed(events, columns),
    ):
        if key not in warned:  # several signs may point to one column
            warn_of_doubt(export, text, key)
        warned.add(key)


Columns = list[
    tuple[UnreadColumn, pd.Series]
]  # each with its folded text on each event that has one
Warnings = Iterator[tuple[str, str | None]]  # a warning, and the key that confirms the reading


def _by_event(
    column: UnreadColumn, texts: pd.Series, export: Export, events: pd.DataFrame
) -> pd.Series:
    if column.table != "animal_covariates":
        return events["source"].map(texts).dropna().astype("str")
    rows = export.tables[column.table]
    texts = rows["source"].map(texts).groupby(rows["animal_id"]).first()
    return events["animal_id"][events["marking"]].map(texts).dropna().astype("str")


def _ages(events: pd.DataFrame, columns: Columns, data: Data) -> Warnings:
    """An animal with no birth season is taken for a pup. Any column of groups could deny it."""
    first = events["marking"] & (events["day"] == _by_animal(events["day"], events, "min"))
    assumed = first & ~_by_animal(
        events["birth_season"].notna() | events["said_pup"], events, "any"
    )
    if data.released_as_pups or not assumed.any():
        return
    known, suspects = (
        first & ((events["birth_season"] == events["season"]) | events["said_pup"]),
        [],
    )
    for column, texts in columns:
        own, of_pups = texts[assumed[texts.index]], texts[known[texts.index]]
        no_age = has_decimals(own) or counts_rows(column.cells)
        if not no_age and (~own.isin(of_pups.unique())).sum() > _UNLIKE_PUPS * assumed.sum():
            suspects.append(f"'{column.heading}' of {column.place} ({listing(own.unique(), 4)})")
    if suspects:
        yield (
            f"{events['animal_id'][assumed].nunique():,} animals have no birth season, and are "
            f"read as pups when first marked. Their age may be in {' or '.join(suspects[:5])}. If "
            "so, map that column to birth_season in data.columns, and its classes in data.codes, "
            'as birth_season: {"": [pup], unknown: [adult]}. If all were pups, set '
            "data.released_as_pups: true.",
            None,
        )


def _sexes(events: pd.DataFrame, columns: Columns) -> Warnings:
    for column, texts in columns if events["sex"].isna().all() else ():
        if "M" in _meanings(texts, values.sex):
            yield (
                f"{column.place}: '{column.heading}' looks like the animals' sex, but is not read, "
                f"so none is male. Map it, as data.columns.{column.table}.sex.",
                column.heading,
            )


def _presence(events: pd.DataFrame, columns: Columns) -> Warnings:
    """A column of yes and no that changes between an animal's rows could be of either."""
    for column, texts in columns:
        varies = column.table == "sightings" or _varies(texts, events)
        flags = varies and _meanings(texts, values.dead) >= {0, 1}
        cues = [text for text in texts.unique() if text in DEAD or _ABSENCE.fullmatch(text)]
        if (flags or cues) and column.table != "animal_covariates":
            yield (
                f"{column.place}: '{column.heading}' ({listing(cues or texts.unique(), 4)}) is not "
                "read, and each row counts as a sighting of a living animal. If it says whether "
                f"she was seen or dead, map it in data.columns.{column.table}, as seen or dead.",
                column.heading,
            )


def _absences(export: Export, events: pd.DataFrame) -> Warnings:
    statuses = [s for s in events["status"].dropna().unique() if _ABSENCE.fullmatch(s)]
    if len(rows := events["source"][events["status"].isin(statuses)].unique()):
        yield (
            f"{len(rows):,} rows, the first at {export.ledger.where(rows.min())}, have the status "
            f"{listing(sorted(statuses))}, and count as sightings. If she was not seen, map that "
            "column to seen as well in data.columns, and list those in data.codes.seen: "
            "{no: [...]}.",
            min(statuses),
        )


def _never_missed(events: pd.DataFrame, columns: Columns) -> Warnings:
    """In any real study, some animal is missed and then seen again."""
    occasion = pd.Series(pd.factorize(events["season"], sort=True)[0], events.index)
    spans = occasion.groupby(events["animal_id"]).agg(["min", "max", "nunique"])
    between = int((spans["max"] - spans["min"] - 1).clip(lower=0).sum())
    missed = (spans["max"] - spans["min"] + 1 > spans["nunique"]).any()
    if between >= _FEWEST_CHANCES_TO_MISS and not missed:
        named = [column.heading for column, texts in columns if _varies(texts, events)]
        named += ["status"] if events["status"].nunique() > 1 else []
        where = f" That may be said in {listing(named)}." if named else ""
        yield (
            f"No animal is ever missed, in {between:,} seasons between her first record and her "
            f"last. So some records may be of animals that were not seen.{where} Map such a column "
            "to seen in data.columns, or give such a cell seen: false in data.occasions.codes.",
            "never missed",
        )


def _by_animal(column: pd.Series, events: pd.DataFrame, statistic: str) -> pd.Series:
    return column.groupby(events["animal_id"]).transform(statistic)


def _varies(texts: pd.Series, events: pd.DataFrame) -> bool:
    return bool(len(texts) and texts.groupby(events["animal_id"][texts.index]).nunique().max() > 1)


def _meanings(texts: pd.Series, parse: values.Parser) -> set[object]:
    """Of the cells, if the parser knows every one."""
    try:
        return set(map(parse, texts.unique()))
    except ValueError:
        return set()
