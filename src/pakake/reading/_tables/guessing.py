"""Guess what the sheets of a user's files hold, from their names, headings and cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from pakake.config.data import TABLE_COLUMNS, Data
from pakake.errors import PakakeError
from pakake.reading import text_files
from pakake.reading._tables import counts, headers, mark_text
from pakake.reading._tables.cells import (
    MARKS,
    check_columns,
    could_be,
    is_about_the_entry,
    refers_to,
)
from pakake.reading._tables.grids import Sheet, known_headings, read_grids, under_header
from pakake.reading._tables.ids import IDENTITY
from pakake.reading._tables.unread import names_deaths
from pakake.reading.values import is_season_heading, simplify

_MOST_STATES = 8
_MARK = "ring|band|tag|mark"
# For each of our columns, patterns of simplified headings, the likeliest first.
_HEADINGS = {
    "animal_id": (
        "(animal|individual|indiv|ind|organism|seal|sealion|turtle|bird)(id|no|number)?",
        "id",
    ),
    "former_id": (
        "(old|former|previous|prev|original|new|replace(d|ment)|ancien(ne)?|alter?)"
        f"({_MARK}|id|bague)(no|number|id)?",
    ),
    "death_date": (
        "(date|year)?(of)?(death|died|dead|founddead)(date|year|yr)?|dod|yod|todes(datum|jahr)",
    ),
    "date": ("eventdate", ".*date.*", "when"),
    "season": ("year", "yr", f"({_MARK})(g?ing|g?ed)?year|year({_MARK})(g?ed)"),
    "birth_season": ("cohort", "(birth|hatch)(year|yr)?|yearofbirth|yob|born|geburtsjahr"),
    "site": ("location|locality|colony|beach|rookery|place|area|(site|location)name",),
    "sex": ("gender|sexe|sexo|geschlecht",),
    "dead": ("fate|vitality|condition",),
    "seen": ("occurrencestatus",),
    "tags": ("(no|n|num|number)(of)?tags|tagcount",),
    "left_tag": ("l|left|lefttag|tagl(eft)?",),
    "right_tag": ("r|right|righttag|tagr(ight)?",),
    "tag_number": ("(tag|ring|band)(no|nr|num|number|id)?",),
    "tag_colour": ("colou?r",),
    "brand": ("brand(no|number|id)",),
    "chip": ("pit(tag)?(no|number|id|code)?|chip(no|number|id)|microchip|transponder",),
    "status": (".*status.*|breeding|state|reproductivecondition",),
    "comment": ("notes?|(occurrence)?remarks?|behaviou?r",),
    "event": ("event(type)?|(record|encounter)?type",),
    "days": ("effort|(n|field|effort)days|days.*",),
    "pups": ("pup.*|count|total",),
}
_VOCABULARY = re.compile(r"^(\$?COV:|dwc:|https?://\S+/)")  # E-SURGE's and Darwin Core's prefixes
_NAMES = {
    "effort": "effort",
    "pup_production": "production|pupcount|census",
    "sightings": "sight|recapt|observ|survey",
    "taggings": "tag|mark|band|ring|brand|releas",
}


@dataclass(frozen=True)
class Guess:
    """Which table a sheet seems to be, and what its columns seem to hold."""

    sheet: Sheet
    table: str | None
    columns: dict[str, int]  # every column that it seems to have, and its position
    doubts: dict[str, str] = field(default_factory=dict)  # why, by column or for the `table`
    named: str | None = None  # the table that the name of the sheet suggests
    count_columns: list[int] = field(default_factory=list)  # of the animals with each history
    occasions: dict[str, object] = field(default_factory=dict)  # settings for data.occasions

    @property
    def is_wide(self) -> bool:
        """Whether each row is a whole history."""
        return bool(_history_columns(self.sheet, self.columns))

    @property
    def histories(self) -> pd.DataFrame:
        """The cells of the occasions, if each row is a whole history."""
        return self.sheet.cells[_history_columns(self.sheet, self.columns)]

    @property
    def ids(self) -> pd.Series:
        """The cells of the column that names the animal."""
        return self.sheet.cells[self.columns[min(MARKS & self.columns.keys())]]

    def as_table(self, table: str, doubt: str | None = None) -> "Guess":
        """The same sheet as another table. In one of dated records a year stands for the date."""
        columns = dict(self.columns)
        if (
            "season" in columns
            and "date" in TABLE_COLUMNS[table]
            and not _is_dated(self.sheet, columns)
        ):
            columns["date"] = columns["season"]
        needs_id = "tag_number" not in TABLE_COLUMNS[table] or "former_id" in columns
        marks = [name for name in IDENTITY if name in columns]
        if needs_id and marks:
            columns["animal_id"] = columns.pop(marks[0])
        own = {name: place for name, place in columns.items() if name in TABLE_COLUMNS[table]}
        doubts = self.doubts | ({"table": doubt} if doubt else {})
        return replace(self, table=table, columns=own, doubts=doubts)


def guesses(path: Path, data: Data) -> Iterator[Guess]:
    """A guess for each sheet or table of the file that is not empty."""
    known = {h: n for table in TABLE_COLUMNS for h, n in known_headings(data, table).items()}
    try:
        occasions, doubts = _mark_settings(path, data)
        data = data.model_copy(update={"occasions": data.occasions.model_copy(update=occasions)})
        grids = list(read_grids(path, ("*",), "histories", data, known))
    except OSError as error:
        raise PakakeError(f"{path} cannot be read: {error.strerror}.") from None
    for grid in grids:
        if (grid.cells != "").any(axis=None):
            header = grid.cells.head(50).map(lambda cell: bool(_ours(cell))).sum(axis=1)
            cells = grid.cells.loc[header.idxmax() :] if header.max() > 1 else grid.cells
            sheet = under_header("histories", path, replace(grid, cells=cells), {})
            if sheet.cells.empty:
                continue
            guess = _guess(sheet)
            yield replace(
                guess, occasions=guess.occasions | occasions, doubts=guess.doubts | doubts
            )


def _guess(sheet: Sheet) -> Guess:
    columns, title = guessed_columns(sheet), sheet.name or Path(sheet.file).stem
    suggested = (table for table, words in _NAMES.items() if re.search(words, simplify(title)))
    named = "deaths" if names_deaths(title) else next(suggested, None)
    if histories := _history_columns(sheet, columns):
        guess = Guess(sheet, None, columns, named=named).as_table("histories")
        return _with_times_seen(_with_counts(guess, histories))
    doubts = check_columns(sheet, columns, named)
    table = _table(sheet, columns, named)
    if table in ("taggings", "sightings") and table != named:
        doubts["table"] = "it goes only by how often an animal recurs"
    guess = Guess(sheet, None, columns, doubts, named)
    return guess.as_table(table) if table else guess


def _mark_settings(path: Path, data: Data) -> tuple[dict[str, object], dict[str, str]]:
    """What to set under data.occasions for a MARK input file, and why any of it is doubtful."""
    try:
        text, _ = text_files.decode(path, data.encoding)
    except PakakeError:  # it is no text, or reading it will say what is wrong
        return {}, {}
    if not (path.suffix.lower() == ".inp" or mark_text.is_mark_input(text)):
        return {}, {}
    histories, said = mark_text.split_statements(text)
    settings: dict[str, object] = {"live_dead": True} if said.has_pairs else {}
    if set(said.intervals) - {1}:
        settings["intervals"] = tuple(said.intervals)
    records = mark_text.records(histories, path)
    if said.groups or all(len(fields) <= 2 for _, fields in records):
        return settings, {}
    settings["groups"] = tuple(str(n + 1) for n in range(mark_text.likely_groups(records)))
    return settings, {
        "groups": "name each column of frequencies, as [M, F]; the rest are covariates"
    }


def _with_counts(guess: Guess, histories: list[int]) -> Guess:
    """Whole numbers that only look like counts are left unread, so that reading warns of them."""
    sheet, columns = guess.sheet, guess.columns
    if "frequency" in {*columns, *sheet.columns} or sheet.count_columns:
        return guess
    read = {*histories, *columns.values(), *sheet.positions_read}
    unread = [place for place in range(len(sheet.header)) if place not in read]
    likely = counts.like_counts(sheet, histories, unread, "animal_id" in columns)
    sexes = [place for place in unread if counts.sex_of(sheet.header[place])]
    if len(sexes) > 1 and sheet.cells[sexes].stack().str.fullmatch(r"(-?\d+)?").all():
        return replace(guess, count_columns=sexes)
    headed = [place for place in likely if counts.is_count_heading(sheet.header[place])]
    if len(chosen := headed or likely) != 1 or not (headed or "1" in set(sheet.cells[chosen[0]])):
        return guess
    doubt = {"frequency": "it looks like the number of animals with each history"}
    return replace(guess, count_columns=chosen, doubts=guess.doubts | doubt)


def _with_times_seen(guess: Guess) -> Guess:
    """Cells that run higher than codes for states would are the times that she was seen."""
    cells = set(pd.unique(guess.histories.to_numpy().ravel())) - {"", "NA"}
    if "ch" in guess.columns or len(cells) <= _MOST_STATES or not all(map(str.isdigit, cells)):
        return guess
    doubt = {"codes": "each cell is read as the number of times that she was seen"}
    codes: dict[str, object] = {"codes": {"0": {"seen": False}, "[1-9]*": {}}}
    return replace(guess, occasions=codes, doubts=guess.doubts | doubt)


def _ours(heading: str) -> dict[str, int]:
    """The columns that a heading could be, each with its rank."""
    plain = simplify(_VOCABULARY.sub("", heading))
    every = {name for names in TABLE_COLUMNS.values() for name in names}
    ranks = {name: 0 for name in every - {"seen"} if simplify(name) == plain}
    ranks |= {"frequency": 1} if plain == "freq" else {}
    for name, patterns in _HEADINGS.items():
        for rank, pattern in enumerate(patterns, 1):
            if re.fullmatch(pattern, plain) and not ranks:
                ranks[name] = rank + 5 if name == "date" and is_about_the_entry(heading) else rank
    return ranks


def guessed_columns(sheet: Sheet) -> dict[str, int]:
    """The position of each of our columns that the headings suggest and the cells allow."""
    ranked = sorted(
        (rank, place, name)
        for place, heading in enumerate(sheet.header)
        for name, rank in _ours(heading).items()
        if not rank or could_be(name, sheet, place)
    )
    columns = {name: place for _, place, name in reversed(ranked)}
    ids = columns.get("animal_id", columns.get("tag_number"))
    if "former_id" in columns and not refers_to(sheet, columns["former_id"], ids):
        del columns["former_id"]
    return columns


def _history_columns(sheet: Sheet, columns: dict[str, int]) -> list[int]:
    if "ch" in columns:
        return [columns["ch"]]
    seasons = [place for place, heading in enumerate(sheet.header) if is_season_heading(heading)]
    return sheet.occasions or (seasons if len(seasons) > 2 else [])


def _is_dated(sheet: Sheet, columns: dict[str, int]) -> bool:
    return "date" in columns or bool(headers.date_parts(sheet.header, []))


def _table(sheet: Sheet, columns: dict[str, int], named: str | None) -> str | None:
    if not MARKS & columns.keys():
        if "season" not in columns:
            return None
        if "days" in columns:
            return "effort"
        return "pup_production" if "pups" in columns else "season_covariates"
    if named == "deaths" and "death_date" in columns:
        columns["date"] = columns.pop("death_date")
    if not _is_dated(sheet, columns):
        if "season" in columns:
            return "deaths" if named == "deaths" else "histories"
        return "animal_covariates" if "animal_id" in columns else None
    if "event" in columns:
        return "events"
    if named in ("sightings", "taggings", "deaths"):
        return named
    ids = sheet.cells[columns[min(MARKS & columns.keys())]]
    return "taggings" if ids.nunique() > 0.9 * len(ids) else "sightings"
