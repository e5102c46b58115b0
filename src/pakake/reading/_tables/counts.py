"""Columns that say how many animals have each capture history."""

import re
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from pakake.config.data import Data
from pakake.reading import values
from pakake.reading._tables.numbers import counts_rows, mostly

if TYPE_CHECKING:
    from pakake.reading._tables.grids import Sheet

_HEADING = re.compile(
    r"(n|nb|num|number|counts?|eff|effectifs?|nombre|anzahl|aantal|antal|cantidad|n[uú]mero)"
    r"((of)?(animals|birds|individuals|ind))?"
)
_MOST_GROUPS, _LOWEST_RING_NUMBER = 12, 100


def sex_of(name: str) -> object:
    """F or M if a group's name is a sex, and otherwise None."""
    try:
        return values.sex(name)
    except ValueError:
        return None


def are_sexes(groups: Collection[str] | None, data: Data) -> bool:
    """Whether the names of these groups are sexes, perhaps beside one for the unsexed."""
    coded = {values.fold(text) for texts in data.codes.get("sex", {}).values() for text in texts}
    try:
        sexes = [values.fold(name) in coded or values.sex(name) for name in groups or ()]
    except ValueError:
        return False
    return any(sexes)


def split_into_groups(sheet: "Sheet", data: Data) -> None:
    """Give a sheet with several columns of counts a row for each history and group."""
    names = [sheet.header[place].removeprefix("S:").strip() for place in sheet.count_columns]
    names = [name or str(number) for number, name in enumerate(names, 1)]
    count, group = len(sheet.header), len(sheet.header) + 1
    is_none = sheet.cells[sheet.count_columns].map(values.fold).isin(["", "0"])
    parts = [sheet.cells[is_none.all(axis=1)].assign(count="0", group="")]
    for place, name in zip(sheet.count_columns, names, strict=True):
        parts.append(sheet.cells.assign(count=sheet.cells[place], group=name)[~is_none[place]])
    cells = pd.concat(parts).sort_index(kind="stable").astype("str")
    sheet.cells = cells.rename(columns={"count": count, "group": group})
    as_sex = "sex" not in sheet.columns and are_sexes(names, data)
    sheet.header = [*sheet.header, "frequency", "sex" if as_sex else "group"]
    sheet.columns |= {"frequency": count} | ({"sex": group} if as_sex else {})
    sheet.also_read = [*sheet.also_read, *sheet.count_columns]


def animals_by_group(sheet: "Sheet") -> dict[str, int]:
    """Of a sheet in which the group follows the count, as in MARK's input; none without groups."""
    count = sheet.columns["frequency"]
    if sheet.header[count + 1 :][:1] not in (["sex"], ["group"]):
        return {}
    animals = pd.to_numeric(sheet.cells[count], errors="coerce").abs()
    totals = animals.groupby(sheet.cells[count + 1].to_numpy(), sort=False).sum()
    return {name: int(total) for name, total in totals.items() if name}


def is_count_heading(heading: str) -> bool:
    """Whether it is a usual word for a number of animals."""
    return bool(_HEADING.fullmatch(values.simplify(heading)))


def _count(text: str) -> int | None:
    """A negative one is of animals that were not released."""
    try:
        return abs(values.whole_number(values.fold(text)) or 0)
    except ValueError:
        return None


def like_counts(
    sheet: "Sheet", occasions: Sequence[int], unread: Sequence[int], has_ids: bool
) -> list[int]:
    """Which of the `unread` columns could be counts of the histories in the `occasions` columns.

    A table of counts lists each history once in each group. A table of animals repeats some.
    """
    cells, likely = sheet.cells, []
    histories = cells[list(occasions)].sum(axis=1)
    times_seen = histories.str.count("[^0., ]")
    before_first = histories.str.len() - histories.str.lstrip("0").str.len()
    groups = [p for p in cells if p not in occasions and cells[p].nunique() <= _MOST_GROUPS]
    groups = [place for place in groups if not cells[place].is_unique]
    for place in unread:
        texts, heading = cells[place], sheet.header[place]
        if heading in ("", "row name") or not mostly(texts, lambda text: _count(text) is not None):
            continue
        numbers = texts.map({text: _count(text) or 0 for text in texts.unique()})
        is_id = counts_rows(texts) or (texts.is_unique and numbers.min() >= _LOWEST_RING_NUMBER)
        is_derived = set(times_seen - numbers) in ({0}, {1}) or set(numbers - before_first) == {1}
        if numbers.max() <= 1 or is_id or is_derived:
            continue
        others = [other for other in groups if other != place]
        listed_once = not cells[[*occasions, *others]].duplicated().any()
        if is_count_heading(heading) or (listed_once and not has_ids):
            likely.append(place)
    return likely
