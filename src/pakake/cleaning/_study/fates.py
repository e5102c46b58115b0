"""Signs that something which was not read as a death, or as a birth, is one."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pakake.errors import PakakeError
from pakake.ledger import place
from pakake.reading import values
from pakake.reading._tables.cells import is_about_the_entry
from pakake.reading._tables.dated_deaths import holds_times
from pakake.reading._tables.doubts import Doubt, UnreadColumn
from pakake.reading._tables.numbers import is_season
from pakake.reading._tables.spellings import DEATH_WORD, NO, says_dead
from pakake.reading.dates import date_parser
from pakake.reading.export import Export

_NEARLY_ALL = 0.9
_CHANCE_OF_A_COINCIDENCE = 1e-6


def doubts(
    export: Export, events: pd.DataFrame, columns: list[tuple[UnreadColumn, pd.Series]]
) -> Iterator[Doubt]:
    """`columns` are the unread ones, each with its cell on each event that has one."""
    animal = pd.factorize(events["animal_id"])[0]
    lives = events[["source", "season", "day", "marking", "dead"]].assign(animal=animal)
    lives["known_dead"] = lives["dead"].groupby(animal).transform("any")
    lives["is_final"] = lives["season"] == lives["season"].groupby(animal).transform("max")
    comments = UnreadColumn("sightings", "", "comment", pd.Series(), None), events["comment"]
    for column, cells in (*columns, comments):
        cells = cells[~lives["known_dead"][cells.index]].dropna()
        if cells.empty:
            continue
        if holds_times(cells):
            yield from _times(column, cells, lives, events, "histories" not in export.tables)
        else:
            yield from _words(column, cells, lives, export)
    yield from _final_codes(export, events, columns, lives)


def _words(
    column: UnreadColumn, cells: pd.Series, lives: pd.DataFrame, export: Export
) -> Iterator[Doubt]:
    """Phrases for a death, on rows after which she is not seen again."""
    distinct = pd.Series(cells.unique())
    worded = distinct[distinct.str.lower().str.contains(DEATH_WORD.replace(r"\b", ""))]
    rows = lives.loc[cells.index[cells.isin([text for text in worded if says_dead(text)])]]
    ticked = says_dead(re.sub("_", " ", column.heading)) and column.place
    if ticked and not set(map(values.word, distinct.head(9))) <= {*NO, None}:
        sign = f"{column.place}: '{column.heading}' is not read, but is headed as if of deaths"
    elif len(rows) and rows.groupby("animal")["is_final"].any().mean() >= 0.5:
        first = rows["source"].idxmin()
        sign = (
            f"'{column.heading}' speaks of a death in {rows['source'].nunique():,} rows, such as "
            f"'{cells[first][:60]}' at {export.ledger.where(rows['source'][first])}"
        )
    else:
        return
    yield Doubt(
        f"{sign}. Those animals count as alive. Say which rows are deaths in a column that is "
        f"mapped to dead in data.columns.{column.table}, or when she died in one mapped to "
        "death_date.",
        column.heading,
    )


def _times(
    column: UnreadColumn, cells: pd.Series, lives: pd.DataFrame, events: pd.DataFrame, dated: bool
) -> Iterator[Doubt]:
    """A date or year that only some animals have, and that none of them outlives, or predates."""
    try:
        years = cells.map(_years(cells, column.place)).dropna()
    except PakakeError:
        return
    year = pd.to_datetime(lives["day"], unit="D").dt.year if dated else lives["season"]
    animal = lives["animal"]
    own = year.groupby(animal).agg(["min", "max"]).join(years.groupby(animal).max().rename("given"))
    is_sparse, own = own["given"].notna().mean() < _NEARLY_ALL, own.dropna()
    if own.empty or years.groupby(animal).nunique().max() > 1:
        return
    outlived, at_first = own["given"] < own["max"], own["given"] == own["min"]
    looks_final = is_sparse and (~outlived).mean() >= _NEARLY_ALL and not at_first.all()
    if says_dead(column.heading) or (looks_final and not is_about_the_entry(column.heading)):
        name, meaning = "death_date", "of death"
    elif (
        not dated
        and not (events["birth_season"] > 0).any()
        and (own["given"] <= own["min"]).mean() >= _NEARLY_ALL
        and (is_sparse or not at_first.all())
    ):
        name, meaning = "birth_season", "of birth"
    else:
        return
    yield Doubt(
        f"{column.place}: '{column.heading}' is not read, but looks like each animal's date or "
        f"year {meaning}. If it is, map it in data.columns.{column.table}, as {name}.",
        column.heading,
    )


def _years(cells: pd.Series, where: str) -> dict[str, int]:
    texts = [text for text in cells.unique() if values.fold(text) != "0"]
    years = {text: values.season(text) or 0 for text in texts if is_season(text)}
    dates = [text for text in texts if text not in years and not values.is_missing(text)]
    parse, _ = date_parser(enumerate(dates), None, where)
    for text in dates:
        try:
            years[text] = int(np.datetime64(int(str(parse(text))), "D").item().year)
        except ValueError:
            continue
    return years


def _final_codes(
    export: Export,
    events: pd.DataFrame,
    columns: list[tuple[UnreadColumn, pd.Series]],
    lives: pd.DataFrame,
) -> Iterator[Doubt]:
    """A code or a file after which animals are never seen again, too often for chance."""
    resighted = ~lives["marking"] & ~lives["known_dead"] & (lives["season"] < lives["season"].max())
    rows = lives[resighted & ~lives["source"].isin(lives["source"][lives["marking"]])]
    final_share = rows.drop_duplicates(["animal", "season"]).groupby("season")["is_final"].mean()
    named = [(one.heading, cells) for one, cells in columns if one.texts is not None]
    named += [("status", events["status"])]
    if len(export.sheets) > 2:
        starts = [start for start, _ in export.sheets]
        places = np.array([place(sheet.file, sheet.name) for _, sheet in export.sheets])
        sheet_of = np.searchsorted(starts, rows["source"], side="right") - 1
        named += [("file", pd.Series(places[sheet_of], rows.index))]
    for heading, cells in named:
        coded = rows.assign(code=cells).dropna(subset="code").drop_duplicates(["code", "animal"])
        coded["log_chance"] = np.log(coded["season"].map(final_share).where(coded["is_final"]))
        codes = coded.groupby("code").agg(
            final=("is_final", "all"), log_chance=("log_chance", "sum"), source=("source", "min")
        )
        ending = codes[codes["final"] & (codes["log_chance"] < np.log(_CHANCE_OF_A_COINCIDENCE))]
        if len(ending):
            code = ending["log_chance"].idxmin()
            yield Doubt(
                f"None of the {(coded['code'] == code).sum():,} animals whose '{heading}' is "
                f"'{code}', as at {export.ledger.where(ending['source'][code])}, is seen in a "
                "later season. They count as alive then. If they were dead, map a column to dead "
                "in data.columns and list the code in data.codes.dead, or name their file in "
                "data.deaths.",
                heading,
            )
