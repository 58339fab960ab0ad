"""A coarse search over the direct evaluator, with the borders of the model among its points."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product

from scipy.optimize import brentq

from benchmarks.generated.direct import CannotTell
from benchmarks.generated.paper import Border, Order, Values
from benchmarks.generated.trial import Trial

NUDGE = 1e-7
"""A point beside a border lies this far from it, relatively."""


class NoPoint(Exception):
    """No root lies between the ends."""


class Grid:
    def __init__(self, trial: Trial, order: Order) -> None:
        self.paper, self.direct, self.order = trial.paper, trial.direct, order
        left, right = self.paper.conditions[-1].split(" = ")
        self.tie = f"{left} - {right}"

    def values(self, best: Values) -> Iterator[tuple[float, Values]]:
        """The objective at feasible points: near the supposed optimum, across the box, and at each border."""
        for make in self._makers(best):
            with suppress(NoPoint, CannotTell):
                point = make()
                inside = all(low <= point[name] <= high for name, (low, high) in self.paper.box.items())
                if inside and self.direct.admits(point):
                    yield self.direct.number(self.paper.objective, point, self.order), point

    def _makers(self, best: Values) -> Iterator[Callable[[], Values]]:
        low, high = self.paper.box["T"]
        cycles = [best["T"], *(low * (high / low) ** share for share in (0.4, 0.55, 0.7))]
        stretched = [_stretched(best, cycle) for cycle in (*cycles, low, high)]
        free = [name for name in self.paper.decisions if name != self.paper.tied]
        near = [best | {name: best[name] * ratio} for name in free for ratio in (0.99, 1.01)]
        ends = [
            best | {name: end} for name, box in self.paper.box.items() if name != "T" for end in (*box, box[1] / 20)
        ]
        counted = [name for name, keys in self.paper.keys.items() if keys.get("integer")]
        near = [point for point in near if all(point[name] == best[name] for name in counted)]
        ends = [point for point in ends if all(point[name] % 1 == 0 for name in counted)]
        for name, step, ratio in product(counted, (-2, -1, 1, 2), (0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5)):
            near.append(_stretched(best, best["T"] * ratio) | {name: best[name] + step})
        for point in [*stretched[1:], *near, *ends]:
            yield lambda point=point: self._tied(point, self.paper.tied)
        for border in self.paper.borders:
            starts = stretched[:4] if border.left in free and border.left != "T" else [best]
            for point, ratio in product(starts, (1, 1 - NUDGE, 1 + NUDGE) if border.right != "0" else (1,)):
                yield lambda point=point, border=border, ratio=ratio: self._onto(point, border, ratio)

    def _onto(self, point: Values, border: Border, ratio: float) -> Values:
        target, moved = point.get(border.right, 0.0) * ratio, border.left
        if moved in point:
            point = point | {moved: target}
        elif ratio == 1:
            raise NoPoint  # floats cannot put a derived quantity on its border
        else:
            moved = "t1" if "t1" in point else "T"
            point = self._root(lambda at: self.direct.number(border.left, at) - target, point, moved)
        return self._tied(point, "T" if moved == self.paper.tied else self.paper.tied)

    def _tied(self, point: Values, unknown: str | None) -> Values:
        if unknown is None:
            return point
        if unknown == "Q":
            return point | {"Q": self.direct.number("I(0)", point, self.order)}
        return self._root(lambda at: self.direct.number(self.tie, at, self.order), point, unknown)

    def _root(self, gap: Callable[[Values], float], point: Values, time: str) -> Values:
        low, high = self.paper.box["T"]
        ends = (low / 100, point["T"]) if time == "t1" else (max(low, point.get("t1", 0)), high)
        if not gap(point | {time: ends[0]}) * gap(point | {time: ends[1]}) < 0:
            raise NoPoint
        return point | {time: brentq(lambda value: gap(point | {time: value}), *ends, xtol=1e-11 * low, rtol=1e-11)}


def _stretched(point: Values, cycle: float) -> Values:
    """The same policy with another length of the cycle."""
    return point | {name: point[name] / point["T"] * cycle for name in ("t1", "T") if name in point}
