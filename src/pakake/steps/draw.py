"""Draw a report's figures, each with its values beside it."""

import multiprocessing
from functools import partial
from importlib import import_module
from pathlib import Path

from pakake.config import Config
from pakake.figures.draw import save
from pakake.figures.spec import Figure
from pakake.jsonfiles import write_json
from pakake.report.document import template_folders
from pakake.report.results import Results
from pakake.tables import write_csv


def draw_figures(config: Config, report: str, processes: int) -> None:
    results = Results(config, report)
    results.require_supported()
    figures: list[Figure] = list(import_module(f"pakake.report.{report}.figures").figures(results))
    folder = Path(results.layout.drawings(report))
    folder.mkdir(parents=True, exist_ok=True)
    styles = [place / "plots.mplstyle" for place in reversed(template_folders(config.templates))]
    draw = partial(_draw, folder, [s for s in styles if s.exists()], results.stamp)
    numbered = list(enumerate(figures, start=1))
    if processes > 1 and multiprocessing.get_all_start_methods()[0] != "spawn":
        with multiprocessing.get_context("fork").Pool(processes) as pool:
            index = pool.starmap(draw, numbered, chunksize=2)
    else:  # forking is not safe on macOS
        index = [draw(*item) for item in numbered]
    write_json(index, folder / "index.json")


def _draw(folder: Path, styles: list[Path], stamp: str, number: int, figure: Figure) -> dict:
    name = f"figure_{number:02d}"
    save(figure, folder / f"{name}.svg", styles, stamp)
    write_csv(figure.values, folder / f"{name}.csv", bool(stamp))
    return {
        "number": number,
        "name": name,
        "key": figure.key,
        "caption": figure.caption,
        "alt": figure.alt,
    }
