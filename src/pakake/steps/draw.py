"""Draw a report's figures, each with its values beside it."""

import tempfile
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

from pakake._forking import map_in_forks
from pakake._texts import csv_bytes
from pakake._words.macros import storable
from pakake._writing import write
from pakake.config import Config
from pakake.figures.draw import save
from pakake.figures.spec import Figure
from pakake.jsonfiles import write_json
from pakake.report._common.naming import Names
from pakake.report._formats.word.pictures import OWN_TEXT_WIDTH, rasterised
from pakake.report.document import template_folders
from pakake.report.results import Results

_SUMMARY = "summary"  # the first page's figure, which has no number


def draw_figures(config: Config, report: str, processes: int) -> None:
    """Captions are stored as macros and arguments, and the Word file's pictures are made here, so
    that rewording redraws nothing."""
    results = Results(config, report)
    results.require_supported()
    numbered, first, names = import_module(f"pakake.report.{report}._drawing").drawings(results)
    figures = {f"figure_{number:02d}": figure for number, figure in enumerate(numbered, 1)}
    if first:
        figures[_SUMMARY] = first
    styles = [place / "plots.mplstyle" for place in reversed(template_folders(config.templates))]
    draw = partial(_draw, [s for s in styles if s.exists()], results.stamp, names)
    drawings = map_in_forks(draw, list(figures.values()), processes)
    folder, index = Path(results.layout.drawings(report)), {}
    for (name, figure), (picture, values) in zip(figures.items(), drawings, strict=True):
        write(folder / f"{name}.svg", picture)
        write(folder / f"{name}.csv", values)
        words = {"caption": storable(figure.caption), "alt": storable(figure.alt)}
        index[name] = {"name": name, "key": figure.key, **words}
    if not config.word_template:  # whose page may have another width
        pictures = [("svg", picture) for picture, _ in drawings]
        for name, pixels in zip(figures, rasterised(pictures, OWN_TEXT_WIDTH), strict=True):
            write(folder / f"{name}.png", pixels)
    write_json(index.pop(_SUMMARY, None), folder / f"{_SUMMARY}.json")
    write_json(
        [{"number": n, **one} for n, one in enumerate(index.values(), 1)], folder / "index.json"
    )


def _draw(styles: list[Path], stamp: str, names: Names, figure: Figure) -> tuple[bytes, bytes]:
    """The picture and its values. Only the job's own process may write results."""
    shown = figure.values
    if "model" in shown and "model" in (figure.series, figure.panel):
        shown = shown.assign(model=shown["model"].map(names.in_title))
    with tempfile.TemporaryDirectory() as scratch:
        picture = Path(scratch) / "figure.svg"
        save(replace(figure, values=shown), picture, styles, stamp)
        return picture.read_bytes(), csv_bytes(figure.values, bool(stamp))
