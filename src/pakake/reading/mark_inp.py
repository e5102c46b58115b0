"""Read Program MARK's input format as a table of ch strings."""

import re
from pathlib import Path

import pandas as pd

from pakake.errors import PakakeError
from pakake.reading._tables.mark_text import without_comments


def parse(
    text: str, path: Path, groups: tuple[str, ...] | None, sexes: bool = True
) -> pd.DataFrame:
    """A header, then a row for each history and group that has animals, indexed by line.

    Named groups are her sex, or without `sexes` the covariate `group`.
    """
    text = without_comments(text)
    records = []
    for number, line in enumerate(text.split("\n"), start=1):
        *statements, rest = line.split(";")
        if rest.strip():
            raise PakakeError(f"{path}, row {number}: end each history with a semicolon.")
        records += [(number, fields) for part in statements if (fields := part.split())]
    names = groups or _unnamed_groups(records, path)
    rows, lines = [["ch", "frequency", "sex" if groups and sexes else "group"]], [0]
    for number, (history, *numbers) in records:
        counts = numbers[: len(names)]
        if len(counts) < len(names) or not all(re.fullmatch(r"-?\d+", n) for n in counts):
            raise PakakeError(
                f"{path}, row {number}: expected {len(names)} whole frequencies after the history. "
                "Check the row, and data.occasions.groups."
            )
        filled = [[history, n, name] for n, name in zip(counts, names, strict=True) if int(n)]
        rows += filled or [[history, "0", ""]]
        lines += [number] * max(len(filled), 1)
    table = pd.DataFrame(rows, index=lines, dtype="str")
    return table if groups or len(names) > 1 else table[[0, 1]]


def _unnamed_groups(records: list[tuple[int, list[str]]], path: Path) -> tuple[str, ...]:
    """The file does not say where frequencies end and covariates begin, so infer only if plain."""
    numbers = [fields[1:] for _, fields in records]
    width = max(map(len, numbers), default=1)
    if width > 1 and any(sum(n != "0" for n in row) != 1 for row in numbers):
        raise PakakeError(
            f"{path}, row {records[0][0]}: the numbers after each history could be frequencies or "
            "covariates. Name the frequency columns, like data.occasions.groups: [M, F]."
        )
    return tuple(str(group + 1) for group in range(max(width, 1)))
