"""What goes on the axes, for each kind of plot.

Each function draws one series of one panel: its `rows` of the figure's values, at the places `x`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pakake.figures.spec import Figure
from pakake.fitting._columns import IDENTIFIED

Style = dict[str, Any]  # color, marker, linestyle and label
EXTRAPOLATED = "extrapolated"  # an optional column: estimates that no animal informs directly


def intervals(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """Medians with 50% and 95% bars. Those that the data do not inform are hollow."""
    hollow = rows[EXTRAPOLATED].to_numpy(bool) if EXTRAPOLATED in rows else np.zeros(len(x), bool)
    if IDENTIFIED in rows:
        hollow = hollow | (rows[IDENTIFIED] == 0).to_numpy()
    colour = style["color"]
    for chosen, face, alpha in ((~hollow, colour, 1), (hollow, "white", 0.45)):
        at, part = x[chosen], rows[chosen]
        axes.vlines(at, part["q2.5"], part["q97.5"], color=colour, linewidth=0.9, alpha=alpha)
        axes.vlines(at, part["q25"], part["q75"], color=colour, linewidth=3.4, alpha=0.6 * alpha)
        label = _label(rows, style) if face == colour else None
        axes.plot(at, part["q50"], style["marker"], color=colour, mfc=face, label=label)
    _observed(axes, rows, x)


def band(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """A line through the medians, within shaded 50% and 95% intervals."""
    colour = style["color"]
    axes.fill_between(x, rows["q2.5"], rows["q97.5"], color=colour, alpha=0.16, linewidth=0)
    axes.fill_between(x, rows["q25"], rows["q75"], color=colour, alpha=0.25, linewidth=0)
    label = _label(rows, style)
    axes.plot(x, rows["q50"], color=colour, linestyle=style["linestyle"], marker="", label=label)
    _observed(axes, rows, x)


def curves(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """A line through the column `figure.y`. A density is shaded."""
    axes.plot(x, rows[figure.y], **(style if figure.markers else style | {"marker": ""}))
    if figure.y == "density":
        axes.fill_between(x, rows[figure.y], color=style["color"], alpha=0.12, linewidth=0)
        axes.set_yticks([])
    if "truth" in rows:
        axes.axvline(rows["truth"].iloc[0], color="black", linewidth=1, label="True value")
    _observed(axes, rows.drop(columns="truth", errors="ignore"), x)


def ridges(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """Densities that would hide one another, each on a line of its own."""
    names = list(figure.values[figure.series].unique())
    floor = -names.index(style["label"])
    top = floor + 0.85 * rows[figure.y]
    axes.fill_between(x, floor, top, facecolor=(style["color"], 0.3), edgecolor=style["color"])
    axes.set_yticks(-np.arange(len(names)), names)


def points(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """A scatter of the column `figure.y`."""
    axes.plot(
        x,
        rows[figure.y],
        **_but(style, linestyle="none"),
        markersize=2.2,
        alpha=0.5,
        markeredgewidth=0,
    )


def bars(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """A histogram, with a dashed line at its mean."""
    axes.fill_between(x, rows[figure.y], step="mid", color=style["color"], alpha=0.7, linewidth=0)
    axes.axvline(
        np.average(x, weights=rows[figure.y]), color="black", linewidth=0.9, linestyle="--"
    )


def recovery(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """Medians and 95% intervals, against the true values."""
    axes.vlines(x, rows["q2.5"], rows["q97.5"], color=style["color"], linewidth=0.7, alpha=0.5)
    axes.plot(x, rows["q50"], **_but(style, linestyle="none"), markersize=3)


def _response(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """A band; but rows that have a season are that season's own estimates."""
    yearly = rows["season"].notna().to_numpy() if "season" in rows else np.zeros(len(x), bool)
    band(axes, rows[~yearly], x[~yearly], figure, style)
    for at, (_, row) in zip(x[yearly], rows[yearly].iterrows(), strict=True):
        axes.vlines(at, row["q2.5"], row["q97.5"], color="0.3", linewidth=0.7)
        axes.plot(at, row["q50"], "o", color="black", markersize=3)
        axes.annotate(
            f"{row['season']:.0f}", (at, row["q2.5"]), (0, -3), textcoords="offset points",
            rotation=90, ha="center", va="top", size="x-small", color="0.3",
        )  # fmt: skip


def _counts(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    some = rows[figure.y].to_numpy() > 0
    width = 0.8 if len(rows) < 50 else 1
    axes.bar(x[some], rows[figure.y][some], width, color=style["color"], linewidth=0)


def _flows(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """Sites along the axis. Arrows to the right arch above them, and those to the left below."""
    ends = rows["to_site"].map(dict(zip(rows[figure.x], x, strict=True)))
    text: Style = {"ha": "center", "va": "center", "size": "small"}
    for start, end, share in zip(x, ends, rows["q50"], strict=True):
        if start == end:
            ring = {"boxstyle": "circle", "facecolor": "white", "edgecolor": style["color"]}
            axes.text(start, 0, f"{share:.0%}", bbox=ring, ha="center", va="center")
            continue
        along, height = np.linspace(0, 1, 50), end - start
        at, arch = start + height * along, np.sign(height) * 0.3 + height * np.sin(np.pi * along)
        axes.plot(at[:-2], arch[:-2], "-", color=style["color"], linewidth=0.5 + 12 * share)
        head = {"arrowstyle": "-|>", "color": style["color"], "mutation_scale": 12 + 40 * share}
        axes.annotate("", (at[-1], arch[-1]), (at[-4], arch[-4]), arrowprops=head | {"shrinkB": 0})
        label = f"{share:.0%}" if share >= 0.02 else f"{share:.1%}"
        axes.text(
            at[25], arch[25], label, bbox={"facecolor": "white", "linewidth": 0, "pad": 1}, **text
        )
    axes.set(yticks=[], ylim=(-x.max() - 0.6, x.max() + 0.6))
    axes.spines["left"].set_visible(False)
    axes.grid(False)


def _shifts(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """A line for each name in `figure.y`, with a mark at its distance from 0."""
    names = list(figure.values[figure.y].unique())
    level = -rows[figure.y].map(names.index).to_numpy(float)
    axes.hlines(level, 0, x, color=style["color"], linewidth=1.2)
    axes.plot(x, level, **_but(style, linestyle="none"))
    axes.set_yticks(-np.arange(len(names)), names)
    axes.set_ylim(0.4 - len(names), 0.6)


def trace(axes: Axes, rows: pd.DataFrame, x: np.ndarray, figure: Figure, style: Style) -> None:
    """One chain's draws, in order."""
    axes.plot(x, rows["value"], **_but(style, marker="", linestyle="-"), linewidth=0.4, alpha=0.7)


def _label(rows: pd.DataFrame, style: Style) -> str | None:
    return style["label"] or ("Model" if "observed" in rows or "truth" in rows else None)


def _but(style: Style, **changes: str) -> Style:
    return style | changes


def _observed(axes: Axes, rows: pd.DataFrame, x: np.ndarray) -> None:
    for column, marker, label in (("observed", "o", "Observed"), ("truth", "x", "True value")):
        if column in rows and rows[column].notna().any():
            axes.plot(
                x,
                rows[column],
                marker,
                color="black",
                linestyle="",
                markersize=3,
                label=label,
                zorder=5,
            )


PLOTS: dict[str, Callable[[Axes, pd.DataFrame, np.ndarray, Figure, Style], None]] = {
    plot.__name__: plot for plot in (intervals, band, curves, ridges, points, bars, recovery, trace)
} | {"response": _response, "counts": _counts, "flows": _flows, "shifts": _shifts}
