"""Turn a report's HTML into the paragraphs and tables of a Word file."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.oxml.shape import CT_Inline
from docx.shared import Emu, Inches

from pakake.report._formats import markup
from pakake.report._formats.markup import Element
from pakake.report._formats.word import runs, tables
from pakake.report._formats.word.equations import as_word_maths
from pakake.report._formats.word.pictures import DOTS_PER_INCH, at_width, rasterised
from pakake.report._formats.word.runs import PLAIN, Look, Node, node
from pakake.report._formats.word.template import Template

_STYLE_OF_TAG = {
    **{"h1": "Title", "h2": "Heading 1", "h3": "Heading 2", "h4": "Heading 3"},
    **{"blockquote": "Quote", "figcaption": "Caption"},
}
_STYLE_OF_CLASS = {
    **{"byline": "Subtitle", "first-page": "Summary", "note": "Note"},
    **{"warning": "Warning", "simulated": "Simulated Data"},
}
_LOOK_OF_TAG: dict[str, dict[str, Any]] = {
    **{tag: {"bold": True} for tag in ("strong", "b")},
    **{tag: {"italic": True} for tag in ("em", "i", "var", "dfn")},
    **{"sub": {"raised": "subscript"}, "sup": {"raised": "superscript"}},
}
_INLINE = {*_LOOK_OF_TAG, "a", "span", "code", "br", "small", "abbr", "s", "u"}
_NUMBERED = re.compile(r"(Figure|Table) (\d+)\.")
_WIDE = 6  # columns, beyond which a table's text is smaller
_TALLEST = Inches(8.2)  # of a figure, which must leave room for its caption
_FIRST_PICTURE = 1000  # an id beyond those of the pictures in a header


class _Place(NamedTuple):
    """What a paragraph takes from the elements around it."""

    style: str = "Body Text"
    depth: int = -1  # in lists
    in_figure: bool = False


class Body:
    """The paragraphs and tables of a report, in `blocks`."""

    def __init__(
        self, template: Template, root: Element, anchors: set[str], ready: Mapping[bytes, bytes]
    ) -> None:
        self._template, self._part = template, template.document.part
        self._marks = {anchor: f"_Ref{number}" for number, anchor in enumerate(sorted(anchors), 1)}
        self._last_numbers: Counter[str] = Counter()
        self._bookmarks = self._pictures = 0
        self._headings: list[tuple[str, str, str]] = []  # style, bookmark, text
        self._contents: Node | None = None
        images = list(_figures(root))
        inches = Emu(template.text_width).inches
        made = at_width([markup.picture(image) for image in images], inches, ready)
        self._pixels = dict(zip(map(id, images), made, strict=True))
        self.blocks = list(self._flow(root, _Place()))
        if self._contents is not None:
            after = self.blocks.index(self._contents) + 1
            self.blocks[after:after] = self._list_of_contents()

    def _flow(self, parent: Element, place: _Place) -> Iterator[Node]:
        """Text that stands between blocks makes a paragraph of its own."""
        children = (c for c in parent.children if isinstance(c, str) or markup.is_printed(c))
        for inline, pieces in groupby(children, lambda c: isinstance(c, str) or c.tag in _INLINE):
            between = Element("p", {}, list(pieces))
            if inline and (between.text.strip() or between.find("img")):
                yield self._paragraph(place.style, self._inline(between))
            for child in () if inline else between.children:
                assert isinstance(child, Element)
                yield from self._block(child, place)

    def _block(self, element: Element, place: _Place) -> list[Node]:
        styles = [_STYLE_OF_CLASS.get(name) for name in markup.classes(element)]
        style = next(filter(None, [*styles, _STYLE_OF_TAG.get(element.tag)]), place.style)
        kind = "equation" if "data-typst" in element.attributes else element.tag
        convert = getattr(self, f"_{kind}_blocks", self._flow)
        blocks = list(convert(element, place._replace(style=style)))
        if blocks and "new-page" in markup.classes(element):
            blocks.insert(0, self._paragraph(place.style, [node("r", node("br", type="page"))]))
        return blocks

    def _paragraph(self, style: str, content: Iterable[Node], *options: Node) -> Node:
        return runs.paragraph(self._template.style(style), content, *options)

    def _inline(self, parent: Element, look: Look = PLAIN) -> Iterator[Node]:
        for child in parent.children:
            if isinstance(child, str):
                yield runs.run(re.sub(r"[ \t\r\n]+", " ", child), look)
            elif not markup.is_printed(child):
                continue
            elif child.tag == "br":
                yield node("r", node("br"))
            elif child.tag == "img":
                yield self._drawing(child, self._pixels[id(child)])
            elif child.tag == "a":
                yield from self._link(child, look)
            elif child.tag == "code":
                yield from self._inline(
                    child, look._replace(style=self._template.style("Inline Code"))
                )
            else:
                yield from self._inline(child, look._replace(**_LOOK_OF_TAG.get(child.tag, {})))

    def _link(self, link: Element, look: Look) -> Iterable[Node]:
        """A figure's or table's number follows it, if the user adds others before it."""
        target = link.attributes.get("href", "")
        mark = self._marks.get(target[1:]) if target.startswith("#") else None
        if mark and re.fullmatch(r"#(figure|table)-\d+", target):
            return runs.field(rf"REF {mark} \h \* MERGEFORMAT", self._inline(link, look))
        if not (mark or target.startswith("http")):
            return self._inline(link, look)
        made = node(
            "hyperlink", *self._inline(link, look._replace(style=self._template.style("Hyperlink")))
        )
        if mark:
            made.set(qn("w:anchor"), mark)
        else:
            address = runs.writable(target)
            made.set(qn("r:id"), self._part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, True))
        return [made]

    def _marked(self, name: str | None, content: Iterable[Node]) -> list[Node]:
        if not name:
            return list(content)
        self._bookmarks += 1
        start = node("bookmarkStart", id=self._bookmarks, name=name)
        return [start, *content, node("bookmarkEnd", id=start.get(qn("w:id")))]

    def _h2_blocks(self, heading: Element, place: _Place) -> Iterator[Node]:
        listed = f"_Toc{len(self._headings) + 1}"
        self._headings.append((place.style, listed, " ".join(heading.text.split())))
        content = self._marked(
            self._marks.get(heading.attributes.get("id", "")), self._inline(heading)
        )
        yield self._paragraph(place.style, self._marked(listed, content))

    _h3_blocks = _h4_blocks = _h2_blocks

    def _nav_blocks(self, nav: Element, place: _Place) -> Iterator[Node]:
        self._contents = self._paragraph(
            "TOC Heading", [runs.run("Contents")], node("pageBreakBefore")
        )
        yield self._contents

    def _list_of_contents(self) -> list[Node]:
        """Word adds the page numbers when it opens the file."""
        levels = {"Heading 1": "toc 1", "Heading 2": "toc 2"}
        lines = [
            self._paragraph(levels[style], [node("hyperlink", runs.run(text), anchor=mark)])
            for style, mark, text in self._headings
            if style in levels
        ]
        if lines:
            lines[0][1:1] = runs.field_start(r'TOC \o "1-2" \h \z')
            lines[-1].append(runs.field_mark("end"))
        return lines

    def _pre_blocks(self, element: Element, place: _Place) -> Iterator[Node]:
        made = self._paragraph("Code", [])
        for number, line in enumerate(element.text.strip("\n").split("\n")):
            if number:
                made.append(node("r", node("br")))
            made.append(runs.run(line))
        yield made

    def _ul_blocks(self, element: Element, place: _Place) -> Iterator[Node]:
        ordered, depth = element.tag == "ol", min(place.depth + 1, 2)
        style = "List Number" if ordered else "List Bullet"
        style = (
            style if place.style in (_Place().style, "List Number", "List Bullet") else place.style
        )
        # An agency's own bullets serve for a plain list.
        styled = style == "List Bullet" and not depth and self._template.is_a_list(style)
        numbering = (
            None if styled else self._template.new_list(ordered, markup.first_number(element))
        )
        for item in element.find("li"):
            blocks = list(self._flow(item, place._replace(style=style, depth=depth)))
            if numbering and blocks and blocks[0].tag == qn("w:p"):
                mark = blocks[0].get_or_add_pPr().get_or_add_numPr()
                mark.get_or_add_ilvl().val, mark.get_or_add_numId().val = depth, numbering
            yield from blocks

    _ol_blocks = _ul_blocks

    def _equation_blocks(self, element: Element, place: _Place) -> Iterator[Node]:
        maths = as_word_maths(element.attributes["data-typst"])
        if maths is None:
            (image,) = element.find("img")
            maths = self._drawing(image, rasterised([markup.picture(image)], None)[0])
        yield self._paragraph("Equation", [maths])

    def _figure_blocks(self, element: Element, place: _Place) -> Iterator[Node]:
        return self._flow(element, place._replace(in_figure=True))

    def _img_blocks(self, image: Element, place: _Place) -> Iterator[Node]:
        with_caption = [node("keepNext")] if place.in_figure else []
        drawing = self._drawing(image, self._pixels[id(image)])
        yield self._paragraph("Figure", [drawing], *with_caption)

    def _drawing(self, image: Element, pixels: bytes) -> Node:
        width, height = (
            Inches(int.from_bytes(pixels[n : n + 4]) / DOTS_PER_INCH) for n in (16, 20)
        )
        scale = min(1, self._template.text_width / width, _TALLEST / height)
        key, _ = self._part.get_or_add_image(io.BytesIO(pixels))
        self._pictures += 1
        size = Emu(int(width * scale)), Emu(int(height * scale))
        number = _FIRST_PICTURE + self._pictures
        inline = CT_Inline.new_pic_inline(number, key, f"picture{self._pictures}.png", *size)
        inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice adds a margin
        inline.docPr.set("descr", runs.writable(image.attributes.get("alt", "")))
        return node("r", node("drawing", inline))

    def _figcaption_blocks(self, caption: Element, place: _Place) -> Iterator[Node]:
        yield self._caption(caption)

    def _caption(self, caption: Element, *options: Node) -> Node:
        """Word counts figures and tables itself, from wherever the report skips a number."""
        content, first = list(self._inline(caption)), next(iter(caption.find("strong")), None)
        label = _NUMBERED.fullmatch(first.text) if first else None
        if label and caption.text.lstrip().startswith(label[0]):
            kind, number, bold = label[1], int(label[2]), Look(bold=True)
            restart = "" if number == self._last_numbers[kind] + 1 else rf" \r {number}"
            self._last_numbers[kind] = number
            counter = runs.field(rf"SEQ {kind}{restart} \* ARABIC", [runs.run(label[2], bold)])
            counter = self._marked(self._marks.get(f"{kind.lower()}-{number}"), counter)
            at = next(n for n, one in enumerate(content) if one.text == label[0])
            content[at : at + 1] = [runs.run(f"{kind} ", bold), *counter, runs.run(".", bold)]
        return self._paragraph("Caption", content, *options)

    def _table_blocks(self, element: Element, place: _Place) -> Iterator[Node]:
        rows = markup.cells(element)
        columns = max(map(len, rows))
        rows = [[*row, *[Element("td", {})] * (columns - len(row))] for row in rows]
        numeric = dict(enumerate(markup.numeric_columns(element)))
        style, points = ("Wide Table Text", 8) if columns > _WIDE else ("Table Text", 9)

        def content(cell: Element, row: int, column: int) -> list[Node]:
            kept = row == 0 or (tables.is_short(rows) and row < len(rows) - 1)
            options = [node("keepNext")] if kept else []
            if numeric.get(column):
                options.append(node("jc", val="right"))
            return [self._paragraph(style, self._inline(cell), *options)]

        for caption in element.find("caption"):
            yield self._caption(caption, node("keepNext"))
        texts = [[" ".join(cell.text.split()) for cell in row] for row in rows]
        yield tables.table(
            self._template.style("Report Table"),
            [[content(cell, r, c) for c, cell in enumerate(row)] for r, row in enumerate(rows)],
            tables.column_widths(texts, points, Emu(self._template.text_width).twips),
        )
        yield self._paragraph("After Table", [])  # or Word would join it to a table that follows


def _figures(parent: Element) -> Iterator[Element]:
    """The images that are printed, apart from equations'."""
    for child in parent.children:
        if isinstance(child, Element) and markup.is_printed(child):
            if child.tag == "img":
                yield child
            elif "data-typst" not in child.attributes:
                yield from _figures(child)
