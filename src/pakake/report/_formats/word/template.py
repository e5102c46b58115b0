"""The empty document that a report is written into: pakake's own, or an agency's."""

import io
import zipfile
from copy import deepcopy
from pathlib import Path
from typing import Any

import docx
from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart
from docx.shared import Cm

from pakake.errors import PakakeError
from pakake.resources import ROOT

_Node = Any  # of lxml
_OF_A_DOTX = b"wordprocessingml.template.main+xml"
_OF_A_DOCX = b"wordprocessingml.document.main+xml"
# What the body may refer to. The agency's own text must not travel with the report.
_OF_THE_BODY = (
    RELATIONSHIP_TYPE.IMAGE,
    RELATIONSHIP_TYPE.HYPERLINK,
    RELATIONSHIP_TYPE.CHART,
    RELATIONSHIP_TYPE.OLE_OBJECT,
    RELATIONSHIP_TYPE.PACKAGE,
    RELATIONSHIP_TYPE.COMMENTS,
)
_LIST_LEVELS = 3


class Template:
    """An agency's file gives its page, header, footer and styles. pakake adds those it lacks."""

    def __init__(self, file: str | None) -> None:
        self.is_own = file is None
        self.document = _opened(Path(file)) if file else _own()
        self._ids = self._complete_styles()
        self._lists = _numbering(self.document)

    def style(self, name: str) -> str:
        """Its id, which unlike its name differs with the language of Word."""
        return self._ids[name.lower()]

    @property
    def text_width(self) -> int:
        page = self.document.sections[-1]
        return (page.page_width or Cm(21)) - (page.left_margin or 0) - (page.right_margin or 0)

    def is_a_list(self, name: str) -> bool:
        """Whether this style has bullets or numbers of its own."""
        styles = self.document.styles.element
        return bool(styles.get_by_id(self.style(name)).xpath("w:pPr/w:numPr/w:numId"))

    def new_list(self, ordered: bool, start: int) -> int:
        """The id of a numbering of its own, so that each list has its own start."""
        kind = "decimal" if ordered else "bullet"
        levels = "".join(
            f'<w:lvl w:ilvl="{n}"><w:start w:val="{start}"/><w:numFmt w:val="{kind}"/>'
            f'<w:lvlText w:val="{f"%{n + 1}." if ordered else "•"}"/>'
            f'<w:pPr><w:ind w:left="{360 * (n + 1)}" w:hanging="360"/></w:pPr></w:lvl>'
            for n in range(_LIST_LEVELS)
        )
        taken = self._lists.xpath("w:abstractNum/@w:abstractNumId")
        number = max(map(int, taken), default=0) + 1
        form = parse_xml(
            f'<w:abstractNum {nsdecls("w")} w:abstractNumId="{number}">{levels}</w:abstractNum>'
        )
        self._lists.insert_element_before(form, "w:num", "w:numIdMacAtCleanup")
        return self._lists.add_num(number).numId

    def _complete_styles(self) -> dict[str, str]:
        styles = self.document.styles.element
        present = {(one.name_val or "").lower(): one for one in styles.findall(qn("w:style"))}
        shipped = parse_xml((ROOT / "reports" / "word_styles.xml").read_bytes())
        ids = {name: one.styleId for name, one in present.items()}
        renamed = {}
        for one in shipped.findall(qn("w:style")):
            name, style = one.name_val.lower(), deepcopy(one)
            if name not in present and style.styleId in ids.values():
                style.styleId = f"Pakake{style.styleId}"
            style.styleId = renamed[one.styleId] = ids.setdefault(name, style.styleId)
            for link in style.xpath("w:basedOn | w:next"):
                link.set(qn("w:val"), renamed[link.get(qn("w:val"))])
            if name not in present:
                styles.append(style)
            elif self.is_own:
                styles.replace(present[name], style)
        return ids


def _own() -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = Cm(2.3)
    page.top_margin = page.bottom_margin = Cm(2.1)
    page.header_distance = page.footer_distance = Cm(1)
    for mode in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # or Word opens it as a file of 2010's
    return document


def _opened(file: Path) -> Document:
    try:
        copy = io.BytesIO()
        with zipfile.ZipFile(file) as original, zipfile.ZipFile(copy, "w") as changed:
            for name in original.namelist():
                content = original.read(name)
                if name == "[Content_Types].xml":
                    content = content.replace(_OF_A_DOTX, _OF_A_DOCX)
                changed.writestr(name, content)
        document = docx.Document(copy)
    except OSError as error:
        raise PakakeError(f"word_template: {file} cannot be read: {error.strerror}.") from None
    except Exception:  # a file of another kind fails in many ways
        raise PakakeError(
            f"word_template: {file} is not a Word file that pakake can read. Save it from Word "
            "as .docx or .dotx, without macros or a password."
        ) from None
    _keep_only_the_page(document)
    return document


def _keep_only_the_page(document: Document) -> None:
    """Of its last section, since the first is often a cover."""
    body, last = document.element.body, document.element.body.get_or_add_sectPr()
    for earlier in reversed(body.xpath(".//w:pPr/w:sectPr")):  # whose headers it may inherit
        for one in earlier.xpath("w:headerReference | w:footerReference"):
            if not any(own.type_ == one.type_ for own in last.findall(one.tag)):
                last.insert(0, one)
    body.clear_content()
    for key, link in list(document.part.rels.items()):
        if link.reltype in _OF_THE_BODY:
            del document.part.rels[key]


def _numbering(document: Document) -> _Node:
    try:
        existing: Any = document.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING)
        return existing.element
    except KeyError:  # a file that has never had a list
        content = parse_xml(f"<w:numbering {nsdecls('w')}/>")
        name, package = PackURI("/word/numbering.xml"), document.part.package
        part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, content, package)
        document.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        return content
