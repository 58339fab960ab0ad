"""The plots of stock, cost and truncation error."""

from __future__ import annotations

import math
import textwrap
from functools import partial
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from inventory_sym._audit.result import CostPlot, ErrorPlot, Plot, Series, StockPlot
from inventory_sym._paper.statement import Model
from inventory_sym._report.figures.canvas import AMBER, BLUE, GREEN, GREY, INK, RED, png, shortened, with_symbols
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import TIME

# Colour, dashes, width and marker: each route can be told from the others in grey too, and where they coincide.
_STYLES = {
    "exact": (BLUE, "-", 2.2, "o"),
    "truncated": (AMBER, (0, (4, 2)), 1.5, "D"),
    "repaired": (GREEN, "-.", 1.2, "+"),
    "printed": (RED, (0, (1, 1.3)), 1.6, "x"),
    None: (INK, "-", 1.4, "s"),
}
_MARKS = {"printed": "printed policy, at its true value", None: "the example"}
_LEGEND_LINE, _LONGEST_TITLE = 22, 42
"""In characters."""


def draw_plot(plot: Plot, model: Model) -> bytes:
    return png(partial(_draw, plot, model), 2.6)


def _titles(plot: Plot, model: Model) -> tuple[str, str]:
    if isinstance(plot, CostPlot):
        return model.spellings[plot.decision], to_plain(model.objective, model.spellings)
    return (TIME, "stock") if isinstance(plot, StockPlot) else (model.spellings[plot.small[0]], "error (%)")


def _draw(plot: Plot, model: Model, figure: Figure) -> None:
    axes = figure.add_axes((0.12, 0.17, 0.58, 0.78))
    logarithmic = isinstance(plot, ErrorPlot)
    if not isinstance(plot, CostPlot):
        axes.axhline(plot.tolerated if isinstance(plot, ErrorPlot) else 0, color=GREY, linewidth=0.6)
    handles, labels = [], []
    for series in plot.curves:
        colour, dashes, width, _ = _STYLES[series.route]
        depth = 2 + list(_STYLES).index(series.route) / 10
        handles += axes.plot(series.x, _values(series), color=colour, linestyle=dashes, linewidth=width, zorder=depth)
        stock = f" {model.spellings[series.stock]}" if series.stock else ""
        labels.append("truncation error" if logarithmic else f"{series.route}{stock}")
    for series in () if isinstance(plot, StockPlot) else plot.marks:
        colour, _, _, marker = _STYLES[series.route]
        look: dict[str, Any] = {
            "marker": marker,
            "markersize": 8 if marker == "o" else 6,
            "markeredgewidth": 1.4,
            "fillstyle": "none",
        }
        handles += axes.plot(series.x, _values(series), color=colour, linestyle="", zorder=3, clip_on=False, **look)
        labels.append(_MARKS.get(series.route, f"{series.route} optimum"))
    if logarithmic:
        axes.set(xscale="log", yscale="log")
    for axis, title in zip((axes.xaxis, axes.yaxis), _titles(plot, model), strict=True):
        axis.set_major_locator(
            _decades(*axis.get_view_interval()) if logarithmic else MaxNLocator(5, steps=(1, 2, 5, 10))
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
