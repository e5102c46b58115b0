"""Write a report as HTML, PDF and Word, or one of the pages that go with the reports."""

import logging
from importlib import import_module
from pathlib import Path

import pandas as pd

from pakake._declaring import MAIN_REPORT
from pakake._words.macros import using_templates, worded
from pakake._writing import drafting, write
from pakake.config import Config
from pakake.jsonfiles import read_json, write_json
from pakake.report._formats.markup import data_address
from pakake.report.document import fill, svg_address, template_folders
from pakake.report.frame import data_context, fits_context
from pakake.report.results import Results
from pakake.tables import write_csv

log = logging.getLogger(__name__)


def render_report(config: Config, report: str) -> None:
    """Word a report whose figures are drawn, and write it with its tables and answers."""
    with using_templates(config.templates):
        _render_report(config, report)


def _render_report(config: Config, report: str) -> None:
    from pakake.report._formats.word.writing import word_file
    from pakake.report.pdf import write_pdf

    results = Results(config, report)
    layout, simulated = results.layout, results.study.simulated
    drawings = Path(layout.drawings(report))
    figures = read_json(drawings / "index.json")
    first = read_json(drawings / "summary.json")
    for figure in filter(None, [*figures, first]):
        picture, values = (drawings / f"{figure['name']}.{kind}" for kind in ("svg", "csv"))
        figure["address"] = svg_address(picture.read_bytes())
        figure["values_address"] = data_address("text/csv", values.read_bytes())
        figure |= {part: worded(figure[part]) for part in ("caption", "alt")}
    findings = import_module(f"pakake.report.{report}.findings").findings(results)
    context = data_context(results) | fits_context(results) | {"summary_figure": first} | findings
    conclusion = context["conclusion"]
    context["alarms"] = [(caution.headline, caution.text) for caution in conclusion.at("banner")]
    html = fill(f"{report}.html", context, config.templates, figures)
    write(layout.report(report, "html"), html)
    styles = [folder / "print.typ" for folder in template_folders(config.templates)]
    preamble = next(style for style in styles if style.exists()).read_text(encoding="utf-8")
    with drafting(layout.report(report, "pdf")) as draft:
        write_pdf(html, preamble, results.settings.title, results.stamp, draft)
    pixels = {
        png.with_suffix(".svg").read_bytes(): png.read_bytes() for png in drawings.glob("*.png")
    }
    about = results.settings.title, results.settings.authors, results.stamp
    write(layout.report(report, "docx"), word_file(html, config.word_template, *about, pixels))

    published = Path(layout.figures(report))
    for name in (f"{figure['name']}.{kind}" for figure in figures for kind in ("svg", "csv")):
        write(published / name, (drawings / name).read_bytes())
    write_csv(pd.DataFrame(figures)[["name", "caption"]], published / "index.csv", simulated)
    for name, table in context.get("downloads", {}).items():
        write_csv(table, Path(layout.table(report, name)), simulated)
    if report == MAIN_REPORT:
        write_csv(context["assumptions_file"], Path(layout.assumptions), simulated)
        for name, path in layout.main_tables.items():
            write_csv(context["main_tables"][name], Path(path), simulated)
        write(layout.chosen_model, context["chosen_model_file"])
    provenance = {"inputs": results.inputs, "configuration": config.model_dump(mode="json")}
    write_json(provenance | context["software"], published / "provenance.json")
    write_json(conclusion.as_json(), layout.answers(report))
    for fit in context["unconverged"]:
        log.info("NOT CONVERGED: %s: %s", fit["name"], "; ".join(fit["convergence"].problems))
    log.info("wrote %s, and its PDF and Word files", layout.report(report, "html"))


def render_page(config: Config, page: str) -> None:
    """Write one of the pages in `pakake.report.pages`."""
    results, module = Results(config), import_module(f"pakake.report.pages.{page}")
    with using_templates(config.templates):
        context = data_context(results) | module.context(results)
    path = Path(results.layout.top(f"{page}.html"))
    write(path, fill(f"pages/{page}.html", context, config.templates))
    log.info("wrote %s", path)
