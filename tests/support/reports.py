"""Build reports by calling the workflow's steps in this process, which is much quicker."""

import html
import re
import shutil
import tempfile
from pathlib import Path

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


def pdf_words(results):
    pages = pypdf.PdfReader(results.layout.report(results.name, "pdf")).pages
    return " ".join(" ".join(one.extract_text() for one in pages).split())
