"""The plots of stock, cost and truncation error."""

from __future__ import annotations

import math
import textwrap
from functools import partial
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from inventory_sym._audit.result import Plot, Series
from inventory_sym._report.figures.canvas import AMBER, BLUE, GREEN, GREY, INK, RED, png, shortened, with_symbols

# Colour, dashes, width and marker: each route can be told from the others in grey too, and where they coincide.
_STYLES = {
    "exact": (BLUE, "-", 2.2, "o"),
    "truncated": (AMBER, (0, (4, 2)), 1.5, "D"),
    "repaired": (GREEN, "-.", 1.2, "+"),
    "printed": (RED, (0, (1, 1.3)), 1.6, "x"),
    None: (INK, "-", 1.4, "s"),
}
_LEGEND_LINE, _LONGEST_TITLE = 22, 42
"""In characters."""


def draw_plot(plot: Plot) -> bytes:
    return png(partial(_draw, plot), 2.6)


def _draw(plot: Plot, figure: Figure) -> None:
    axes = figure.add_axes((0.12, 0.17, 0.58, 0.78))
    if plot.level is not None:
        axes.axhline(plot.level, color=GREY, linewidth=0.6)
    handles, labels = [], []
    for series in plot.curves:
        colour, dashes, width, _ = _STYLES[series.route]
        depth = 2 + list(_STYLES).index(series.route) / 10
        handles += axes.plot(series.x, _values(series), color=colour, linestyle=dashes, linewidth=width, zorder=depth)
        labels.append(series.label)
    for series in plot.marks:
        colour, _, _, marker = _STYLES[series.route]
        look: dict[str, Any] = {
            "marker": marker,
            "markersize": 8 if marker == "o" else 6,
            "markeredgewidth": 1.4,
            "fillstyle": "none",
        }
        handles += axes.plot(series.x, _values(series), color=colour, linestyle="", zorder=3, clip_on=False, **look)
        labels.append(series.label)
    if plot.logarithmic:
        axes.set(xscale="log", yscale="log")
    for axis, title in ((axes.xaxis, plot.x_label), (axes.yaxis, plot.y_label)):
        axis.set_major_locator(
            _decades(*axis.get_view_interval()) if plot.logarithmic else MaxNLocator(5, steps=(1, 2, 5, 10))
        )
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(FuncFormatter(_tick))
        axis.set_label_text(_text(title, _LONGEST_TITLE))
    # Fixed places spare Matplotlib from measuring every tick.
    axes.xaxis.set_label_coords(0.5, -0.13)
    axes.yaxis.set_label_coords(-0.155, 0.5)
    once = dict(
        zip((textwrap.fill(_text(label, 3 * _LEGEND_LINE), _LEGEND_LINE) for label in labels), handles, strict=True)
    )
    figure.legend(once.values(), once, loc="center left", bbox_to_anchor=(0.705, 0.56), fontsize=8)


def _decades(low: float, high: float) -> LogLocator:
    return LogLocator(subs=(1, 2, 5), numticks=9) if 0 < high < 200 * low else LogLocator(numticks=6)


def _values(series: Series) -> list[float]:
    return [math.nan if value is None else value for value in series.y]


def _text(text: str, length: int) -> str:
    return shortened(with_symbols(text), length)


def _tick(value: float, position: int) -> str:
    return f"{value + 0.0:.7g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")
