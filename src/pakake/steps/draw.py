"""Draw a report's figures, each with its values beside it."""

import multiprocessing
import tempfile
from functools import partial
from importlib import import_module
from pathlib import Path

from pakake._spreadsheets import csv_bytes
from pakake._writing import write
from pakake.config import Config
from pakake.figures.draw import save
from pakake.figures.spec import Figure
from pakake.jsonfiles import write_json
from pakake.report.document import template_folders
from pakake.report.results import Results


def draw_figures(config: Config, report: str, processes: int) -> None:
    results = Results(config, report)
    results.require_supported()
    figures: list[Figure] = list(import_module(f"pakake.report.{report}.figures").figures(results))
    styles = [place / "plots.mplstyle" for place in reversed(template_folders(config.templates))]
    draw = partial(_draw, [s for s in styles if s.exists()], results.stamp)
    if processes > 1 and multiprocessing.get_all_start_methods()[0] != "spawn":
        with multiprocessing.get_context("fork").Pool(processes) as pool:
            drawings = pool.map(draw, figures, chunksize=2)
    else:  # forking is not safe on macOS
        drawings = list(map(draw, figures))
    folder, index = Path(results.layout.drawings(report)), []
    for number, (figure, (picture, values)) in enumerate(zip(figures, drawings, strict=True), 1):
        name = f"figure_{number:02d}"
        write(folder / f"{name}.svg", picture)
        write(folder / f"{name}.csv", values)
        words = {"key": figure.key, "caption": figure.caption, "alt": figure.alt}
        index.append({"number": number, "name": name, **words})
    write_json(index, folder / "index.json")


def _draw(styles: list[Path], stamp: str, figure: Figure) -> tuple[bytes, bytes]:
    """The picture and its values. Only the job's own process may write results."""
    with tempfile.TemporaryDirectory() as scratch:
        picture = Path(scratch) / "figure.svg"
        save(figure, picture, styles, stamp)
        return picture.read_bytes(), csv_bytes(figure.values, bool(stamp))
