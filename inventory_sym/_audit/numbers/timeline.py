"""A model's cycle at one point: its segments in numbers, and any expression sampled along them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sympy import Expr

from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.careful import value_of
from inventory_sym._numeric.evaluate import bind, evaluate_many, float_form, piece_chooser, split, standing
from inventory_sym._numeric.floats import FloatFunction
from inventory_sym._numeric.point import Point
from inventory_sym._numeric.program import program_of
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.cases.case import Piece, Segment
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._syntax.tree import TIME, Name, Node

EDGE = 1e-7
"""Samples keep this share of a stretch away from its ends, where a rate may jump or be infinite."""


_NOISE = 1e-9


@dataclass(frozen=True)
class Stretch:
    stock: str
    segment: Segment
    start: float
    end: float

    def times(self, count: int = 41) -> Array:
        return self.start + (self.end - self.start) * np.linspace(EDGE, 1 - EDGE, count)


class Timeline:
    def __init__(self, derivation: Derivation, point: Point, *, at_printed: bool = False) -> None:
        self.derivation, self.point, self.at_printed = derivation, point, at_printed
        self.bound = bind(derivation, point, outside=True)
        case = derivation.cases[standing(derivation, point).case]
        self.tied = bool(case.ties)
        self.every_stretch = [
            Stretch(
                stock,
                segment,
                *(value_of(float_form(end, "exact"), self.bound) for end in (segment.start, segment.end)),
            )
            for stock, segments in case.stocks.items()
            for segment in segments
        ]
        self.stretches = [s for s in self.every_stretch if s.end - s.start > 1e-9 * abs(s.end)]

    def times(self, count: int = 41) -> Array:
        return np.unique(np.concatenate([np.empty(0), *(stretch.times(count) for stretch in self.stretches)]))

    def piece(self, node: Node, time: float | None = None) -> Piece:
        """The exact formula of an expression of the paper file around this point, and where it holds."""
        derivation = self.derivation
        nodes, bound = (
            ((node,), self.bound) if time is None else ((node, Name(TIME)), {**self.bound, derivation.time: time})
        )
        nearness = piece_chooser(derivation, nodes, "exact", frozenset(bound)).fit(bound).distance
        return split(derivation, nodes)[int(nearness.argmin())]

    @cached_property
    def decay(self) -> tuple[Array, Array, Array]:
        """Times at which stock decays, the rate at each, and those of the times at which it has no real value.

        Where the file names no rate, the stock's coefficient in the ODE stands in for it.
        """
        decaying, named = [s for s in self.stretches if s.segment.rate != 0], self.derivation.model.decay
        times = np.concatenate([np.empty(0), *(stretch.times() for stretch in decaying)])
        in_ode = np.concatenate([np.empty(0), *(self.formula_along(s.segment.rate, s.times()) for s in decaying)])
        rates = self.along(named, times) if named and decaying else in_ode
        return times, rates, times[np.isnan(rates) & np.isnan(in_ode)]

    def always_negative(self, node: Node, time: float) -> bool:
        """Whether the formula that holds at `time` is negative on all its piece, whatever the parameters."""
        piece = self.piece(node, time)
        return Region(piece.constraints).sign(piece.values[0]) == -1

    def along(self, node: Node, times: Array, derivation: Derivation | None = None, order: Order = "exact") -> Array:
        """An expression of the paper file; nan where it has no real value."""
        points = {**self.point, TIME: times}
        return evaluate_many(derivation or self.derivation, node, points, order=order, outside=True)

    def formula_along(self, expr: Expr, times: Array) -> Array:
        """The same for a formula of a segment."""
        program, symbols = program_of((float_form(expr, "exact"),))
        values = {**self.bound, self.derivation.time: times}
        with np.errstate(all="ignore"):
            return np.broadcast_to(FloatFunction(program)(*(values[symbol] for symbol in symbols))[0], times.shape)


def lowest_below_zero(times: Array, values: Array) -> tuple[float, float] | None:
    """The time and value of the first lowest sample, if that is below zero."""
    finite = np.where(np.isfinite(values), values, 0)
    if not len(finite) or finite.min() >= -_NOISE * abs(finite).max():
        return None
    position = int(np.argmax(finite <= finite.min() * (1 - _NOISE)))
    return float(times[position]), float(values[position])


def snapped(time: float, times: Array) -> float:
    """Zero for a sample that only `EDGE` keeps from zero."""
    return time if abs(time) > 10 * EDGE * abs(times).max() else 0.0
