"""Account for the columns and sheets that are not read, and doubt those that look needed."""

import re
from collections.abc import Iterator

import pandas as pd

from pakake.config.data import Data
from pakake.errors import listing
from pakake.reading import values
from pakake.reading._tables.counts import like_counts
from pakake.reading._tables.doubts import Doubt, UnreadColumn
from pakake.reading._tables.grids import Sheet
from pakake.reading._tables.spellings import DEATH_WORD
from pakake.reading.records import Reading

_MOST_STATES = 60  # as many as there could be cohorts
_OF_ONE_SEASON = ("seen", "dead", "days_seen", "retagged", "status")
_SPECIES = re.compile(r"(dwc)?(species|scientificname|taxon|esp[eè]ce|especie|soort)(name|code)?")


def names_deaths(name: str) -> bool:
    """Whether the name of a file or sheet says that it holds deaths."""
    spaced = re.sub(r"[\W_]+", " ", values.fold(name))
    return bool(re.search(rf"{DEATH_WORD}|recover(y|ies|ed)", spaced))


def unused_parts(readings: list[Reading], data: Data) -> list[str]:
    """The other sheets of the files that are read, and the files that the settings call unused."""
    read = {reading.place for reading in readings}
    parts = [*data.not_used, *(part for reading in readings for part in reading.file_parts)]
    return [part for part in dict.fromkeys(parts) if part not in read]


def doubts_of_parts(readings: list[Reading], data: Data) -> Iterator[Doubt]:
    """Of the unused files and sheets."""
    for part in unused_parts(readings, data):
        name = re.split(r"[/\\]|, sheet ", part)[-1].strip("'")
        if names_deaths(name):
            text = f"{part} is not read, but by its name it holds deaths. If so, set data.deaths."
            yield Doubt(text, name)


def set_aside_columns_of_one_season(sheet: Sheet, data: Data) -> Iterator[Doubt]:
    """Leave unread the columns that make no sense where a row is a whole history."""
    for name in _OF_ONE_SEASON:
        place = sheet.columns.pop(name, None)
        if place is not None and data.columns.get(sheet.table, {}).get(name):
            yield Doubt(
                f"{sheet.place}: '{sheet.header[place]}' is not read as {name}, because each row "
                "covers many seasons and the column does not say which. Remove "
                f"data.columns.{sheet.table}.{name}, and use data.occasions.codes.",
                None,
            )


def columns(sheet: Sheet, records: pd.DataFrame, headings: list[str]) -> Iterator[UnreadColumn]:
    """The cells under these headings, by the source of their row."""
    for position, heading in enumerate(sheet.header):
        if heading in headings and heading != "row name" and position not in sheet.positions_read:
            cells = sheet.cells[position].iloc[records.index].set_axis(records["source"].to_numpy())
            cells, texts = cells[(cells != "") & ~cells.index.duplicated()], None
            if len(distinct := cells.unique()) <= _MOST_STATES:
                texts = cells.map({cell: values.word(cell) for cell in distinct})
                texts = texts.astype("str").dropna()
            yield UnreadColumn(sheet.table, sheet.place, heading, cells, texts)


def doubts_of_sheet(sheet: Sheet, occasions: list[int]) -> Iterator[Doubt]:
    """Of its unread columns. If a row is a whole history, `occasions` has its columns."""
    read = {*sheet.positions_read, *occasions}
    unread = [place for place, heading in enumerate(sheet.header) if heading and place not in read]
    for place in unread:
        heading, cells = sheet.header[place], sheet.cells[place]
        if _SPECIES.fullmatch(values.simplify(heading)):
            if len(species := set(filter(None, map(values.word, cells.unique())))) > 1:
                yield Doubt(
                    f"{sheet.place}: '{heading}' has {listing(sorted(species), 4)}, which are read "
                    "as one population. Export each species by itself.",
                    heading,
                )
        elif occasions and min(occasions) < place < max(occasions):
            codes = pd.unique(sheet.cells[occasions].to_numpy().ravel())
            if cells.isin(codes).all() and cells.nunique() > 1 and not _is_a_series(sheet, unread):
                yield Doubt(
                    f"{sheet.place}: '{heading}' stands among the occasions and has their codes, "
                    "but is not read, because its heading is not a season. Correct the heading.",
                    heading,
                )
    if occasions and "frequency" not in sheet.columns:
        places = like_counts(sheet, occasions, unread, "animal_id" in sheet.columns)
        if headings := [sheet.header[place] for place in places]:
            yield Doubt(
                f"{sheet.place}: each row is read as one animal, but {listing(headings)} may be "
                "the number of animals that have its history. If so, map it in "
                "data.columns.histories, as frequency. That takes a list, with a column for each "
                "group.",
                headings[0],
            )


def _is_a_series(sheet: Sheet, unread: list[int]) -> bool:
    """Whether there is a further column for each season, such as pup2001 and pup2002."""
    stems = [re.sub(r"\d+", "9", sheet.header[place]) for place in unread]
    return any("9" in stem and stems.count(stem) > 2 for stem in stems)
