"""Hypothesis strategies for the admissible points of one piece of a model: a case, or a stretch of time in one.

A point starts at an anchor inside the piece, and each symbol in turn moves to a value that keeps it there. So next to
nothing is rejected, however narrow the piece, and a draw of zeros gives the roundest values.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st
from sympy import Expr, Rational, Symbol

from inventory_sym._audit.equations.rational_points import admissible_points
from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._numeric.careful import values_of
from inventory_sym._numeric.evaluate import float_form, symbols_by_name
from inventory_sym._numeric.floats import estimate
from inventory_sym._numeric.pieces import sides
from inventory_sym._numeric.program import program_of
from inventory_sym._optimise.roots import find_root
from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.cases.case import Piece
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.expressions import Whole, depth, substitute, symbols_in
from inventory_sym._symbolic.signs.inequality import Inequality

Point = dict[str, float]

ROUND = (1.0, 2.0, 3.0, 0.5, 0.1, 1.5, 0.2, 4.0, 0.05, 0.01, -1.0, -0.5)
ANCHORS = 4
LARGEST = 1e15
SECONDS = 2
"""A point at which one step takes longer than this is left out."""
REACH = 3.0
"""A value is at most this many times its anchor's, or that many times less, unless it is round or on an edge."""
MARGIN = 1e-9
"""How near a point comes to a curved border, where rounding could put it on either side."""


@dataclass(frozen=True)
class PieceSampler:
    derivation: Derivation
    piece: Piece
    """Its last value is the objective."""
    order: Order
    fixed: Mapping[str, Fraction]
    box: Mapping[str, tuple[float, float]]
    edges: bool

    @cached_property
    def free(self) -> list[Symbol]:
        """The parameters, the decisions and whatever else the piece depends on, such as time, unless they are fixed."""
        exprs = (*self.piece.values, *(c.slack for c in self.piece.constraints))
        others = sorted(frozenset().union(*map(symbols_in, exprs)), key=str)
        symbols = dict.fromkeys((*self.derivation.parameters, *self.derivation.decisions, *others))
        return [symbol for symbol in symbols if symbol.name not in self.fixed]

    @cached_property
    def constraints(self) -> list[Inequality]:
        symbols = symbols_by_name(self.derivation)
        values = {symbols[name]: Rational(value) for name, value in self.fixed.items()}
        constraints = []
        for given in self.piece.constraints:
            lesser, greater = (substitute(side, values) for side in sides(given, self.order))
            constraints.append(Inequality(lesser, greater, given.source, given.strict))
        for name, (low, high) in self.box.items():
            symbol = symbols[name]
            constraints += [Inequality(Rational(repr(low)), symbol, "range")] if np.isfinite(low) else []
            constraints += [Inequality(symbol, Rational(repr(high)), "range")] if np.isfinite(high) else []
        return constraints

    @cached_property
    def anchors(self) -> list[Point]:
        """Points of the piece with no tie enforced, from which the ties can be met. There may be none."""
        settled = [c for c in self.constraints if not symbols_in(c.slack)]
        slacks = values_of([c.slack for c in settled], {}) if settled else []
        if not all(slack > 0 if c.strict else slack >= 0 for c, slack in zip(settled, slacks, strict=True)):
            return []
        found = admissible_points([c for c in self.constraints if c not in settled], self.free)
        fixed = {name: float(value) for name, value in self.fixed.items()}
        points = (fixed | {symbol.name: float(x) for symbol, x in point.items()} for point in found)
        return list(islice(filter(self._completed, map(self._nearer_one, points)), ANCHORS))

    def _nearer_one(self, point: Point) -> Point:
        """A root of each free value keeps their order, and so is likely to be admissible too."""
        moved = point | {s.name: float(f"{np.cbrt(point[s.name]):.3g}") for s in self.free if abs(point[s.name]) > 1}
        moved |= {s.name: point[s.name] for s in self.free if isinstance(s, Whole)}
        return (
            moved if all(self._admits(moved, s.name, np.array([moved[s.name]]), MARGIN) for s in self.free) else point
        )

    @cached_property
    def _constraints_on(self) -> dict[str, list[Inequality]]:
        return {s.name: [c for c in self.constraints if s in symbols_in(c.slack)] for s in self.free}

    def strategy(self) -> st.SearchStrategy[Point]:
        @st.composite
        def point(draw: st.DrawFn) -> Point:
            values = dict(draw(st.sampled_from(self.anchors)))
            for symbol in self.free:
                kind, choice = draw(st.integers(0, 15)), draw(st.integers(0, 999))
                values[symbol.name] = self._moved(values, symbol.name, kind, choice)
            completed = self._completed(values)
            if completed is None:
                reject()
            return completed

        return point()

    @cached_property
    def edge_points(self) -> list[Point]:
        """A round point, with each symbol in turn on each of its edges. Chance alone would miss some of them."""
        start = dict(self.anchors[0])
        for position, symbol in enumerate(self.free):
            trial = start | {symbol.name: self._moved(start, symbol.name, 0, position % 3)}
            start = trial if self._completed(trial) else start
        moved = (start | {s.name: edge} for s in self.free for edge in self._edges(start, s.name) if self.edges)
        return list(filter(None, map(self._completed, moved)))

    def _moved(self, point: Point, name: str, kind: int, choice: int) -> float:
        """Each symbol takes the same two draws whatever they decide, which lets Hypothesis shrink them one by one."""
        here = point[name]
        if kind == 15 and self.edges and (edges := self._edges(point, name)):
            return edges[choice % len(edges)]
        if kind < 6:
            wanted = np.array([*ROUND[choice % len(ROUND) :], *ROUND])
        else:
            steps = (choice * 0.618034 % 1 * 2 - 1) * 0.6 ** np.arange(12)
            wanted = np.array([float(f"{value:.3g}") for value in here * REACH**steps])
        wanted = np.ceil(wanted) if self._is_whole(name) else wanted
        return float(next(iter(wanted[self._admits(point, name, wanted, MARGIN)]), here))

    def _is_whole(self, name: str) -> bool:
        return isinstance(self.derivation.symbols.get(name), Whole)

    def _edges(self, point: Point, name: str) -> list[float]:
        """The values at which the symbol meets a constraint: exactly, if the other side is a number or a symbol."""
        symbol, edges = symbols_by_name(self.derivation)[name], []
        for constraint in self.constraints:
            ends = (constraint.lesser, constraint.greater)
            if symbol in ends and (other := ends[ends[0] == symbol]).is_Atom:
                edges.append(point[other.name] if other.is_Symbol else float(other))
        for far in (point[name] / REACH**2, point[name] * REACH**2):
            inside, outside = point[name], far
            for _ in range(6):
                ladder = np.linspace(inside, outside, 33)
                last = int(np.argmin(self._admits(point, name, ladder, MARGIN)))
                if last == 0:
                    break
                inside, outside = ladder[last - 1 : last + 1]
            if inside != point[name] and not any(np.isclose(inside, edge, rtol=1e-6) for edge in edges):
                edges.append(float(inside))
        return np.array(edges)[self._admits(point, name, np.array(edges), 0)].tolist() if edges else []

    @np.errstate(all="ignore")
    def _admits(self, point: Point, name: str, values: Array, margin: float) -> Array:
        """Which values of one symbol meet the constraints on it, with a relative `margin` to spare."""
        own = self._constraints_on[name]
        admitted = values % 1 == 0 if self._is_whole(name) else np.ones(len(values), bool)
        if own:
            program, symbols = program_of(tuple(side for c in own for side in (c.lesser, c.greater)))
            found, _ = estimate(program, [values if s.name == name else point[s.name] for s in symbols])
            for constraint, lesser, greater in zip(own, found[::2], found[1::2], strict=True):
                spare = greater - lesser - margin * (abs(greater) + abs(lesser))
                admitted &= spare > 0 if constraint.strict or margin else spare >= 0
        return admitted

    def _completed(self, point: Point) -> Point | None:
        """The point with its ties met, by the last decisions if they can do it; `None` if it is of no use."""
        decisions = [symbol.name for symbol in self.derivation.decisions if symbol.name not in self.fixed]
        decisions = [name for name in decisions if not self._is_whole(name)]
        if not self._is_tame(point):
            return None
        if not self.piece.ties:
            return point
        for count in range(len(self.piece.ties), len(decisions) + 1):
            start = {name: point[name] for name in decisions[-count:]}
            with suppress(InventorySymError), time_limit(SECONDS):
                root = find_root(self.derivation, (), point, start, order=self.order)
                if root and all(self._admits(point | root, name, np.array([x]), 0) for name, x in root.items()):
                    return point | root if self._is_tame(point | root) else None
        return None

    @np.errstate(all="ignore")
    def _is_tame(self, point: Point) -> bool:
        """Whether the objective has a real value of everyday size, unlike stock that decays by exp(500)."""
        program, symbols = program_of((self._objective,))
        (value,), (error,) = estimate(program, [point[symbol.name] for symbol in symbols])
        if not depth(self._objective) and not error <= 1e-8 * abs(value):
            (value,), error = values_of([self._objective], {symbol: point[symbol.name] for symbol in symbols}), 0
        return bool(abs(value) < LARGEST and error <= 1e-8 * abs(value))

    @cached_property
    def _objective(self) -> Expr:
        return float_form(self.piece.values[-1], self.order)
