"""Read any supported file as grids of text, and find each grid's header."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from pakake.config.data import TABLE_COLUMNS, Data
from pakake.errors import PakakeError, listing
from pakake.ledger import place
from pakake.limits import MAX_CELLS, MAX_ROWS
from pakake.reading import mark_inp, text_files, workbooks
from pakake.reading._tables import counts, darwin_core, databases, headers, mark_text
from pakake.reading._tables.databases import frame_grid
from pakake.reading._tables.doubts import Doubt
from pakake.reading.values import is_season_heading, simplify

_Known = dict[str, list[str]]  # our names for the column under each simplified heading
_SPELLINGS = {"tagcolor": "tag_colour", "comments": "comment", "freq": "frequency"}
_SPELLINGS |= dict.fromkeys(("dateofdeath", "yearofdeath", "deathyear"), "death_date")
_R_SUFFIXES = (".rds", ".rda", ".rdata")


@dataclass
class Sheet:
    """Cells below a header. Columns are positions, and the index is the user's row numbers."""

    table: str
    file: str
    name: str
    form: str
    header: list[str]
    header_row: int
    cells: pd.DataFrame
    columns: dict[str, int]  # our name for each column that we understand, and its position
    also_read: list[int] = field(default_factory=list)  # positions that are joined to one of those
    occasions: list[int] = field(default_factory=list)  # positions, if they are headed by no year
    stray_rows: list[int] = field(default_factory=list)  # above the header, yet like those below
    count_columns: list[int] = field(default_factory=list)  # positions, if each group has its own
    file_parts: list[str] = field(default_factory=list)  # the names of all the file's sheets
    doubts: list[Doubt] = field(default_factory=list)  # that arose in opening the file
    first_occasion: int = 1  # its number, if the occasions are headed by numbers

    @property
    def positions_read(self) -> set[int]:
        """The positions of all the columns that pakake understands."""
        return {*self.columns.values(), *self.also_read}

    @property
    def place(self) -> str:
        """Its file and name, as a message says them."""
        return place(self.file, self.name)

    def require(self, *alternatives: str, otherwise: str = "") -> None:
        """Raise PakakeError unless it has one of these columns. `otherwise` ends the message."""
        if not any(name in self.columns for name in alternatives):
            raise PakakeError(
                f"{place(self.file, self.name, self.header_row)}: there is no column "
                f"{' or '.join(map(repr, alternatives))}. The header has "
                f"{listing(filter(None, self.header), 30)}. Say which is which, like "
                f"data.columns.{self.table}: {{{alternatives[0]}: YourColumn}}.{otherwise}"
            )


@dataclass
class Grid:
    """The cells of one sheet of a file, indexed by row number, before its header is known."""

    name: str
    form: str
    cells: pd.DataFrame
    file_parts: list[str] = field(default_factory=list)  # the names of all the file's sheets
    doubts: list[Doubt] = field(default_factory=list)


def read_grids(
    path: Path, sheets: tuple[str, ...] | None, table: str, data: Data, known: _Known
) -> Iterator[Grid]:
    """Each chosen sheet of a file."""
    with path.open("rb") as file:
        start = file.read(16)
    parts: list[str] = []
    if start == databases.SIGNATURE:
        for name, rows in databases.read_tables(path, sheets, table, parts):
            yield Grid(name, "SQLite", _grid(rows), parts)
    elif start.startswith(b"PAR1"):
        yield Grid("", "Parquet", _parquet(path))
    elif path.suffix.lower() in _R_SUFFIXES:
        yield from _r_grids(path, sheets, table, data)
    elif darwin_core.is_archive(path):
        occurrences = darwin_core.read_occurrences(path)
        yield Grid("", "Darwin Core archive", frame_grid(occurrences, str(path)))
    elif workbooks.is_workbook(path):
        for name, rows in workbooks.read_sheets(path, sheets, table, parts):
            yield Grid(name, "workbook", _grid(rows), parts)
    else:
        text, encoding = text_files.decode(path, data.encoding)
        if path.suffix.lower() == ".inp" or (
            table == "histories" and mark_text.is_mark_input(text)
        ):
            groups = mark_text.require_agreement(text, path, data.occasions)
            cells = mark_inp.parse(text, path, groups, counts.are_sexes(groups, data))
            doubt = groups and mark_text.doubt_of_covariates(text, path, groups)
            doubts = [Doubt(doubt, "covariate1")] if doubt else []
            yield Grid("", f"MARK input, {encoding}", cells, doubts=doubts)
        else:
            rows, delimiter = text_files.split(text, path, lambda row: _score(row, known))
            form = f"text split at {delimiter}, {encoding}"
            yield Grid("", form, _grid(headers.with_row_names(rows)))


def _r_grids(path: Path, sheets: tuple[str, ...] | None, table: str, data: Data) -> Iterator[Grid]:
    from pakake.reading._tables import r_files  # its library is slow to import

    parts: list[str] = []
    for name, frame, guesses in r_files.read_frames(path, sheets, table, data.time_zone, parts):
        where = place(str(path), name)
        doubts = [
            Doubt(
                f"{where}: the times in '{heading}' name no time zone, and are read {how}. So a "
                "date may be a day out. Set data.time_zone to that of the computer that saved "
                "them, such as Pacific/Auckland.",
                None,
                heading,
            )
            for heading, how in guesses.items()
        ]
        yield Grid(name, "R data", frame_grid(frame, where), parts, doubts)


def _grid(rows: list[list[str]]) -> pd.DataFrame:
    columns = {}
    for position in range(max(map(len, rows), default=0)):
        cells = [row[position] if position < len(row) else "" for row in rows]
        columns[position] = pd.array(pa.array(cells, pa.large_string()), dtype="str")
    return pd.DataFrame(columns, index=np.arange(1, len(rows) + 1))


def _parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet as parquet

    size = parquet.read_metadata(path)
    if size.num_rows > MAX_ROWS:
        raise PakakeError(f"{path} is over the limit of {MAX_ROWS:,} rows. Export fewer rows.")
    if size.num_rows * size.num_columns > MAX_CELLS:
        raise PakakeError(f"{path} is over the limit of {MAX_CELLS:,} cells. Export fewer columns.")
    table = parquet.read_table(path)
    columns = {}
    for position, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        cells = [name, *map(workbooks.as_text, column.to_pylist())]
        columns[position] = pd.array(cells, dtype="str")
    return pd.DataFrame(columns, index=np.arange(1, table.num_rows + 2))


def known_headings(data: Data, table: str) -> _Known:
    """Our names for the column under each simplified heading that this table may have.

    A mapped column answers only to its map. One heading may be mapped to several.
    """
    mapped = data.columns.get(table, {})
    own = {simplify(name): name for name in TABLE_COLUMNS[table]}
    own |= {theirs: ours for theirs, ours in _SPELLINGS.items() if ours in TABLE_COLUMNS[table]}
    named: _Known = {}
    for ours, headings in mapped.items():
        for heading in dict.fromkeys(map(simplify, headings)):
            named.setdefault(heading, []).append(ours)
    return named | {h: [ours] for h, ours in own.items() if ours not in mapped and h not in named}


def _score(row: list[str], known: _Known) -> int:
    """How much a row looks like the header."""
    named = len({simplify(cell) for cell in row} & known.keys())
    wide = ["ch"] in known.values() and (
        sum(map(is_season_heading, row)) > 2 or bool(headers.occasion_positions(row))
    )
    return 2 * named + wide


def under_header(table: str, path: Path, opened: Grid, known: _Known) -> Sheet:
    """Find the header among a grid's first rows, and give the sheet of cells below it."""
    name, form, grid = opened.name, opened.form, opened.cells
    grid = grid.apply(lambda column: column.str.replace("[\xa0\0]", " ", regex=True).str.strip())
    grid = grid[(grid != "").any(axis=1)]
    if grid.empty:
        raise PakakeError(f"{place(str(path), name)} is empty. Check the export.")
    top = grid.head(50).to_numpy().tolist()
    scores = [_score(row, known) for row in top]
    widths = [sum(map(bool, row)) for row in top]
    titles = next(n for n, width in enumerate(widths) if width >= min(3, max(widths)))
    if table == "histories" and not any(scores) and (made := headers.missing_header(top[titles:])):
        grid = pd.concat([pd.DataFrame([made], index=[0], dtype="str"), grid.iloc[titles:]])
        top, scores = [made], [1]
    if not any(scores):
        scores = widths
    start = scores.index(max(scores))
    header, header_row = top[start], int(grid.index[start])
    sheet = Sheet(table, str(path), name, form, header, header_row, grid.iloc[start + 1 :], {})
    sheet.stray_rows = [int(grid.index[i]) for i in headers.like_records(top, start)]
    sheet.file_parts, sheet.doubts = opened.file_parts, opened.doubts
    places: dict[str, list[int]] = {}
    for theirs, names in known.items():
        matching = [i for i, heading in enumerate(header) if simplify(heading) == theirs]
        for ours in names:
            places.setdefault(ours, []).extend(matching)
    _join_columns(sheet, places)
    for column, positions in places.items():
        if len(positions) > 1:
            raise PakakeError(
                f"{place(str(path), name, header_row)}: {len(positions)} columns could be "
                f"'{column}'. Rename or remove all but one."
            )
    sheet.columns |= {column: positions[0] for column, positions in places.items() if positions}
    return sheet


def _join_columns(sheet: Sheet, places: dict[str, list[int]]) -> None:
    """Settle the layouts in which several columns make one thing."""
    header = sheet.header
    if "date" in places and (parts := headers.date_parts(header, places["date"])):
        sheet.cells = sheet.cells.copy()
        sheet.cells[parts[0]] = headers.joined_date(sheet.cells, parts, header[parts[0]])
        places["date"], sheet.also_read = parts[:1], parts
    numbers = places.get("tag_number", [])
    is_pair = len({header[i] for i in numbers}) == len(numbers) == 2
    if is_pair and not places.get("other_tag_number"):
        places["other_tag_number"] = [numbers.pop()]
    if sheet.table == "histories" and not (places.get("ch") or places.get("season")):
        if sum(map(is_season_heading, header)) < 2:
            sheet.occasions = headers.occasion_positions(header)
        if sheet.occasions:
            sheet.first_occasion = headers.first_occasion(header[sheet.occasions[0]])
        # R heads a file that has no header V1, V2 and so on, its ids and all.
        if sheet.occasions and headers.are_ids(sheet.cells[sheet.occasions[0]].head(50).tolist()):
            places["animal_id"] = places.get("animal_id") or sheet.occasions[:1]
            del sheet.occasions[0]
    if sheet.table == "histories" and not places.get("season"):
        for position, heading in enumerate(header):  # E-SURGE's counts and right censoring
            if heading.startswith("S:") and position not in places.get("frequency", ()):
                places.setdefault("frequency", []).append(position)
            elif heading.startswith("RC:"):
                places["censored"] = [position]
    counted = sorted(places.get("frequency", ()))
    if len(counted) > 1 and not {simplify(header[i]) for i in counted} <= {"freq", "frequency"}:
        sheet.count_columns, places["frequency"] = counted, []
