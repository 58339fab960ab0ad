"""Points that are proved feasible. Only their objectives are upper bounds on a minimum.

Newton's method in floats proposes a point, and nothing rests on it: intervals then check each inequality, and
Krawczyk's test proves that the equalities have an exact solution within a tiny box.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from flint import arb

from inventory_sym._numeric.describe import NOT_ATTAINED
from inventory_sym._numeric.intervals.box_function import Box, BoxFunction
from inventory_sym._numeric.intervals.interval import NIL, Interval, round_up
from inventory_sym._numeric.intervals.krawczyk import zero_in
from inventory_sym._optimise.certify.chart import Chart, ChartInequality, Place, box_at

_MARGIN = 2e-14
"""How far inside a constraint a point is moved, as a share of its size."""
_ROUNDING = 1e-15
"""A relative step this small means that Newton's method has converged."""
_CLOSE = 1e-9
"""A constraint within this relative distance of a point counts as active there."""
_NEWTON_STEPS = 12


@dataclass(frozen=True)
class Feasible:
    """A tiny box that holds a feasible point, whose objective is at most `value`."""

    chart: Chart
    box: Box
    value: float

    def decisions(self) -> list[float]:
        return [span.middle() for span in self.chart.decisions_in(self.box)]

    def active(self, scales: Place) -> str:
        """In words, the kind of constraint that is active at it; empty if none is."""
        around = tuple((low - _CLOSE * abs(low), high + _CLOSE * abs(high)) for low, high in self.box)
        wider = tuple((low - _CLOSE * s, high + _CLOSE * s) for (low, high), s in zip(around, scales, strict=True))
        if any(
            inequality.strict and not inequality.slack.value(wider).low > NIL for inequality in self.chart.inequalities
        ):
            return f"held by a jump; {NOT_ATTAINED}"
        held = self.chart.on_border or not all(
            inequality.slack.value(around).low > NIL for inequality in self.chart.inequalities
        )
        return "held by a constraint" if held else ""


def feasible_near(chart: Chart, start: Place, scales: Place) -> Feasible | None:
    """Move `start` onto the equalities, and just inside the inequalities that it breaks, by least-squares steps."""
    low = np.array([ends[0] for ends in chart.box])
    place = np.maximum(np.array(start), low)
    place[abs(place) < _MARGIN * np.array(scales)] = 0.0
    active: list[ChartInequality] = []
    for _ in range(_NEWTON_STEPS):
        point = box_at(place.tolist())
        broken = [inequality for inequality in chart.inequalities if not _meets(inequality, point)]
        if not broken and all(equality.value(point).is_zero for equality in chart.equalities):
            return _checked(chart, point)
        active += [inequality for inequality in broken if inequality not in active]
        functions = [*chart.equalities, *(inequality.slack for inequality in active)]
        sizes = np.maximum(abs(place), 1e-3 * np.array(scales))
        values, slopes = _linearised(functions, point)
        slopes = slopes * sizes
        norms = abs(slopes).sum(axis=1)
        if not (np.isfinite(values).all() and np.isfinite(norms).all() and norms.all()):
            return None
        moving = (place > low) | slopes[len(chart.equalities) :].any(axis=0)
        if moving.sum() < len(functions):
            moving[:] = True
        goals = np.where(np.arange(len(functions)) < len(chart.equalities), 0, _MARGIN) - values / norms
        step = np.linalg.lstsq(slopes * moving / norms[:, None], goals)[0] * moving
        if not broken and abs(step).max() < _ROUNDING:
            box = _box_with_root(chart.equalities, place, sizes * moving * (place > low))
            return None if box is None else _checked(chart, box)
        place = np.maximum(place + step * sizes, low)
    return None


def _meets(inequality: ChartInequality, box: Box) -> bool:
    least = inequality.slack.value(box).low
    return bool(least > NIL if inequality.strict else least >= NIL)


def _checked(chart: Chart, box: Box) -> Feasible | None:
    inside = all(edge[0] <= ends[0] for edge, ends in zip(chart.box, box, strict=True))
    low, high = (objective := chart.objective(box)).floats()
    if inside and math.isfinite(low + high) and all(_meets(inequality, box) for inequality in chart.inequalities):
        return Feasible(chart, box, round_up(objective.high))
    return None


def _linearised(functions: Sequence[BoxFunction], point: Box) -> tuple[np.ndarray, np.ndarray]:
    values = np.array([function.value(point).middle() for function in functions])
    return values, np.array([[slope.middle() for slope in function.enclose(1, point)] for function in functions])


def _box_with_root(equalities: Sequence[BoxFunction], place: np.ndarray, sizes: np.ndarray) -> Box | None:
    """A box around `place` that is proved to hold a zero of all the equalities.

    As many coordinates vary as there are equalities: those, of nonzero size, with the best conditioned Jacobian.
    """
    point = box_at(place.tolist())
    slopes = _linearised(equalities, point)[1]
    choices = map(list, combinations(np.flatnonzero(sizes).tolist(), len(equalities)))
    unknowns = max(choices, key=lambda chosen: abs(np.linalg.det((slopes * sizes)[:, chosen])), default=None)
    if unknowns is None:
        return None
    radii = [4 * _ROUNDING * size if i in unknowns else 0.0 for i, size in enumerate(sizes.tolist())]
    box = tuple((y - radius, y + radius) for (y, _), radius in zip(point, radii, strict=True))
    if not all(equality.value(box).defined for equality in equalities):
        return None
    sides, centre = [Interval.between(*box[i]) for i in unknowns], [arb(point[i][0]) for i in unknowns]
    jacobian = [[equality.enclose(1, box)[i] for i in unknowns] for equality in equalities]
    return None if zero_in(sides, centre, [equality.value(point) for equality in equalities], jacobian) is None else box
