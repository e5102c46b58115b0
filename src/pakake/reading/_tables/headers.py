"""Headers that are not simply one name of ours for each column."""

import re
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from pakake.reading._tables.numbers import mostly
from pakake.reading.values import fold, is_missing, simplify

_DATE_PARTS = {"day": ("day", "dd", "d"), "month": ("month", "mon", "mm", "m")}
_DATE_PARTS["year"] = ("year", "yr", "yyyy", "yy", "y")
_FEWEST_LATER_OCCASIONS = 5  # in a run that is not numbered from 1
_STRING, _CODE, _OVER_ONE = re.compile("[01.]{2,}"), re.compile(r"\d"), set("23456789")


def date_parts(header: list[str], mapped: list[int]) -> list[int]:
    """Positions of day, month and year: three that are mapped to the date, or those so named."""
    among = mapped or range(len(header))
    named = [[i for i in among if simplify(header[i]) in names] for names in _DATE_PARTS.values()]
    if all(len(places) == 1 for places in named):
        return [places[0] for places in named]
    return mapped if len(mapped) == 3 else []


def joined_date(cells: pd.DataFrame, parts: list[int], heading: str) -> pd.Series:
    """Dates as year-month-day text, from the columns at the positions that `date_parts` gives."""
    day, month, year = (cells[i].map({c: fold(c) for c in cells[i].unique()}) for i in parts)
    short = year.str.fullmatch(r"\d\d?")
    year[short] = year[short].map(lambda y: str(int(y) + (1900 if int(y) >= 69 else 2000)))
    joined = (year + "-" + month + "-" + day).astype("str")
    blank = day.isin([text for text in day.unique() if is_missing(text)]) & (year == day)
    return joined.mask(blank, "").mask(cells[parts[0]] == heading, heading)


def with_row_names(rows: list[list[str]]) -> list[list[str]]:
    """The rows, with a blank heading added if R's write.table gave the row names none."""
    header, *body = [row for row in rows if row] or [[]]
    if body and all(len(row) == len(header) + 1 and row[-1] for row in body):
        names = [row[0] for row in body]
        if len(set(names)) == len(names) and all(name.isdigit() for name in names):
            return [["", *row] if row is header else row for row in rows]
    return rows


def occasion_positions(header: list[str]) -> list[int]:
    """Columns of occasions that have no year: occ1, occ2, ..., or E-SURGE's H: H: ..."""
    if esurge := [i for i, heading in enumerate(header) if heading.startswith("H:")]:
        return esurge
    runs: dict[str, dict[int, int]] = defaultdict(dict)
    for position, heading in enumerate(header):
        if match := re.fullmatch(r"(\D*)(\d{1,3})", simplify(heading)):
            runs[match[1]][int(match[2])] = position
    whole = [run for run in runs.values() if max(run) - min(run) + 1 == len(run)]
    # Of two runs, either could be a covariate.
    longer = [run for run in whole if min(run) == 1 and len(run) > 2]
    longer = longer or [
        run for run in whole if min(run) > 1 and len(run) >= _FEWEST_LATER_OCCASIONS
    ]
    return [longer[0][n] for n in sorted(longer[0])] if len(longer) == 1 else []


def first_occasion(heading: str) -> int:
    """The number in the heading of the first of those columns, as 51 in BaSTA's Y.51."""
    number = re.search(r"\d+$", heading)
    return int(number[0]) if number and not heading.startswith("H:") else 1


def are_ids(cells: Sequence[str]) -> bool:
    """Whether they all differ, as the codes of an occasion could not."""
    return len(set(cells)) == len(cells) > 2 and not {"", "0"} & set(cells)


def missing_header(rows: list[list[str]]) -> list[str] | None:
    """Headings for a matrix or a list of strings whose first row is already a history."""
    columns = list(zip(*rows, strict=True))
    header = [f"column {chr(65 + n % 26) * (n // 26 + 1)}" for n in range(len(columns))]
    strings = [n for n, cells in enumerate(columns) if all(map(_STRING.fullmatch, cells))]
    if len(columns) > 1 and 0 not in strings and are_ids(columns[0]):
        header[0] = "animal_id"
    if len(strings) == 1:
        header[strings[0]] = "ch"
        return header
    columns = [tuple(map(fold, cells)) for cells in columns]
    occasions = [
        n
        for n, cells in enumerate(columns)
        if header[n] != "animal_id" and mostly(pd.Series(cells), _CODE.fullmatch)
    ]
    first = [columns[n][0] for n in occasions]
    first = [cell for cell in first if _CODE.fullmatch(cell) or (cell and is_missing(cell))]
    if (
        len(first) < max(3, len(occasions) / 2) or "".join(first) in "0123456789"
    ):  # a header that numbers them
        return None
    # A last column that alone has numbers above 1 is of counts, and not of states.
    if all(set(columns[n]) <= {"0", "1"} for n in occasions[:-1]) and len(occasions) > 3:
        occasions = [n for n in occasions if not any(cell in _OVER_ONE for cell in columns[n])]
    for number, place in enumerate(occasions, 1):
        header[place] = f"occasion {number}"
    return header


def like_records(rows: list[list[str]], header: int) -> list[int]:
    """Positions of rows above the header that have the form of one below it, as a title has not.

    Sorting a whole sheet moves its header down among the records.
    """

    def form(row: list[str]) -> tuple[str, ...]:
        return tuple(re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell)) for cell in row)

    below = {form(row) for row in rows[header + 1 :] if re.search(r"\d", "".join(row))}
    return [i for i, row in enumerate(rows[:header]) if form(row) in below]
