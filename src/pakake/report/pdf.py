"""Typeset a report's HTML as a PDF with Typst, so that the prose is written once.

All text reaches Typst inside string literals, so none of it can act as markup or code.
"""

import re
import tempfile
from pathlib import Path

import typst

from pakake.errors import PakakeError
from pakake.report._formats import markup
from pakake.report._formats.markup import Element

_WRAPPERS = {
    **{"strong": "strong", "b": "strong", "em": "emph", "i": "emph", "var": "emph"},
    "dfn": "emph",
    **{"sub": "sub", "sup": "super", "h1": "report-title", "figcaption": "caption-text"},
}
_CLASSES = ("warning", "simulated", "byline", "note", "first-page")  # functions in print.typ
_FALLBACKS = "#let first-page(body) = body"  # for a user's print.typ that lacks them


def write_pdf(html: str, preamble: str, title: str, stamp: str, path: Path) -> None:
    """Typeset a report. `preamble` is the text of print.typ, and `stamp` goes on every page."""
    with tempfile.TemporaryDirectory() as scratch:
        body = _Typst(Path(scratch), html).of(markup.parse(html))
        setup = f"#show: report.with(title: {quote(title)}, stamp: {quote(stamp)})"
        source = Path(scratch) / "report.typ"
        source.write_text(f"{_FALLBACKS}\n{preamble}\n{setup}\n{body}", encoding="utf-8")
        try:
            path.write_bytes(typst.compile(str(source)))
        except typst.TypstError as error:
            raise PakakeError(
                f"The PDF could not be typeset: {error}. If you have templates of your own, check "
                "them; if not, this is a fault in pakake."
            ) from None


def quote(text: str) -> str:
    """The text as a string literal of Typst."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub(r"[\x00-\x1f]", lambda m: f"\\u{{{ord(m[0]):x}}}", escaped) + '"'


class _Typst:
    def __init__(self, folder: Path, html: str) -> None:
        self._folder, self._images = folder, 0
        self._anchors = markup.anchors(html)

    def of(self, element: Element) -> str:
        attributes, classes = element.attributes, markup.classes(element)
        if not markup.is_printed(element):
            return ""
        if "data-typst" in attributes:
            return f"\n\n$ {attributes['data-typst']} $\n\n"
        convert = getattr(self, f"_{element.tag}", self._plain)
        content = convert(element)
        if "data-to" in attributes:  # only the screen links back to it
            return content
        for name in set(classes) & set(_CLASSES):
            content = f"#{name}[{content}]"
        if attributes.get("id") in self._anchors:
            content = f"#[{content}]<{attributes['id']}>"
        return f"\n#pagebreak(weak: true)\n{content}" if "new-page" in classes else content

    def _inner(self, element: Element) -> str:
        parts = []
        for child in element.children:
            if isinstance(child, Element):
                parts.append(self.of(child))
            else:  # a space of the markup's own collapses as it does in HTML
                text = re.sub(r"[ \t\r\n]+", " ", child)
                words = f"#{quote(text.strip(' '))};" if text.strip(" ") else ""
                before, after = (" " if end == " " else "" for end in (text[:1], text[-1:]))
                parts.append(before + words + after)
        return "".join(parts)

    def _plain(self, element: Element) -> str:
        inner = self._inner(element)
        if element.tag in ("h2", "h3", "h4"):
            return f"#heading(level: {int(element.tag[1]) - 1})[{inner}];"
        return f"#{_WRAPPERS[element.tag]}[{inner}];" if element.tag in _WRAPPERS else inner

    def _p(self, element: Element) -> str:
        return f"\n\n{self._inner(element)}\n\n"

    def _br(self, element: Element) -> str:
        return "#linebreak();"

    def _nav(self, element: Element) -> str:
        return "#contents();"

    def _code(self, element: Element) -> str:
        return f"#code({quote(element.text)});"

    def _pre(self, element: Element) -> str:
        return f"#raw(block: true, {quote(element.text)});"

    def _a(self, element: Element) -> str:
        target, inner = element.attributes.get("href", ""), self._inner(element)
        if target[1:] in self._anchors:
            return f"#link(label({quote(target[1:])}))[{inner}];"
        return f"#link({quote(target)})[{inner}];" if target.startswith("http") else inner

    def _ul(self, element: Element) -> str:
        items = ", ".join(f"[{self._inner(item)}]" for item in element.find("li"))
        if element.tag == "ul":
            return f"#list({items});"
        return f"#enum(start: {markup.first_number(element)}, {items});"

    _ol = _ul

    def _blockquote(self, element: Element) -> str:
        return f"#quote(block: true)[{self._inner(element)}];"

    def _figure(self, element: Element) -> str:
        return f"#report-figure[{self._inner(element)}];"

    def _img(self, element: Element) -> str:
        kind, content = markup.picture(element)
        self._images += 1
        name = f"image{self._images}.{kind}"
        (self._folder / name).write_bytes(content)
        alt = quote(element.attributes.get("alt", ""))
        return f"#image({quote(name)}, width: 100%, alt: {alt});"

    def _table(self, element: Element) -> str:
        head, *rows = markup.cells(element)
        align = ["right" if numeric else "left" for numeric in markup.numeric_columns(element)]
        caption = "".join(self._inner(one) for one in element.find("caption"))
        header, *body = ["".join(f"[{self._inner(c)}], " for c in row) for row in (head, *rows)]
        return f"#report-table([{caption}], ({', '.join(align)},), ({header}), ({''.join(body)}));"
