"""Build reports by calling the workflow's steps in this process, which is much quicker."""

import html
import re
import shutil
import tempfile
from pathlib import Path

import pypdf

from pakake.config import load_config
from pakake.config.load import merge
from pakake.pipeline.jobs import fit_job
from pakake.pipeline.layout import Layout
from pakake.report.results import Results
from pakake.simulation.example import write_examples
from pakake.steps import accept, clean, comments, draw, engine, fit, histories, render
from support.release import release


def clean_for(folder, settings, report):
    config = load_config(settings | {"results": str(folder / "results")}, [folder])
    layout = Layout.of_report(config, report)
    Path(layout.cleaning("")).mkdir(parents=True, exist_ok=True)
    clean.clean_export(config.cleaning(report), layout)
    accept.accept_study(layout)
    return Results(config, report)


def own_example(folder, scale, **overrides):
    """Settings for the simulated example, whose files are written under the folder."""
    settings = {
        "results": str(folder / "results"),
        "example": {"scale": scale, "last_season": 2004},
    }
    write_examples(folder / "results" / "example", load_config(settings).example)
    return merge(settings, overrides)


def build(folder, settings, report="main"):
    results = clean_for(folder, settings, report)
    config, layout = results.config, results.layout
    results.require_supported()
    if report == "pupping":
        comments.list_comments(
            layout.cleaning("sightings.parquet"),
            config.reports.pupping.coding,
            layout.table(report, "comments"),
        )
    for planned in results.plan.fits:
        job = fit_job(config, layout, planned)
        for path in (*layout.outputs(planned), layout.model_data(planned), layout.histories("x")):
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        for name, statuses in config.breeder_definitions.items():
            histories.write_histories(
                layout.cleaning("records.parquet"), statuses, layout.histories(name)
            )
        engine.prepare_engine(job.family, "stanli", layout, layout.top("engine.json"))
        fit.build_model_data(job)
        fit.fit_model(job, layout.top("engine.json"), "{}", threads=1)
        fit.summarise_fit(job)
        fit.check_fit(job, config.checks)
    draw.draw_figures(config, report, processes=1)
    rerender(results)
    return results


def rerender(results):
    Path(results.layout.figures(results.name)).mkdir(parents=True, exist_ok=True)
    render.render_report(results.config, results.name)


def assert_released_templates_render(results):
    """A user may have copied any template of the release, so all of them must still work."""
    config = results.config.model_copy(update={"templates": str(release() / "reports")})
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(config.results, scratch, dirs_exist_ok=True)
        copy = Results(config.model_copy(update={"results": scratch}), results.name)
        rerender(copy)
        assert "Convergence of every fit" in words(copy)
        for name in ("check_data", "changes") * (results.name == "main"):
            render.render_page(copy.config, name)
        # And the shipped reports must work with the released parts that a user has copied.
        shutil.copytree(release() / "reports" / "parts", Path(scratch) / "mine" / "parts")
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
