"""The Word file. The tests of each report hold its content against the HTML's."""

import io
import re
import shutil
import subprocess
import zipfile

import docx
import pypdf
import pytest
from docx.enum.section import WD_SECTION
from docx.shared import Cm, Emu
from markupsafe import escape

from pakake.errors import PakakeError
from pakake.report._formats.word.pictures import OWN_TEXT_WIDTH, at_width, rasterised
from pakake.report._formats.word.template import Template
from pakake.report._formats.word.writing import word_file
from pakake.report.document import equation, svg_address
from pakake.report.pdf import write_pdf
from pakake.resources import ROOT

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="10"/>'
PAGE = f"""<h1>Title</h1><nav></nav><h2 id="one">One</h2>
<p>See Figure <a href="#figure-3">3</a>.</p>
<ul><li>a<ol><li>b</li></ol></li></ul>
<table><caption><strong>Table 1.</strong> Rates.</caption>
<tr><th>A</th><th>B</th></tr><tr><td>x</td></tr></table>
<figure id="figure-3"><img src="{svg_address(SVG)}" alt="A square">
<figcaption><strong>Figure 3.</strong> It.</figcaption></figure>"""


def made(html=PAGE, template=None, stamp=""):
    return docx.Document(io.BytesIO(word_file(html, template, "Title", ["Marine team"], stamp)))


def instructions(document):
    return [text.strip() for text in document.element.xpath("//w:instrText/text()")]


@pytest.fixture
def agency(tmp_path):
    """A template with a cover, a header, its own heading, no caption style and no lists."""
    document = docx.Document()
    document.add_paragraph("Cover text")
    document.sections[0].header.paragraphs[0].text = "The Agency"
    document.add_section(WD_SECTION.NEW_PAGE).left_margin = Cm(5)
    heading = document.styles["Heading 1"]
    heading.font.name, heading.style_id = "Arial", "berschrift1"  # as German Word names it
    for name in ("Caption", "List Bullet", "List Number"):
        document.styles[name].delete()
    for key, link in list(document.part.rels.items()):
        if link.reltype.endswith("numbering"):
            del document.part.rels[key]
    document.save(tmp_path / "agency.docx")
    return tmp_path / "agency.docx"


def test_numbers_and_contents_are_fields_that_word_keeps_up():
    document = made()
    toc, reference, *counters = instructions(document)
    assert toc.startswith("TOC ")
    assert counters == [r"SEQ Table \* ARABIC", r"SEQ Figure \r 3 \* ARABIC"]
    assert document.element.xpath(f"//w:bookmarkStart[@w:name='{reference.split()[1]}']")
    (picture,) = document.inline_shapes
    image = next(p for p in document.part.package.image_parts).image
    assert image.px_width / picture.width.inches == pytest.approx(300, abs=1)
    assert word_file(PAGE, None, "", [], "") == word_file(PAGE, None, "", [], "")


def test_users_text_stays_text():
    text = '</w:t><w:instrText>DDE "x"</w:instrText> { PAGE } & =1+1 \x07'
    document = made(f"<h1>{escape(text)}</h1><p><a href='file:///secret'>{escape(text)}</a></p>")
    assert [one.text for one in document.paragraphs] == [text.replace("\x07", "\ufffd")] * 2
    assert not instructions(document)
    assert not any(link.is_external for link in document.part.rels.values())


def test_an_equation_is_words_own_or_else_a_picture():
    body = made(equation("sum_(j=0)^d alpha_j + binom(n, k) p^k", "spoken")).element
    assert "".join(body.xpath("//m:nary/m:e//m:t/text()")) == "αj"
    assert body.xpath("//m:d//m:f/m:fPr/m:type/@m:val") == ["noBar"]
    assert "".join(body.xpath("//m:sSup//m:t/text()")) == "pk" and not body.xpath("//wp:docPr")
    assert made(equation("mat(1, 2; 3, 4)", "A matrix")).element.xpath("//wp:docPr/@descr") == [
        "A matrix"
    ]


@pytest.mark.parametrize("kind", ["docx", "dotx"])
def test_an_agencys_file_gives_its_styles_and_page_but_not_its_text(agency, kind):
    file = agency.with_name(f"ours.{kind}")
    with zipfile.ZipFile(agency) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            main = b"template.main" if kind == "dotx" else b"document.main"
            target.writestr(name, source.read(name).replace(b"document.main", main))
    before, document = file.read_bytes(), made(template=str(file), stamp="Simulated data")
    styles = {one.text: one.style for one in document.paragraphs}
    assert styles["One"].font.name == "Arial" and made().styles["Heading 1"].font.name is None
    assert styles["Figure 3. It."].name == "Caption" and "Cover text" not in styles
    (page,) = document.sections
    assert page.left_margin.cm == pytest.approx(5, abs=0.01)
    assert document.inline_shapes[0].width <= page.page_width - Cm(5) - page.right_margin + 999
    header = [one.text for one in page.header.paragraphs]
    assert header == ["The Agency", "Simulated data: not findings about real animals"]
    assert file.read_bytes() == before


def test_a_template_that_is_not_a_word_file_stops_a_run_before_any_job(built):
    (built.folder / "ours.docx").write_text("an old .doc, renamed")
    with pytest.raises(PakakeError, match=r"ours\.docx is not a Word file"):
        made(template=str(built.folder / "ours.docx"))
    built.settings["word_template"] = "ours.docx"
    built.run(succeeds=False)
    assert "Save it from Word" in built.console and (built.results / "report.docx").exists()


@pytest.mark.reruns
def test_a_new_template_redoes_only_the_writing_and_her_edits_are_kept(built, agency):
    built.settings["word_template"] = str(agency)
    built.run("results/report.docx")
    assert built.rules_run() == {"render_main"}
    hers = docx.Document(built.results / "report.docx")
    assert hers.sections[0].header.paragraphs[0].text == "The Agency"
    hers.add_paragraph("Her argument")
    hers.save(built.results / "report.docx")
    before = built.files()["results/report.docx"]
    built.run(succeeds=False)
    assert "report.docx has changed" in built.console
    assert built.files()["results/report.docx"] == before


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_opens_it(tmp_path, agency):
    for name, template in {"own": None, "ours": str(agency)}.items():
        (tmp_path / f"{name}.docx").write_bytes(word_file(PAGE, template, "", [], ""))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "own.docx", "ours.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name in ("own", "ours"):
        _, page = pypdf.PdfReader(tmp_path / f"{name}.pdf").pages
        assert "Table 1." in page.extract_text() and len(page.images) == 1


@pytest.mark.parametrize("word", ["0123456789abcdef" * 4, "long_name" * 20])
def test_code_in_the_pdf_can_be_copied(tmp_path, word):
    preamble = (ROOT / "reports/print.typ").read_text(encoding="utf-8")
    write_pdf(f"<p>A hash: <code>{word}</code></p>", preamble, "", "", tmp_path / "a.pdf")
    text = pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert word in (text if len(word) == 64 else re.sub(r"[ \n]", "", text))


def test_a_picture_that_is_ready_is_used_only_at_its_own_width():
    svg = b'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="10"/>'
    (png,) = rasterised([("svg", svg)], OWN_TEXT_WIDTH)
    ready, own = {svg: png + b"marked"}, Emu(Template(None).text_width).inches
    assert at_width([("svg", svg)], own, ready) == [ready[svg]]
    assert at_width([("svg", svg)], 5, ready) == rasterised([("svg", svg)], 5)


def test_a_numbered_list_keeps_its_start(tmp_path):
    page = '<h1>Title</h1><ol start="3"><li>third</li><li>fourth</li></ol>'
    write_pdf(page, (ROOT / "reports/print.typ").read_text(), "Title", "", tmp_path / "a.pdf")
    text = pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert re.search(r"3\.\s*third\s*4\.\s*fourth", text)
    lists = made(page).part.numbering_part.element
    assert lists.xpath("w:abstractNum[last()]/w:lvl[1]/w:start/@w:val") == ["3"]
