"""Write a report as HTML and PDF, or one of the pages that go with the reports."""

import logging
import shutil
from importlib import import_module
from pathlib import Path

import pandas as pd

from pakake.config import Config
from pakake.jsonfiles import read_json, write_json
from pakake.report.document import fill, svg_address, template_folders
from pakake.report.frame import data_context, fits_context
from pakake.report.results import Results
from pakake.tables import write_csv

log = logging.getLogger(__name__)


def render_report(config: Config, report: str) -> None:
    from pakake.report.pdf import write_pdf

    results = Results(config, report)
    layout, simulated = results.layout, results.study.simulated
    drawings = Path(layout.drawings(report))
    figures = read_json(drawings / "index.json")
    for figure in figures:
        figure["address"] = svg_address((drawings / f"{figure['name']}.svg").read_bytes())
    context = data_context(results) | fits_context(results)
    context |= import_module(f"pakake.report.{report}.findings").findings(results)
    html = fill(f"{report}.html", context, config.templates, figures)
    Path(layout.report(report, "html")).write_text(html, encoding="utf-8")
    styles = [folder / "print.typ" for folder in template_folders(config.templates)]
    preamble = next(style for style in styles if style.exists()).read_text(encoding="utf-8")
    write_pdf(
        html, preamble, results.settings.title, results.stamp, Path(layout.report(report, "pdf"))
    )

    published = Path(layout.figures(report))
    for old in published.glob("figure_[0-9]*.*"):
        if not (drawings / old.name).exists():
            old.unlink()
    for drawing in drawings.glob("figure_*"):
        shutil.copyfile(drawing, published / drawing.name)
    write_csv(pd.DataFrame(figures)[["name", "caption"]], published / "index.csv", simulated)
    for name, table in context.get("downloads", {}).items():
        write_csv(table, Path(layout.table(report, name)), simulated)
    provenance = {"inputs": results.inputs, "configuration": config.model_dump(mode="json")}
    write_json(provenance | context["software"], published / "provenance.json")
    for fit in context["unconverged"]:
        log.warning("NOT CONVERGED: %s: %s", fit["name"], "; ".join(fit["convergence"].problems))
    log.info("wrote %s and its PDF", layout.report(report, "html"))


def render_page(config: Config, page: str) -> None:
    results = Results(config)
    context = data_context(results) | import_module(f"pakake.report.pages.{page}").context(results)
    path = Path(results.layout.top(f"{page}.html"))
    path.write_text(fill(f"pages/{page}.html", context, config.templates), encoding="utf-8")
    log.info("wrote %s", path)
