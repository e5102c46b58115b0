"""How the PDF and the Word file both read a report's HTML."""

import base64
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from pakake.errors import PakakeError

_VOID = {"img", "br", "hr", "meta", "link"}
_SCREEN_ONLY = {"head", "script", "style", "details"}
_NUMERIC = re.compile(r"[<>+−]?[\d.,]+%?( \(.*\))?[*†‡ ]*|–|")


@dataclass
class Element:
    """An element of HTML. Its children are elements and runs of text."""

    tag: str
    attributes: dict[str, str]
    children: list["Element | str"] = field(default_factory=list)

    @property
    def text(self) -> str:
        """All the text within it, at any depth."""
        return "".join(c if isinstance(c, str) else c.text for c in self.children)

    def find(self, *tags: str) -> list["Element"]:
        """The outermost descendants with one of these tags."""
        elements = [child for child in self.children if isinstance(child, Element)]
        return [match for e in elements for match in ([e] if e.tag in tags else e.find(*tags))]


class _Tree(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.open = [Element("root", {})]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("p", "li") and self.open[-1].tag == tag:  # HTML lets these go unclosed
            self.open.pop()
        element = Element(tag, {name: value or "" for name, value in attrs})
        self.open[-1].children.append(element)
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        if any(element.tag == tag for element in self.open):
            while self.open.pop().tag != tag:
                pass

    def handle_data(self, data: str) -> None:
        self.open[-1].children.append(data)


def parse(html: str) -> Element:
    """A root element that holds the whole page."""
    tree = _Tree()
    tree.feed(html)
    return tree.open[0]


def data_address(kind: str, content: bytes) -> str:
    """An address that embeds a file of this media type in a page."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def classes(element: Element) -> list[str]:
    return element.attributes.get("class", "").split()


def is_printed(element: Element) -> bool:
    """Whether it belongs in the PDF and the Word file, and not only on a screen."""
    return element.tag not in _SCREEN_ONLY and "screen-only" not in classes(element)


def anchors(html: str) -> set[str]:
    """Every id that a link could lead to."""
    return set(re.findall(r'<\w+[^<>]* id="([\w-]+)"', html))


def picture(image: Element) -> tuple[str, bytes]:
    """An embedded image's kind, such as svg, and its content."""
    embedded = re.match(r"data:image/(\w+).*?;base64,(.*)", image.attributes["src"], re.DOTALL)
    if not embedded:
        raise PakakeError("An image in a template must be embedded, as a data: address.")
    return embedded[1], base64.b64decode(embedded[2])


def first_number(ordered_list: Element) -> int:
    """That of its first item."""
    start = ordered_list.attributes.get("start", "")
    return int(start) if re.fullmatch("[0-9]{1,9}", start) else 1


def cells(table: Element) -> list[list[Element]]:
    """A table's cells, by row. The first row is the header."""
    return [row.find("th", "td") for row in table.find("tr")]


def numeric_columns(table: Element) -> list[bool]:
    """For each column, whether it holds only numbers and so is aligned right."""
    head, *rows = cells(table)
    return [
        all("numeric" in classes(c) or _NUMERIC.fullmatch(c.text.strip()) for c in column)
        for column in zip(*(rows or [head]), strict=False)
    ]
