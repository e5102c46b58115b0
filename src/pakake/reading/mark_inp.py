"""Read Program MARK's input format as a table of ch strings."""

import re
from pathlib import Path

import pandas as pd

from pakake.errors import PakakeError
from pakake.reading._tables import mark_text


def parse(
    text: str, path: Path, groups: tuple[str, ...] | None, sexes: bool = True
) -> pd.DataFrame:
    """A header, then a row for each history and group that has animals, indexed by line.

    Named groups are her sex, or without `sexes` the covariate `group`. Numbers after the
    frequencies are `covariate1` and so on, unless the file names them.
    """
    histories, said = mark_text.split_statements(text)
    records = mark_text.records(histories, path)
    names = groups or said.groups or _unnamed_groups(records, path)
    rows, lines = [], [0]
    for number, (history, *numbers) in records:
        counts, covariates = numbers[: len(names)], numbers[len(names) :]
        if len(counts) < len(names) or not all(re.fullmatch(r"-?\d+", n) for n in counts):
            raise PakakeError(
                f"{path}, row {number}: expected {len(names)} whole frequencies after the history. "
                "Check the row, and data.occasions.groups."
            )
        filled = [[history, n, name] for n, name in zip(counts, names, strict=True) if int(n)]
        rows += [[*row, *covariates] for row in filled or [[history, "0", ""]]]
        lines += [number] * max(len(filled), 1)
    header = ["ch", "frequency", "sex" if groups and sexes else "group"]
    further = range(max(map(len, rows), default=0) - len(header))
    header += [(said.covariates[n:] or [f"covariate{n + 1}"])[0] for n in further]
    table = pd.DataFrame([header, *rows], index=lines, dtype="str").fillna("")
    if not groups and len(names) == 1:
        table = table.drop(columns=2)
    return table.set_axis(range(table.shape[1]), axis=1)


def _unnamed_groups(records: list[mark_text.Record], path: Path) -> tuple[str, ...]:
    """The file does not say where frequencies end and covariates begin, so infer only if plain."""
    numbers = [fields[1:] for _, fields in records]
    width = max(map(len, numbers), default=1)
    if width > 1 and any(sum(n != "0" for n in row) != 1 for row in numbers):
        raise PakakeError(
            f"{path}, row {records[0][0]}: the numbers after each history could be frequencies or "
            "covariates. Name the frequency columns, like data.occasions.groups: [M, F]."
        )
    return tuple(str(group + 1) for group in range(max(width, 1)))
