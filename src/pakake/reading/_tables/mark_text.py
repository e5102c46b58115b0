"""The text of Program MARK's input format: its comments, its statements and its histories."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from pakake.config.data import Occasions
from pakake.errors import PakakeError, listing
from pakake.reading._tables.counts import sex_of

_STATEMENT = re.compile(
    r"(?i)(?:^|(?<=;))\s*(proc\s|glabel\s*\(|time\s*intervals?\b|icovariates?\b|iclabel\b)([^;]*);"
)
Record = tuple[int, list[str]]  # a line's number, and the history and numbers on it


@dataclass
class Statements:
    """What the optional statements before the histories say."""

    matrix: dict[str, str] = field(default_factory=dict)  # such as occasions, groups and etype
    labels: dict[int, str] = field(default_factory=dict)
    intervals: list[float] = field(default_factory=list)
    covariates: list[str] = field(default_factory=list)

    @property
    def groups(self) -> tuple[str, ...]:
        """A name for each group; none if the file does not say how many there are."""
        stated = self.matrix.get("groups", "")
        count = int(stated) if re.fullmatch(r"\d{1,3}", stated) else max(self.labels, default=0)
        return tuple(self.labels.get(number, str(number)) for number in range(1, count + 1))

    @property
    def has_pairs(self) -> bool:
        """Whether each occasion has a digit for seen alive and another for found dead."""
        return self.matrix.get("etype") in ("both", "burnham", "dead", "brownie", "barker")


def split_statements(text: str) -> tuple[str, Statements]:
    """The text with only its histories, on the lines where they were, and what the rest says."""
    said = Statements()

    def blank(match: re.Match[str]) -> str:
        return re.sub(r"[^\n]", "", match[0]) + " "

    text = re.sub(r"/\*.*?\*/", blank, re.sub(r"\r\n?", "\n", text), flags=re.DOTALL)
    for keyword, rest in _STATEMENT.findall(text):
        keyword = keyword.lower()
        if rest.strip().lower().startswith("chmatrix"):
            said.matrix = dict(re.findall(r"(\w+)\s*=\s*(\w+)", rest.lower()))
        elif keyword.startswith("glabel") and (
            label := re.match(r"\s*(\d{1,3})\s*\)\s*=?(.*)", rest)
        ):
            said.labels[int(label[1])] = label[2].strip()
        elif keyword.startswith("time"):
            said.intervals = list(map(float, re.findall(r"\d*\.?\d+", rest)))
        elif keyword.startswith("icov"):
            said.covariates = rest.split()
    return _STATEMENT.sub(blank, text), said


def is_mark_input(text: str) -> bool:
    """Whether each of the first lines is a history, some numbers and a semicolon."""
    lines = [line.strip() for line in split_statements(text[:20_000])[0].split("\n")[:200]]
    lines = list(filter(None, lines if len(text) < 20_000 else lines[:-1]))
    return bool(lines) and all(re.fullmatch(r"[\w.]+(\s+[-+\d.eE]+)+\s*;", n) for n in lines[:20])


def records(histories: str, path: Path) -> list[Record]:
    """The records of a text that has neither comments nor statements."""
    listed = []
    for number, line in enumerate(histories.split("\n"), start=1):
        *parts, rest = line.split(";")
        if rest.strip():
            raise PakakeError(f"{path}, row {number}: end each history with a semicolon.")
        listed += [(number, fields) for part in parts if (fields := part.split())]
    return listed


def likely_groups(rows: list[Record]) -> int:
    """How many of the numbers after each history seem to be frequencies, and not covariates."""
    numbers = [fields[1:] for _, fields in rows]
    columns = list(zip(*numbers, strict=False))
    whole = [all(re.fullmatch(r"-?\d+", number) for number in column) for column in columns]
    most = [*whole, False].index(False)
    # With covariates, each row is of one animal or a few, and so of one group.
    for width in range(1, most + 1):
        if all(sum(number != "0" for number in row[:width]) == 1 for row in numbers):
            is_tallied = len({fields[0] for _, fields in rows}) == len(rows)
            if not (is_tallied and any(row[0] not in ("0", "1", "-1") for row in numbers)):
                return width
    return max(most, 1)


def require_agreement(text: str, path: Path, settings: Occasions) -> tuple[str, ...] | None:
    """The groups' names. Raises PakakeError where the statements contradict the settings."""
    histories, said = split_statements(text)
    given, stated = settings.groups, said.groups
    if given and stated:
        sexes = [
            (sex_of(ours), sex_of(theirs)) for ours, theirs in zip(given, stated, strict=False)
        ]
        if len(given) != len(stated) or any(a and b and a != b for a, b in sexes):
            raise PakakeError(
                f"{path} says that it has {len(stated)} groups, {listing(stated)}, but "
                f"data.occasions.groups is {listing(given)}. Correct or remove that setting."
            )
    if said.has_pairs and settings.live_dead is None:
        raise PakakeError(
            f"{path} says etype={said.matrix['etype']}, whose histories have two digits for each "
            "occasion. Set data.occasions.live_dead: true."
        )
    intervals = list(settings.intervals or [1.0] * len(said.intervals))
    if any(ours != theirs for ours, theirs in zip(intervals, said.intervals, strict=False)):
        raise PakakeError(
            f"{path} states the times between its occasions, and the settings have others. Set "
            f"data.occasions.intervals: [{', '.join(f'{years:g}' for years in said.intervals)}]."
        )
    occasions = said.matrix.get("occasions", "")
    for number, (history, *_) in records(histories, path)[:1]:
        if occasions.isdigit() and len(history) not in (int(occasions), 2 * int(occasions)):
            raise PakakeError(
                f"{path}, row {number}: the history '{history}' does not have the {occasions} "
                "occasions that the file states. Correct one of them."
            )
    return given or (stated if said.labels or len(stated) > 1 else None)


def doubt_of_covariates(text: str, path: Path, groups: tuple[str, ...]) -> str | None:
    """A warning if the number after the last named group looks like one more group's frequency."""
    histories, said = split_statements(text)
    numbers = [fields[1:] for _, fields in records(histories, path)]
    named = len(groups)
    if said.groups or not all(re.fullmatch(r"-?\d+", "".join(row[named:][:1])) for row in numbers):
        return None
    animals = [sum(abs(int(number)) for number in row[:named]) for row in numbers]
    if set(animals) <= {1} or all(row[named] == "0" for row in numbers):
        return None
    return (
        f"{path} has more numbers after each history than the {named} that data.occasions.groups "
        "names. The next is read as a covariate, but looks like a count of further animals, which "
        "are then left out. If so, add a name for their group."
    )
