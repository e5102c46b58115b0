"""A table that can be edited, with columns about as wide as their contents need."""

from collections.abc import Sequence

from pakake.report._formats.word.runs import Node, node

_PADDING, _LONGEST = 2.6, 48  # in characters
_CHARACTER = 11.6  # twentieths of a point, for each point of the text's size
_KEPT_WHOLE = 16  # rows


def is_short(rows: Sequence[object]) -> bool:
    """Whether to keep it on one page."""
    return len(rows) <= _KEPT_WHOLE


def column_widths(texts: Sequence[Sequence[str]], points: float, most: int) -> list[int]:
    """In twentieths of a point. If they do not all fit, headings wrap before cells do."""
    least, snug, ample = [], [], []
    for heading, *cells in zip(*texts, strict=True):
        word = max(map(len, " ".join([heading.replace("-", "- "), *cells]).split()), default=0) + 1
        cell = min(max(map(len, cells), default=0), _LONGEST)
        least.append(min(word, _LONGEST))
        snug.append(max(least[-1], cell))
        ample.append(max(snug[-1], min(len(heading), _LONGEST) + 1))
    room = most / (_CHARACTER * points) - _PADDING * len(least)
    low, high = (snug, ample) if sum(snug) <= room else (least, snug)
    share = min(max((room - sum(low)) / max(sum(high) - sum(low), 1), 0), 1)
    widths = [a + share * (b - a) + _PADDING for a, b in zip(low, high, strict=True)]
    unit = min(_CHARACTER * points, most / sum(widths))
    return [int(unit * width) for width in widths]


def table(style: str, rows: Sequence[Sequence[list[Node]]], widths: Sequence[int]) -> Node:
    """Each cell is a list of paragraphs. The first row repeats on every page."""
    options = node(
        "tblPr",
        node("tblStyle", val=style),
        node("tblW", w=sum(widths), type="dxa"),
        node("tblLook", val="0620", firstRow=1, noHBand=1, noVBand=1),
    )
    made = node("tbl", options, node("tblGrid", *(node("gridCol", w=width) for width in widths)))
    for number, row in enumerate(rows):
        cells = (
            node("tc", node("tcPr", node("tcW", w=width, type="dxa")), *content)
            for width, content in zip(widths, row, strict=True)
        )
        repeats = [node("tblHeader")] if number == 0 else []
        made.append(node("tr", node("trPr", node("cantSplit"), *repeats), *cells))
    return made
