"""Typst's maths as Word's own, which can be edited. Typst gives MathML, and this maps it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import typst
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from lxml import etree

_Node = Any  # of lxml
_PARTS = {
    "msub": ("sSub", "e", "sub"),
    "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"),
    "munder": ("limLow", "e", "lim"),
    "mover": ("limUpp", "e", "lim"),
    "mfrac": ("f", "num", "den"),
}
_LIMITS = {
    "munder": ("sub",),
    "msub": ("sub",),
    "munderover": ("sub", "sup"),
    "msubsup": ("sub", "sup"),
}
_BIG_OPERATORS, _ENDS_A_TERM = set("∑∏∫"), set("+−=,")
_BRACKETS = {"(": ")", "[": "]", "{": "}", "|": "|"}


class _UnknownError(Exception):
    pass


def as_word_maths(source: str) -> _Node | None:
    """None if it has a construct that is not mapped here."""
    mathml = re.search(r"(?s)<math\b.*</math>", _as_html(source))
    try:
        parts = _row(etree.fromstring(mathml[0])) if mathml else None
        return _element("oMathPara", _element("oMath", *parts)) if parts else None
    except (_UnknownError, etree.XMLSyntaxError):
        return None


@cache
def _as_html(source: str) -> str:
    return typst.compile(f"$ {source} $".encode(), format="html", ignore_system_fonts=True).decode()


def _element(tag: str, *children: _Node, value: str | None = None) -> _Node:
    node = OxmlElement(f"m:{tag}")
    node.extend(children)
    if value is not None:
        node.set(qn("m:val"), value)
    return node


def _row(nodes: Sequence[_Node]) -> Iterator[_Node]:
    waiting = list(nodes)
    while waiting:
        node = waiting.pop(0)
        if node.tag in _LIMITS and node[0].text in _BIG_OPERATORS:
            ends = [n for n, one in enumerate(waiting) if one.text in _ENDS_A_TERM]
            end = min(ends, default=len(waiting))
            yield _big_operator(node, waiting[:end])
            waiting = waiting[end:]
        else:
            yield from _converted(node)


def _big_operator(node: _Node, term: Sequence[_Node]) -> _Node:
    limits = dict(zip(_LIMITS[node.tag], node[1:], strict=True))
    options = [_element("chr", value=node[0].text), _element("limLoc", value="undOvr")]
    if "sup" not in limits:
        options.append(_element("supHide", value="1"))
    parts = (_element(p, *_row([limits[p]] if p in limits else [])) for p in ("sub", "sup"))
    return _element("nary", _element("naryPr", *options), *parts, _element("e", *_row(term)))


def _converted(node: _Node) -> Iterator[_Node]:
    if node.tag in ("mi", "mn", "mo", "mtext"):
        yield _run(node.text or "", words=node.tag == "mtext")
    elif node.tag == "mspace":
        wide = float(node.get("width", "0").removesuffix("em")) >= 1
        yield _run("\N{EM SPACE}" if wide else "\N{THIN SPACE}", words=True)
    elif (
        node.tag == "mrow"
        and len(node) > 2
        and _BRACKETS.get(node[0].text) == (node[-1].text or "")
    ):
        ends = _element("begChr", value=node[0].text), _element("endChr", value=node[-1].text)
        yield _element("d", _element("dPr", *ends), _element("e", *_row(node[1:-1])))
    elif node.tag == "mrow":
        yield from _row(node)
    elif node.tag == "msqrt":
        options = _element("radPr", _element("degHide", value="1"))
        yield _element("rad", options, _element("deg"), _element("e", *_row(node)))
    elif node.tag == "mover" and node.get("accent") == "true":
        options = _element("accPr", _element("chr", value=node[1].text))
        yield _element("acc", options, _element("e", *_row(node[:1])))
    elif node.tag in _PARTS:
        tag, *names = _PARTS[node.tag]
        parts = [_element(name, *_row([child])) for name, child in zip(names, node, strict=True)]
        if node.get("linethickness") == "0":  # a binomial coefficient
            parts.insert(0, _element("fPr", _element("type", value="noBar")))
        yield _element(tag, *parts)
    else:
        raise _UnknownError


def _run(text: str, words: bool) -> _Node:
    """Typst writes a variable as a character that is itself italic. Word slants a plain one."""
    italic = len(text) == 1 and re.match("MATHEMATICAL ITALIC|PLANCK", unicodedata.name(text, ""))
    content = _element("t")
    content.text = unicodedata.normalize("NFKC", text) if italic else text
    content.set(qn("xml:space"), "preserve")
    if italic or not (words or text.isalpha()):
        return _element("r", content)
    return _element("r", _element("rPr", _element("nor")), content)
