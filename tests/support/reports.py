"""Build reports by calling the workflow's steps in this process, which is much quicker."""

import html
import re
import shutil
import tempfile
from pathlib import Path

import docx
import pypdf

from benchmarks.steps import clean_for, fit_all
from pakake.config import load_config
from pakake.config.load import merge
from pakake.report.results import Results
from pakake.simulation.example import write_examples
from pakake.steps import draw, render
from support.release import RELEASES, release

__all__ = ["clean_for"]


def own_example(folder, scale, **overrides):
    """Settings for the simulated example, whose files are written under the folder."""
    settings = {
        "results": str(folder / "results"),
        "example": {"scale": scale, "last_season": 2004},
    }
    settings["example"] |= overrides.get("example", {})
    write_examples(folder / "results" / "example", load_config(settings).example)
    return merge(settings, overrides)


def build(folder, settings, report="main"):
    results = fit_all(folder, settings, report)
    draw.draw_figures(results.config, report, processes=1)
    rerender(results)
    return results


def rerender(results):
    Path(results.layout.figures(results.name)).mkdir(parents=True, exist_ok=True)
    render.render_report(results.config, results.name)


def assert_released_templates_render(results):
    """A user may have copied any template of any release, so all of them must still work."""
    for commit in RELEASES:
        _render_with(release(commit) / "reports", results)


def _render_with(templates, results):
    config = results.config.model_copy(update={"templates": str(templates)})
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(config.results, scratch, dirs_exist_ok=True)
        copy = Results(config.model_copy(update={"results": scratch}), results.name)
        rerender(copy)
        assert "Convergence of every fit" in words(copy)
        for name in ("check_data", "changes") * (results.name == "main"):
            render.render_page(copy.config, name)
        # And the shipped reports must work with the released parts that a user has copied.
        shutil.copytree(templates / "parts", Path(scratch) / "mine" / "parts")
        rerender(
            Results(copy.config.model_copy(update={"templates": f"{scratch}/mine"}), copy.name)
        )


def page(results):
    return Path(results.layout.report(results.name, "html")).read_text(encoding="utf-8")


def words(results):
    """The report's visible text, on one line."""
    text = re.sub(r"(?s)<(style|details).*?</\1>|<[^>]+>", "", page(results).replace("</t", " </t"))
    return " ".join(html.unescape(text).split())


def assert_word_matches_html(results):
    """Each is read by other means than those that wrote the Word file."""
    text = re.sub(r"(?s)<(style|details|nav)\b.*?</\1>", "", page(results))
    text = re.sub(r'(?s)<a class="[^"]*screen-only.*?</a>', "", text)
    word = docx.Document(results.layout.report(results.name, "docx"))

    def plain(markup):
        return " ".join(html.unescape(re.sub(r"<[^>]+>", "", markup)).split())

    def styled(*names):
        return [" ".join(one.text.split()) for one in word.paragraphs if one.style.name in names]

    for tag, style in {"h1": "Title", **{f"h{n + 1}": f"Heading {n}" for n in (1, 2, 3)}}.items():
        assert styled(style) == [*map(plain, re.findall(rf"(?s)<{tag}\b.*?>(.*?)</{tag}>", text))]
    assert styled("toc 1", "toc 2") == styled("Heading 1", "Heading 2")
    captions = re.findall(r"(?s)<(?:fig)?caption>(.*?)</(?:fig)?caption>", text)
    assert styled("Caption") == [*map(plain, captions)]
    tables = [
        [
            [*map(plain, re.findall(r"(?s)<t[hd]\b.*?>(.*?)</t[hd]>", row))]
            for row in re.findall(r"(?s)<tr>.*?</tr>", table)
        ]
        for table in re.findall(r"(?s)<table>.*?</table>", text)
    ]
    assert tables == [
        [[" ".join(cell.text.split()) for cell in row.cells] for row in table.rows]
        for table in word.tables
    ]
    figures = re.findall(r'<figure\b[^>]*>\s*<img src="[^"]*" alt="([^"]*)"', text)
    pictures = word.element.xpath("//wp:docPr/@descr")
    assert figures and pictures == [*map(html.unescape, figures)]
    assert len(word.element.xpath("//m:oMath")) == text.count("data-typst=")
    everything = " ".join(" ".join(one.text for one in word.paragraphs).split())
    for paragraph in re.findall(r"(?s)<p>(.*?)</p>", text):
        assert plain(paragraph) in everything


def pdf_words(results):
    pages = pypdf.PdfReader(results.layout.report(results.name, "pdf")).pages
    return " ".join(" ".join(one.extract_text() for one in pages).split())
