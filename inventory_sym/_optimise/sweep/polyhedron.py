"""The polyhedron that the linear constraints leave to the decisions, on lanes."""

from __future__ import annotations

import math
from collections.abc import Sequence

from inventory_sym._numeric.vectors.lanes import Lanes, Value, dot, every, is_finite, lanes, largest, smallest, where
from inventory_sym._optimise import tolerances as tol
from inventory_sym._optimise.sweep.plan import Plan


class LanePolyhedron:
    """`geometry.Polyhedron` without branches: each decision has its bounds, given those before it."""

    def __init__(self, plan: Plan, entries: Sequence[Value]) -> None:
        length = plan.decisions + 1
        rows = [entries[k : k + length] for k in range(0, len(entries), length)]
        self._plan = plan
        self.stated = rows[: plan.linear]
        self.defined = every(map(is_finite, entries))
        self.empty = lanes(False)
        self._bounding: list[list[Sequence[Value]]] = [[] for _ in range(plan.decisions)]
        for row, strict in zip(rows, plan.strict, strict=True):
            used = [k for k, slope in enumerate(row[:-1]) if isinstance(slope, Lanes) or slope]
            if used:
                self._bounding[used[-1]].append(row)
            else:
                self.empty |= lanes(row[-1]) <= 0 if strict else lanes(row[-1]) < 0

    def clip(self, target: Sequence[Value], scale: Sequence[Value]) -> list[Lanes]:
        """A point inside, exactly on any bound that `target` touches; nan if there is none."""
        x: list[Lanes] = []
        for wanted, unit in zip(target, scale, strict=True):
            (low, high), slop = self._ends(x), 2 * tol.TOUCHING * unit
            inside = where(wanted <= low + slop, low, where(wanted >= high - slop, high, wanted))
            x.append(where(low <= high + slop, inside, math.nan))
        return x

    def place(self, reaches: Sequence[Lanes], units: Sequence[Lanes]) -> list[Lanes]:
        """Each decision lies about `reach` units from its lower bound. A huge reach ends on the upper one."""
        x: list[Lanes] = []
        for reach, unit in zip(reaches, units, strict=True):
            low, high = self._ends(x)
            farthest = self._farthest(unit)
            away = smallest(reach * smallest(unit, high - low), farthest)
            between = where(reach > 1e100, high, low + away / (1 + away / largest(high - low, tol.TINY)))
            unbounded = where(reach < 1, largest(unit - unit / reach, -farthest), away - unit)
            above, below = low > -math.inf, high < math.inf
            x.append(where(above, where(below, between, low + away), where(below, high - away, unbounded)))
        return x

    def holds_ray(self, x: Sequence[Lanes]) -> Lanes:
        """Whether every larger multiple of a point inside is inside too."""
        return every(lanes(dot(row[:-1], x)) >= 0 for row in self.stated)

    def _farthest(self, unit: Lanes) -> Value:
        """Quadrature fails sooner under ties."""
        if not self._plan.slopes.depth:
            return tol.FARTHEST_SAMPLE
        return unit * 1e3 if self._plan.equalities else largest(tol.FARTHEST_QUADRATURE, unit * 1e3)

    def _ends(self, earlier: Sequence[Lanes]) -> tuple[Lanes, Lanes]:
        k, low, high = len(earlier), lanes(-math.inf), lanes(math.inf)
        for row in self._bounding[k]:
            slope = lanes(row[k])
            end = (0.0 - (dot(row[:k], earlier) + row[-1])) / slope
            low, high = largest(low, where(slope > 0, end, low)), smallest(high, where(slope < 0, end, high))
        return low, high
