"""Values through an order, by scaling the small symbols, and what they are worth.

The small symbols are multiplied by s, which runs round a circle in the complex plane. A discrete Fourier transform
of the values on it gives the coefficient of each power of s, and the part of degree n is the coefficient of s^n.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from inventory_sym._direct.accuracy import FIRST, SECOND, Accuracy
from inventory_sym._direct.evaluator import Evaluator, widened
from inventory_sym._direct.stretches import CannotTell, Value
from inventory_sym._paper.statement import Model, Order
from inventory_sym._syntax.tree import Node

POLE = 3
"""The deepest pole in the small symbols that is allowed for."""
SAME = 1e-6
"""Numbers that differ by less than this share of their size are not told apart."""
_SHRINKS = (1, 8, 64, 512, 10_000, 200_000)
_TAIL = 3
"""This many of the highest coefficients must have died away, or the circle is too large or there is no series."""


@dataclass(frozen=True)
class Opinion:
    outcome: Literal["confirms", "contradicts", "cannot tell"]
    reason: str = ""


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float

    def differs_from(self, number: float) -> bool:
        return abs(self.value - number) > SAME * abs(number) + 10 * self.error


@dataclass(frozen=True)
class Parts:
    """The parts of a value, of degree -POLE up to the order, and the rounding in each. An exact value has degree 0."""

    values: NDArray[np.float64]
    errors: NDArray[np.float64]
    size: float = 0
    """Of the whole value, the parts beyond the order included."""

    @property
    def total(self) -> float:
        return float(self.values.sum())

    @property
    def lowest(self) -> int | None:
        """The position of the first part that is not zero."""
        found = np.flatnonzero(abs(self.values) > self.errors + 1e-9 * abs(self.values).max())
        return int(found[0]) if found.size else None


class NoSeries(CannotTell):
    """The values on a circle are not those of a Laurent series. A smaller circle may do."""


@dataclass(frozen=True)
class Circle:
    """The lanes that give a series through one order. An exact value needs none but the point's own."""

    small: tuple[tuple[str, int], ...] = ()
    """Each small symbol, and the power of s that scales it."""
    order: int = 0
    radius: float = 1

    @staticmethod
    def of(model: Model, order: Order) -> Circle:
        if order == "exact" or not model.small:
            return Circle()
        return Circle(tuple((name, 1) for name in model.small), order, 1 / 8 if order <= 2 else 1 / 2)

    @property
    def size(self) -> int:
        return self.order + 15 if self.small else 0

    def around(self, point: Mapping[str, Any]) -> dict[str, Any]:
        scale = np.array([1, *self.radius * np.exp(2j * np.pi * np.arange(self.size) / max(self.size, 1))])
        return {name: value * scale ** dict(self.small).get(name, 0) for name, value in point.items()}

    def parts(self, lanes: Value) -> Parts:
        if not self.small:
            found, errors = np.array([*[0] * POLE, lanes[0]]), np.zeros(POLE + 1)
            largest = abs(lanes[0])
        else:
            terms = np.roll(np.fft.fft(widened(lanes, 1 + self.size)[1:]) / self.size, POLE)
            noise, largest = abs(terms[-_TAIL:]).max(), abs(terms).max()
            if not noise <= 1e-8 * largest:
                raise NoSeries("no series in the small symbols was found")
            powers = self.radius ** np.arange(-POLE, self.order + 1)
            found, errors = terms[: len(powers)] / powers, (10 * noise + 1e-14 * largest) / powers
        if not (np.isfinite(found).all() and (abs(found.imag) <= 1e-7 * abs(found).max() + 100 * errors).all()):
            raise CannotTell("the formula has no finite real value at the point")
        return Parts(found.real, errors, largest)


def expanded(circle: Circle, accuracy: Accuracy, compute: Callable[[Circle, Accuracy], Sequence[Value]]) -> list[Parts]:
    """The parts of each value that `compute` gives, on the first circle that is small enough.

    Fast decay is dear to integrate, and matters only if a comparison hangs on it. So the first try leaves it out.
    """
    for way in (replace(accuracy, stiffest=2), accuracy) if circle.small else (accuracy,):
        for shrink in _SHRINKS if circle.small else (1,):
            smaller = replace(circle, radius=circle.radius * accuracy.radius / shrink)
            try:
                with np.errstate(all="ignore"):
                    return [smaller.parts(lanes) for lanes in compute(smaller, way)]
            except CannotTell as error:
                failure = error
                if not isinstance(error, NoSeries):
                    break
    raise failure


def estimate(model: Model, point: Mapping[str, float], node: Node, order: Order = "exact") -> Estimate:
    """The value through an order, with an error that is estimated by computing it in two ways."""

    def compute(circle: Circle, accuracy: Accuracy) -> list[Value]:
        return [Evaluator(model, circle.around(point), accuracy).value(node, {})]

    first, second = (expanded(Circle.of(model, order), accuracy, compute)[0] for accuracy in (FIRST, SECOND))
    error = 10 * abs(first.total - second.total) + first.errors.sum() + 1e-10 * abs(first.values).sum()
    return Estimate(first.total, float(error))
