"""A model's cycle at one point: its segments in numbers, and any expression sampled along them."""

from __future__ import annotations

from dataclasses import dataclass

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
from inventory_sym._syntax.tree import TIME, Name, Node

EDGE = 1e-7
"""Samples keep this share of a stretch away from its ends, where a rate may jump or be infinite."""


@dataclass(frozen=True)
class Stretch:
    stock: str
    segment: Segment
    start: float
    end: float

    def times(self, count: int = 41) -> Array:
        return self.start + (self.end - self.start) * np.linspace(EDGE, 1 - EDGE, count)


class Timeline:
    def __init__(self, derivation: Derivation, point: Point, name: str = "the optimum") -> None:
        self.derivation, self.point, self.name = derivation, point, name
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
