"""Write a report's Word file."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time

from docx.document import Document
from docx.oxml.ns import qn

from pakake._words.macros import say
from pakake.report._formats import markup
from pakake.report._formats.word import runs
from pakake.report._formats.word.body import Body
from pakake.report._formats.word.template import Template

# The settings that the standard puts after updateFields, and that files have in practice.
_LATER_SETTINGS = {
    qn(f"w:{name}")
    for name in ("hdrShapeDefaults", "footnotePr", "endnotePr", "compat", "docVars", "rsids")
} | {qn("m:mathPr"), qn("w:themeFontLang"), qn("w:clrSchemeMapping"), qn("w:decimalSymbol")}


def word_file(
    html: str,
    template_file: str | None,
    title: str,
    authors: Sequence[str],
    stamp: str,
    pixels: Mapping[bytes, bytes] | None = None,
) -> bytes:
    """The content of a .docx file, in the agency's template if there is one.

    `pixels` has any figures that are PNGs already, by the content of their SVG.
    """
    template = Template(template_file)
    document = template.document
    body = document.element.body
    body[:0] = Body(template, markup.parse(html), markup.anchors(html), pixels or {}).blocks
    _fill_margins(template, stamp)
    _update_fields_on_opening(document)
    about = document.core_properties
    about.title, about.author = (runs.writable(text)[:255] for text in (title, "; ".join(authors)))
    about.comments = about.last_modified_by = ""
    about.created = about.modified = datetime.combine(date.today(), time())
    return _packed(document)


def _fill_margins(template: Template, stamp: str) -> None:
    """The label of simulated data goes on every page, under any header of the agency's."""
    page = template.document.sections[-1]
    headers = [page.header]
    if page.different_first_page_header_footer:
        headers.append(page.first_page_header)
    if template.document.settings.odd_and_even_pages_header_footer:
        headers.append(page.even_page_header)
    for header in headers if stamp else ():
        label = runs.run(say.common.page_label(stamp))
        last = header.part.element.findall(qn("w:p"))[-1]
        last.addnext(runs.paragraph(template.style("Page Label"), [label]))
    if template.is_own:
        page.footer.part.element.find(qn("w:p")).extend(runs.field("PAGE", [runs.run("1")]))


def _update_fields_on_opening(document: Document) -> None:
    """Only Word knows the pages that the contents should give."""
    settings = document.settings.element
    for earlier in settings.findall(qn("w:updateFields")):
        settings.remove(earlier)
    place = next((n for n, one in enumerate(settings) if one.tag in _LATER_SETTINGS), len(settings))
    settings.insert(place, runs.node("updateFields", val="true"))


def _packed(document: Document) -> bytes:
    """Without times, so that a report repeats byte for byte. Word drops the comment as it saves,
    so that tells pakake's file from one that has been edited."""
    saved, packed = io.BytesIO(), io.BytesIO()
    document.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(packed, "w") as target:
        target.comment = b"Made with pakake"
        for name in source.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), method)
    return packed.getvalue()
