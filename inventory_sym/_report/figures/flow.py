"""The diagram of how errors flow: the equations in a row, with an arc from each to those that inherit from it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from inventory_sym._audit.verdict import Verdict
from inventory_sym._report.figures.canvas import AMBER, GREY, INK, RED, WIDTH, png, shortened
from inventory_sym._report.standing import STANDINGS, Standing, standing_of

_STYLES: dict[Standing, tuple[str, str, bool]] = {
    "agrees": (GREY, "o", False),
    "definition": (GREY, ".", False),
    "supplied": (INK, "s", False),
    "approximate": (GREY, "D", False),
    "own": (RED, "s", True),
    "inherited": (AMBER, "o", True),
    "unexplained": (RED, "s", False),
    "doubtful": (INK, "D", False),
    "unreadable": (GREY, "x", False),
    "undecided": (INK, "^", False),
}
"""The colour, the marker, and whether that is filled."""
_MOST_SHOWN = 70
"""Beyond this many, the equations that play no part in the flow are left out."""
_LEGEND, _LETTER, _MARGIN = 0.3, 0.062, 0.2
"""In inches, as are all places in the diagram."""


def draw_flow(verdicts: Sequence[Verdict], unnumbered: Collection[str] = ()) -> bytes:
    if len(verdicts) > _MOST_SHOWN:
        sources = {label for verdict in verdicts for label in verdict.inherited_from}
        verdicts = [v for v in verdicts if v.outcome == "disagrees" or v.equation.label in sources]
    step = min((WIDTH - 2 * _MARGIN) / len(verdicts), 0.6)
    places = {v.equation.label: WIDTH / 2 + step * (i - (len(verdicts) - 1) / 2) for i, v in enumerate(verdicts)}
    labels = {label: "–" if label in unnumbered else shortened(label, 11) for label in places}
    longest = _LETTER * max(map(len, labels.values()))
    upright = longest < step
    floor = _LEGEND + 0.15 + (0.12 if upright else longest)
    spans = [abs(places[v.equation.label] - places[label]) for v in verdicts for label in v.inherited_from]
    height = floor + 0.25 + _rise(max(spans, default=0))
    return png(partial(_draw, verdicts, labels, places, step, floor, upright), height)


def _rise(span: float) -> float:
    return 0.45 * span**0.6


def _draw(
    verdicts: Sequence[Verdict],
    labels: Mapping[str, str],
    places: dict[str, float],
    step: float,
    floor: float,
    upright: bool,
    figure: Figure,
) -> None:
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, figure.get_figheight()))
    axes.set_axis_off()
    size, angles = min(7.5, 50 * step), np.linspace(0, np.pi, 40)
    for verdict in verdicts:
        end = places[verdict.equation.label]
        for start in map(places.__getitem__, verdict.inherited_from):
            x = start + (end - start) * (1 - np.cos(angles)) / 2
            axes.plot(x, floor + 0.09 + _rise(abs(end - start)) * np.sin(angles), color=GREY, linewidth=0.8)
        if verdict.inherited_from:
            axes.plot(end, floor + 0.1, marker="v", markersize=0.55 * size, color=INK)
        axes.text(
            end,
            floor - 0.11,
            labels[verdict.equation.label],
            ha="center",
            va="top",
            rotation=0 if upright else 90,
            size=min(7.5, 66 * step),
        )
    for standing, (colour, marker, filled) in _STYLES.items():
        if row := [places[v.equation.label] for v in verdicts if standing_of(v) == standing]:
            look: dict[str, Any] = {"marker": marker, "markersize": size, "fillstyle": "full" if filled else "none"}
            axes.plot(row, [floor] * len(row), linestyle="", color=colour, label=STANDINGS[standing], **look)
    axes.legend(loc="lower center", ncols=7, fontsize=7.5, handletextpad=0.1, columnspacing=0.8)
