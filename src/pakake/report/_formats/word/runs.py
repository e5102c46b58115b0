"""The pieces of a Word paragraph. All text goes in as an element's text, so none is markup."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

Node = Any  # of lxml
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Look(NamedTuple):
    """Of a run of text, in the order that Word requires."""

    style: str = ""
    bold: bool = False
    italic: bool = False
    raised: str = ""  # superscript or subscript


PLAIN = Look()


def node(tag: str, *children: Node, **attributes: object) -> Node:
    made = OxmlElement(f"w:{tag}")
    made.extend(children)
    for name, value in attributes.items():
        made.set(qn(f"w:{name}"), str(value))
    return made


def writable(text: str) -> str:
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def run(text: str, look: Look = PLAIN, tag: str = "t") -> Node:
    settings = zip(("rStyle", "b", "i", "vertAlign"), look, strict=True)
    options = [
        node(name) if value is True else node(name, val=value) for name, value in settings if value
    ]
    content = node(tag)
    content.text = writable(text)
    content.set(qn("xml:space"), "preserve")
    return node("r", *([node("rPr", *options)] if options else []), content)


def field_start(instruction: str) -> list[Node]:
    code = run(f" {instruction} ", tag="instrText")
    return [field_mark("begin"), code, field_mark("separate")]


def field_mark(kind: str) -> Node:
    return node("r", node("fldChar", fldCharType=kind))


def field(instruction: str, shown: Iterable[Node]) -> list[Node]:
    """Text that Word works out again when asked to update its fields."""
    return [*field_start(instruction), *shown, field_mark("end")]


def paragraph(style: str, content: Iterable[Node], *options: Node) -> Node:
    """Spaces collapse, and vanish at the ends of lines, as they do in HTML."""
    made = node("p", node("pPr", node("pStyle", val=style), *options), *content)
    last = None
    for piece in [*made.iter(qn("w:t"), qn("w:br")), None]:
        if piece is None or piece.tag == qn("w:br"):
            if last is not None:
                last.text = last.text.rstrip(" ")
            last = None
        else:
            if last is None or last.text.endswith(" "):
                piece.text = piece.text.lstrip(" ")
            last = piece if piece.text else last
    return made
