"""Solving the phases, outwards from the condition that fixes each stock.

A phase is cut at the break points of its ODE into segments. The segment that holds the condition is solved first, and
each of the others starts from the level at which its neighbour ends.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Self

from sympy import Expr, S, Symbol

from inventory_sym._core.errors import InputError
from inventory_sym._paper.statement import Model
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.cases.borders import border_of
from inventory_sym._symbolic.cases.case import Segment
from inventory_sym._symbolic.cases.conditions import PhaseRun, plan
from inventory_sym._symbolic.cases.nonlinear import solved_by_change
from inventory_sym._symbolic.cases.reading import Fork
from inventory_sym._symbolic.cases.replacing import ReplacingReader
from inventory_sym._symbolic.expressions import MEMO, differentiate, standard_sympy, substitute, symbols_in
from inventory_sym._symbolic.odes.methods import change_for, method_for
from inventory_sym._symbolic.odes.problem import LEVEL, NEW, InitialValueProblem, Ode
from inventory_sym._symbolic.signs.inequality import difference
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._syntax import tree
from inventory_sym._syntax.plain.printer import to_plain

_SLOPE, _CURVATURE = Symbol("_slope", real=True), Symbol("_curvature", real=True)
"""While an ODE is read, its stock is a Taylor polynomial with these coefficients, so that I' comes out as `_SLOPE`."""


class OutsideError(InputError):
    """A stock is asked for at a time that none of its phases covers."""


@lru_cache(MEMO)
def _always_holds(tie: Expr) -> bool:
    """Whether a tie is an identity, as I(0) = Q is where Q is defined by its closed form."""
    return is_zero(tie) or is_zero(close(tie))


class StockReader(ReplacingReader):
    """Reads stocks too, each of which is solved when it is first met."""

    def __init__(self, model: Model, symbols: Mapping[str, Symbol], region: Region) -> None:
        super().__init__(model, symbols, region)
        self.time = symbols[tree.TIME]
        self._runs, self._ties = plan(model)
        self._segments: dict[str, tuple[Segment, ...]] = {}
        self._solving: dict[str, Symbol | None] = {}
        """The stocks being solved, each with the time variable of the ODE that is being read."""
        self._roots: dict[Expr, tuple[Expr, Expr]] = {}
        """Each level that is a power of a new variable, with that variable and the exponent."""
        self.from_left = False
        """Whether a stock at the time of a jump is the level just before it."""

    def within(self, region: Region) -> Self:
        reader = super().within(region)
        reader._segments, reader._solving, reader._roots = dict(self._segments), {}, dict(self._roots)
        return reader

    def aside(self, region: Region) -> Self:
        reader = super().aside(region)
        reader._solving = dict(self._solving)
        return reader

    def with_value(self, name: str, value: Expr) -> Self:
        reader = super().with_value(name, value)
        reader._segments = {}
        return reader

    def ties(self) -> tuple[Expr, ...]:
        """What the equality constraints make zero. At the time of a jump, they mean the level just before it."""
        links = (*self._ties, *(link for link in self.model.assume if link.operator == "="))
        for link in links:  # so that the stocks and quantities in them are read as everywhere else
            self.sides(link, {})
        self.from_left = True
        try:
            ties = (self.read(link.left, {}) - self.read(link.right, {}) for link in links)
            return tuple(tie for tie in ties if not _always_holds(tie))
        finally:
            self.from_left = False

    def call(self, name: str, arguments: list[Expr]) -> Expr:
        if name not in self._runs:
            return super().call(name, arguments)
        (time,) = arguments
        shown = self.model.spelled(name)
        if name in self._solving:
            x = self._solving[name]
            if x is None or self.resolved(time) != x or name != next(reversed(self._solving)):
                raise self.refuse(
                    f"the ODEs or conditions of {shown} depend on {shown} at another time, or through another stock; "
                    "only ODEs that can be solved one stock after another are supported"
                )
            return LEVEL + _SLOPE * (time - x) + _CURVATURE * (time - x) ** 2
        segments = self.segments(name)
        if not self.ordered(segments[0].start, time):
            raise self._outside(shown, time, segments[0].start, -1)
        if not self.ordered(time, segments[-1].end):
            raise self._outside(shown, time, segments[-1].end, 1)
        named = any(time in (segment.start, segment.end) for segment in segments)
        for segment, following in pairwise(segments):
            jumps = self.model.phases[following.phase].condition is not None and following.phase != segment.phase
            if jumps and not self.from_left:
                if not self._no_later(segment.end, time, named):
                    return self.level(name, segment, time)
            elif self._no_later(time, segment.end, named) if jumps else self.ordered(time, segment.end):
                return self.level(name, segment, time)
        return self.level(name, segments[-1], time)

    def _outside(self, stock: str, time: Expr, end: Expr, side: int) -> OutsideError:
        """`time` lies after the `end` of the phases, or before it if `side` is -1. Of an interval, name that limit."""
        time = self.resolved(time)
        for x, limits in reversed(self._intervals.items()):
            times = [substitute(time, {x: limit}) for limit in limits]
            time = next((at for at in times if self.region.sign(at - end) == side), times[side > 0])
        names = {value: self.model.spelled(name) for name, value in self._quantities.items() if not value.is_Atom}
        spelled = {s: Symbol(self.model.spelled(name), **s.assumptions0) for name, s in self.symbols.items()}
        at, limit = (
            names.get(value) or str(standard_sympy(substitute(value, spelled))).replace("**", "^")
            for value in (time, end)
        )
        return OutsideError(
            f"{self.model.place}: {stock} is used at a time outside its phases, since {at} may lie "
            f"{'after' if side > 0 else 'before'} {limit}; put {at} {'<=' if side > 0 else '>='} {limit} "
            "in `assume` or `when`, or guard it with piecewise"
        )

    def _no_later(self, first: Expr, second: Expr, named: bool) -> bool:
        """Whether first <= second, where one of them is the time of a jump.

        A time that is `named` as an end of a phase stays with that phase, also where the phase has no length.
        """
        if self.ordered(first, second, jumps=True):
            return True
        for edge in () if named else self.edges(second, first):
            raise Fork((edge,), border_of(edge))
        return False

    def level(self, stock: str, segment: Segment, time: Expr) -> Expr:
        level = substitute(segment.level, {self.time: time})
        if transformed := segment.by_change:
            if time == segment.anchor:
                return segment.anchor_level  # and not a power of its root
            base, exponent = transformed.change.old.as_base_exp()
            if base == NEW:
                self._roots[level] = substitute(transformed.linear.level, {self.time: time}), exponent
        return level

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        """The exponents of a level multiply, as its new variable is not negative."""
        root, inner = self._roots.get(base, (base, S.One))
        return super()._power(root, inner * exponent)

    def segments(self, stock: str) -> tuple[Segment, ...]:
        if stock not in self._segments:
            self._solving[stock] = None
            try:
                self._segments[stock] = tuple(s for run in self._runs[stock] for s in self._solve(stock, run))
            finally:
                del self._solving[stock]
        return self._segments[stock]

    def _solve(self, stock: str, run: PhaseRun) -> list[Segment]:
        segments = [segment for position in run.phases for segment in self._unsolved(position)]
        time, level = self.read(run.time, {}), self.read(run.level, {})
        if not (segments and self.ordered(segments[0].start, time) and self.ordered(time, segments[-1].end)):
            at = to_plain(run.time, self.model.spellings)
            raise self.refuse(f"the condition at {at} lies outside the phases that it must fix")
        first = next(i for i, segment in enumerate(segments) if self.ordered(time, segment.end))
        segments[first] = self.solved(stock, segments[first], time, level, None)
        for i in (*range(first - 1, -1, -1), *range(first + 1, len(segments))):
            join, known = (segments[i].end, segments[i + 1]) if i < first else (segments[i].start, segments[i - 1])
            if is_zero(join - time):
                segments[i] = self.solved(stock, segments[i], time, level, None)
            else:
                segments[i] = self.solved(stock, segments[i], join, substitute(known.level, {self.time: join}), known)
        return segments

    def solved(self, stock: str, segment: Segment, anchor: Expr, level: Expr, neighbour: Segment | None) -> Segment:
        """The segment with its level. `neighbour` is the segment that it joins at `anchor`, if any."""
        segment = replace(segment, anchor=anchor, anchor_level=level, joined=neighbour is not None)
        if method := method_for(segment.ode):
            problem = InitialValueProblem(segment.ode, segment.start, segment.end, anchor, level, self.region.sign)
            return replace(segment, level=method.solve(problem))
        if change := change_for(segment.ode):
            return solved_by_change(self, change, segment, neighbour)
        raise self._not_solved(segment.phase)

    def _unsolved(self, position: int) -> list[Segment]:
        """The segments of a phase, with their ODEs. `solved` fills in the rest."""
        phase = self.model.phases[position]
        start, end = self.read(phase.start, {}), self.read(phase.end, {})
        if is_zero(end - start):
            return []
        segments = []
        for low, high, x, slope in self.stretches(start, end, lambda x: self.slope(position, x)):
            self.keep_off_poles(slope, x, low, high)
            ode = Ode(self.time, substitute(slope, {x: self.time}))
            segments.append(Segment(position, low, high, ode, S.Zero, S.Zero, S.Zero, joined=False))
        return segments

    def slope(self, position: int, x: Symbol) -> Expr:
        """The ODE of a phase at time `x`, solved for the derivative of the stock."""
        phase = self.model.phases[position]
        self._solving[phase.stock] = x
        try:
            left, right = self.sides(phase.ode, {tree.TIME: x})
        finally:
            self._solving[phase.stock] = None
        residual = left - right
        lead = differentiate(residual, _SLOPE)
        if _CURVATURE in symbols_in(residual) or is_zero(lead):
            raise self.refuse(f"the ODE of phase {position + 1} is not of first order")
        if _SLOPE in symbols_in(lead):
            raise self._not_solved(position)
        return -substitute(residual, {_SLOPE: S.Zero}) / lead

    def _not_solved(self, position: int) -> InputError:
        return self.refuse(
            f"the ODE of phase {position + 1} is of no kind that is solved. Those are: linear ones, Bernoulli's "
            "I' = f(t)*I + g(t)*I^n (also with a + b*I in place of I), I' = f(t) + g(t)*exp(k*I), "
            "and I' = g(t)*(a + b*I + c*I^2)"
        )

    def ordered(self, lesser: Expr, greater: Expr, *, jumps: bool = False) -> bool:
        if LEVEL in symbols_in(difference(greater, lesser)):
            raise self.refuse("an ODE that switches on the stock level is not linear; write it as separate phases")
        return super().ordered(lesser, greater, jumps=jumps)
