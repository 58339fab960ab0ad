"""Branch and bound over all cases at once: the box with the lowest bound is divided first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal

from inventory_sym._core.deadline import check_deadline
from inventory_sym._core.errors import ComputationError
from inventory_sym._numeric.intervals.function import Box
from inventory_sym._numeric.intervals.interval import Interval
from inventory_sym._optimise.certify.bounding import bound
from inventory_sym._optimise.certify.chart import Chart, Place, box_at
from inventory_sym._optimise.certify.feasible import Feasible, feasible_near
from inventory_sym._optimise.certify.narrowing import centre_of

Ending = Literal["done", "endless", "undefined", "stuck", "boxes"]

_ENDLESS_SHARE = 0.02
"""Of the boxes allowed, the share that may be spent on those that reach to infinity."""
_VAGUE_SHARE = 0.2
"""Of the steps allowed, the share after which a proof is given up if its bound is still vague."""
_VAGUE = 1e3
"""Times the objective, or times 1 if that is more: a bound that is so far off. Proofs that end leave it early."""
_FARTHEST = 1e8
"""Times a coordinate's scale. An endless box that starts beyond it is given up."""
_NARROWEST = 1e-13
_FINEST_WIDTH = 1e-12
_POLISHING_BOXES = 60
"""Spent once the bounds are narrow enough, to narrow the box around the decisions."""
NEGLIGIBLE = 1e-9
"""A width is relative to the objective, or to this if the objective is smaller."""


@dataclass(frozen=True, order=True)
class Cell:
    least: float
    age: int
    chart: Chart = field(compare=False)
    box: Box = field(compare=False)
    unsettled: tuple[int, ...] = field(compare=False, default=())

    @property
    def endless(self) -> bool:
        return not all(math.isfinite(end) for ends in self.box for end in ends)


class Search:
    """At every moment, also after an interruption, `cells` hold each feasible point that is as good as `best`."""

    def __init__(self, charts: Sequence[Chart], start: Sequence[float] | None, width: float) -> None:
        """`start` are the decisions that are thought best, and `width` is the relative width of bounds that will do."""
        self.best: Feasible | None = None
        self.examined = 0
        self._endless = 0
        self._scales = {chart: chart.scales(start) for chart in charts}
        self._start = start
        self._width = width
        self.cells = self._whole()

    @property
    def upper(self) -> float:
        return self.best.value if self.best else math.inf

    @property
    def lower(self) -> float:
        return min(self.cells[0].least if self.cells else math.inf, self.upper)

    @property
    def is_finished(self) -> bool:
        return self._is_within(self._width)

    def _is_within(self, width: float) -> bool:
        return self.best is not None and self.lower >= self._less(width)

    def _less(self, width: float) -> float:
        return self.upper - width * max(abs(self.upper), NEGLIGIBLE)

    def hull(self) -> list[tuple[float, float]]:
        """For each decision, an interval that holds its value at every optimum. Empty if no point is feasible."""
        spans = [cell.chart.decisions_in(cell.box) for cell in self.cells if cell.least <= self.upper]
        return [reduce(Interval.__or__, column).floats() for column in zip(*spans, strict=True)]

    def _offer(self, chart: Chart, place: Place) -> None:
        found = feasible_near(chart, place, self._scales[chart])
        if found and found.value < self.upper:
            self.best = found

    def run(self, most_boxes: int, most_steps: int) -> Ending:
        """Unless it is done, the first of `cells` is the one that stands in the way."""
        if self._start:
            for chart in self._scales:
                self._offer(chart, chart.place_of(self._start))
        for cell in list(self.cells):
            self._replace(cell, [cell.box])
        ending = self._divide_until(self._width, most_boxes, most_steps)
        if ending == "done":
            self._divide_until(_FINEST_WIDTH, self.examined + _POLISHING_BOXES, math.inf)
            for cell in sorted(self.cells)[-_POLISHING_BOXES:]:
                self._replace(cell, [cell.box])
        self._check_best_is_kept()
        return ending

    def _check_best_is_kept(self) -> None:
        """A proof that has ruled out a feasible point as good as the best has gone wrong, and shows nothing."""
        if (best := self.best) and not any(
            cell.chart is best.chart
            and cell.least <= best.value
            and all(a[0] <= b[1] and b[0] <= a[1] for a, b in zip(cell.box, best.box, strict=True))
            for cell in self.cells
        ):
            self.cells = self._whole()
            raise ComputationError("the proof contradicted itself, which is a fault of inventory-sym; please report it")

    def _whole(self) -> list[Cell]:
        return [Cell(-math.inf, age - len(self._scales), chart, chart.box) for age, chart in enumerate(self._scales)]

    def _divide_until(self, width: float, most_boxes: int, most_steps: float) -> Ending:
        while self.cells and self.cells[0].least <= self.upper and not self._is_within(width):
            cell = self.cells[0]
            self._endless += cell.endless
            if self._endless > _ENDLESS_SHARE * most_boxes and cell.endless:
                return "endless"
            vague = not cell.least > self.upper - _VAGUE * max(abs(self.upper), 1)
            if self.examined >= most_boxes or cell.chart.compiler.steps > most_steps * (_VAGUE_SHARE if vague else 1):
                return "endless" if cell.endless else "boxes"
            if cell.least == -math.inf and _is_undefined(cell):
                return "undefined"
            if not (halves := _halves(cell, self._scales[cell.chart])):
                return "endless" if cell.endless else "stuck"
            self._replace(cell, halves)
        return "done"

    def _replace(self, cell: Cell, boxes: Sequence[Box]) -> None:
        found = []
        for box in boxes:
            check_deadline()
            self.examined += 1
            if kept := bound(cell.chart, box, self.upper, self._less(self._width / 2)):
                found.append(Cell(max(kept.least, cell.least), self.examined, cell.chart, kept.box, kept.unsettled))
                if kept.promising is not None:
                    self._offer(cell.chart, kept.promising)
        if cell is self.cells[0]:
            heapq.heappop(self.cells)
        else:
            self.cells.remove(cell)
            heapq.heapify(self.cells)
        for new in found:
            heapq.heappush(self.cells, new)


def _is_undefined(cell: Cell) -> bool:
    """Whether the objective has no enclosure at the centre and half way to a corner, which meet the constraints."""
    centre = centre_of(cell.box)
    aside = centre_of(tuple((y, high) for y, (_, high) in zip(centre, cell.box, strict=True)))
    return not cell.endless and all(
        not cell.chart.objective(point).defined and all(limit.slack.value(point).low > 0 for limit in cell.chart.limits)
        for point in map(box_at, (centre, aside))
    )


def _halves(cell: Cell, scales: Place) -> list[Box]:
    """Sides are measured and halved evenly near their scale, and by ratio far beyond it."""
    stretched = [(math.asinh(low / s), math.asinh(high / s)) for (low, high), s in zip(cell.box, scales, strict=True)]
    widths = [
        _width(*ends) * (1 if i in cell.unsettled or not cell.unsettled else 1e-2) for i, ends in enumerate(stretched)
    ]
    if not widths or max(widths) < _NARROWEST:
        return []
    side = widths.index(max(widths))
    low, high = stretched[side]
    middle = 0 if math.isinf(low) and math.isinf(high) else high - 1.5 if math.isinf(low) else low + 1.5
    cut = scales[side] * math.sinh((low + high) / 2 if math.isfinite(high - low) else middle)
    start, end = cell.box[side]
    if not start < cut < end or (math.isinf(high - low) and abs(cut) > _FARTHEST * scales[side]):
        return []
    return [(*cell.box[:side], ends, *cell.box[side + 1 :]) for ends in ((start, cut), (cut, end))]


def _width(low: float, high: float) -> float:
    """An endless side counts for less the farther out it starts, so that the other sides get their turn."""
    return high - low if math.isfinite(high - low) else 4 / (1 + max(low, -high, 0))
