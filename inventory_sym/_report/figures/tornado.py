"""The tornado plot: how far each parameter moves a result, with the strongest at the top."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from inventory_sym._report.figures.canvas import AMBER, BLUE, GREY, INK, png, shortened, with_symbols

Changes = Mapping[str, Mapping[float, float | None]]
"""By parameter and by its change in percent: the result's change in percent, or `None` if there is no result."""

_BAR, _MARGIN_BELOW, _MARGIN_ABOVE = 0.26, 0.5, 0.1
"""In inches."""


def draw_tornado(changes: Changes, result: str) -> bytes:
    height = max(_BAR * len(changes), 1.2) + _MARGIN_BELOW + _MARGIN_ABOVE
    return png(partial(_draw, changes, result, height), height)


def _draw(changes: Changes, result: str, height: float, figure: Figure) -> None:
    axes = figure.add_axes((0.15, _MARGIN_BELOW / height, 0.66, 1 - (_MARGIN_BELOW + _MARGIN_ABOVE) / height))
    names = sorted(changes, key=lambda name: _span(changes[name]))
    percents = sorted({percent for row in changes.values() for percent in row})
    colours = {percent: _colour(percent, max(map(abs, percents)) or 1) for percent in percents}
    for level, name in enumerate(names):
        known = {percent: change for percent, change in changes[name].items() if change is not None}
        for percent in sorted(known, key=lambda percent: -abs(known[percent])):
            axes.barh(level, known[percent], 0.68, color=colours[percent])
    gaps = {name for name in names if None in changes[name].values()}
    axes.set_yticks(range(len(names)), [shortened(with_symbols(name), 13) + "*" * (name in gaps) for name in names])
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=INK, linewidth=0.6)
    axes.use_sticky_edges = False
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _signed(value)))
    axes.set_xlabel(f"change in {shortened(with_symbols(result), 60)}")
    handles = [Patch(color=colour, label=_signed(percent)) for percent, colour in colours.items()]
    figure.legend(handles=handles, title="parameter", loc="center left", bbox_to_anchor=(0.82, 0.58), fontsize=8)
    if gaps:
        figure.text(0.99, 0.08 / height, "* some changes\nhave no optimum", color=GREY, ha="right", fontsize=7)


def _span(row: Mapping[float, float | None]) -> float:
    ends = [0.0, *(change for change in row.values() if change is not None)]
    return max(ends) - min(ends)


def _colour(percent: float, largest: float) -> tuple[float, float, float]:
    """A smaller change is paler."""
    strength = 0.25 + 0.75 * abs(percent) / largest
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(BLUE if percent > 0 else AMBER))
    return red, green, blue


def _signed(percent: float) -> str:
    return f"{percent:+.6g}%".replace("-", "−") if percent else "0"
