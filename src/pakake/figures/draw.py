"""Lay a figure out: panels, series, axes and legend."""

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.figure
import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from pakake._spelling import printable
from pakake.convergence import MAX_RHAT
from pakake.figures.plots import PLOTS
from pakake.figures.spec import Figure

_SERIES_SPREAD = 0.5  # the part of a step on the x axis that side-by-side intervals take up
_LINE = 0.15  # inches, of a title
_GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 0.8, "linestyle": "--"}


def save(figure: Figure, path: Path, styles: list[Path], stamp: str) -> None:
    # Users' text stays text, whatever their style file says; and files repeat byte for byte.
    """Draw the figure to a file. Later style files override earlier ones."""
    fixed = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "pakake"}
    with mpl.style.context([*styles, fixed]):
        canvas = draw(figure, stamp)
        if path.suffix == ".svg":
            _lay_out_once(canvas)
        canvas.savefig(path, metadata={"Date": None, "Creator": None})
    if path.suffix == ".svg":
        path.write_bytes(printable(path.read_bytes().decode()).encode())


def _lay_out_once(canvas: mpl.figure.Figure) -> None:
    """Left to itself, `savefig` draws the whole figure twice, once only for its layout."""
    FigureCanvasSVG(canvas)
    canvas.set_dpi(72)  # as SVG has
    if engine := canvas.get_layout_engine():
        engine.execute(canvas)
    canvas.set_layout_engine(None)


def draw(figure: Figure, stamp: str) -> mpl.figure.Figure:
    """Lay the figure out on a new canvas, with any stamp in its corner."""
    panels = list(_groups(figure.values, figure.panel))
    columns = min(figure.columns, len(panels))
    rows = math.ceil(len(panels) / columns)
    width, height = mpl.rcParams["figure.figsize"]
    running_rhat = figure.plot == "trace" and figure.panel is None
    height *= 1.1 if running_rhat else 0.35 + (0.65 if columns < 3 else 0.45 + 0.2 / rows) * rows
    titles = [
        "\n".join(textwrap.fill(line, 76 // columns) for line in title.split("\n"))
        for title, _ in panels
    ]
    height = height * figure.height + _LINE * rows * max(title.count("\n") for title in titles)
    canvas = mpl.figure.Figure(
        figsize=(width, height + 0.25 * bool(figure.series)), layout="constrained"
    )
    if any("\n" in title for title in titles):  # room between a title and the panel above it
        canvas.set_layout_engine("constrained", hspace=0.1)
    if running_rhat:
        upper, lower = canvas.subplots(2, sharex=True, height_ratios=[2, 1])
        _panel(upper, figure.values, figure)
        _running_rhat(lower, figure.values)
        upper.set_ylabel(figure.ylabel)
        lower.set_xlabel(figure.xlabel)
    else:
        grid = canvas.subplots(
            rows, columns, sharex=figure.share_x, sharey=figure.share_y, squeeze=False
        )
        for axes, title, (_, values) in zip(grid.flat, titles, panels, strict=False):
            _panel(axes, values, figure, crowding=columns)
            axes.set_title(title)
        for spare in range(len(panels), grid.size):
            grid.flat[spare].remove()
            grid.flat[spare - columns].tick_params(labelbottom=True)
        if len(panels) == 1:
            grid[0, 0].set(xlabel=figure.xlabel, ylabel=figure.ylabel)
        else:
            canvas.supxlabel(figure.xlabel)
            canvas.supylabel(figure.ylabel)
    for axes in canvas.axes[: len(panels)]:
        if figure.ylim == (0, None):  # so that the margin above is a share of the whole height
            axes.update_datalim([(0, 0)], updatex=False)
            axes.autoscale_view()
        if figure.xlim or figure.ylim:
            axes.set(xlim=figure.xlim, ylim=figure.ylim)
    _legend(canvas)
    if stamp:
        canvas.text(
            0.995,
            0.04 / canvas.get_figheight(),
            stamp,
            ha="right",
            va="bottom",
            size="small",
            color="0.35",
        )
    return canvas


def _groups(values: pd.DataFrame, column: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    if column is None:
        yield "", values
    else:
        yield from ((str(name), rows) for name, rows in values.groupby(column, sort=False))


def _panel(axes: Axes, values: pd.DataFrame, figure: Figure, crowding: int = 1) -> None:
    cycle = list(mpl.rcParams["axes.prop_cycle"])
    present = [name for name, _ in _groups(figure.values, figure.series)]
    order = list(figure.styles) or present
    if figure.ordered:
        shades = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(order)))
        cycle = [{"color": tuple(shade), "marker": "o", "linestyle": "-"} for shade in shades]
    every_x = (figure.values if figure.share_x else values)[figure.x]
    named = not pd.api.types.is_numeric_dtype(every_x)
    categories = list(every_x.unique()) if named else []
    series = list(_groups(values, figure.series))
    for place, (name, rows) in enumerate(series):
        x = (rows[figure.x].map(categories.index) if named else rows[figure.x]).to_numpy(float)
        if figure.plot == "intervals":
            x = x + _SERIES_SPREAD * (place - (len(series) - 1) / 2) / len(series)
        style = cycle[(figure.first_style + order.index(name)) % len(cycle)]
        if figure.markers and order.index(name) >= len(cycle):  # the styles have come round again
            style = style | {"markerfacecolor": "white"}
        label = f"Chain {name}" if figure.series == "chain" else name
        PLOTS[figure.plot](axes, rows, x, figure, style | {"label": label or None})
    if named:
        width = max(10, 72 // (crowding * len(categories)))
        labels = [textwrap.fill(str(c), width, break_on_hyphens=False) for c in categories]
        axes.set_xticks(range(len(categories)), labels)
        axes.set_xlim(-0.5, len(categories) - 0.5)
    else:
        whole = pd.api.types.is_integer_dtype(every_x)
        bins = (14, 5, 3, 2)[min(crowding, 4) - 1] if whole else 10 // (crowding + 1) + 1
        if whole and every_x.max() < 100:  # ages and counts are narrower than years
            bins = max(bins, 5)
        axes.xaxis.set_major_locator(
            MaxNLocator(bins, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
        )
    if figure.ticks:
        axes.set_xticks(list(figure.ticks), list(figure.ticks.values()), size="small")
    for bound in figure.bounds:
        axes.axvline(bound, **_GUIDE)
    if crowding > 2:
        axes.tick_params(labelsize="small")
    if figure.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3), numticks=12))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_locator(NullLocator())
    if figure.slope is not None:
        start = every_x.min() if figure.share_x else values[figure.x].min()
        axes.axline((start, figure.slope * start), slope=figure.slope, **_GUIDE)
    if figure.reference is not None:
        axes.axhline(figure.reference, **_GUIDE)


def _running_rhat(axes: Axes, values: pd.DataFrame) -> None:
    running = values.dropna(subset="running_rhat")
    axes.plot(running["draw"], running["running_rhat"], color="black", marker=".", linestyle="-")
    axes.axhline(MAX_RHAT, **_GUIDE)
    axes.set_ylim(
        0.99, float(np.clip(running["running_rhat"].to_numpy().max(initial=1) + 0.01, 1.04, 5))
    )
    axes.set_ylabel("R-hat")


def _legend(canvas: mpl.figure.Figure) -> None:
    entries: dict[str, Any] = {}
    for axes in canvas.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if "Observed" in entries:
        entries["Observed"] = entries.pop("Observed")  # after the series, not among them
    if entries:
        longest = max(map(len, entries))
        columns = max(1, min(len(entries), 84 // (longest + 7)))
        place: Any = "outside upper center"  # which Matplotlib's type hints lack
        legend = canvas.legend(entries.values(), entries, loc=place, ncols=columns)
        for line in legend.get_lines():
            line.set(linewidth=1.5, alpha=1, markersize=4.5)
