"""How the PDF and the Word file both read a report's HTML."""

import base64
import re
from typing import TYPE_CHECKING

from pakake.errors import PakakeError

if TYPE_CHECKING:
    from pakake.report.pdf import Element

_SCREEN_ONLY = {"head", "script", "style", "details"}
_NUMERIC = re.compile(r"[<>+−]?[\d.,]+%?( \(.*\))?[*†‡ ]*|–|")


def classes(element: "Element") -> list[str]:
    return element.attributes.get("class", "").split()


def is_printed(element: "Element") -> bool:
    return element.tag not in _SCREEN_ONLY and "screen-only" not in classes(element)


def anchors(html: str) -> set[str]:
    return set(re.findall(r'<\w+[^<>]* id="([\w-]+)"', html))


def picture(image: "Element") -> tuple[str, bytes]:
    """Its kind, such as svg, and its content."""
    embedded = re.match(r"data:image/(\w+).*?;base64,(.*)", image.attributes["src"], re.DOTALL)
    if not embedded:
        raise PakakeError("An image in a template must be embedded, as a data: address.")
    return embedded[1], base64.b64decode(embedded[2])


def cells(table: "Element") -> list[list["Element"]]:
    """By row. The first is the header."""
    return [row.find("th", "td") for row in table.find("tr")]


def numeric_columns(table: "Element") -> list[bool]:
    head, *rows = cells(table)
    return [
        all("numeric" in classes(c) or _NUMERIC.fullmatch(c.text.strip()) for c in column)
        for column in zip(*(rows or [head]), strict=False)
    ]
