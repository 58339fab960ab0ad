"""Solving a segment by a change of variable that makes its ODE linear.

The new variable must stay positive. Past its zero the stock has run out or grown without bound, though a formula such
as (sqrt(Q) - a*t/2)^2 still has a value. What it takes to keep clear of that becomes an assumption of the model.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import prod

from sympy import Expr, Mul, S, Symbol, cos, sin

from inventory_sym._symbolic.cases.case import Segment, Transformed
from inventory_sym._symbolic.cases.poles import DivergentError
from inventory_sym._symbolic.cases.reading import Reader
from inventory_sym._symbolic.expressions import split_constant, substitute
from inventory_sym._symbolic.odes.methods import ChangeMethod, method_for
from inventory_sym._symbolic.odes.problem import NEW, InitialValueProblem
from inventory_sym._symbolic.signs.inequality import Inequality
from inventory_sym._symbolic.signs.region import Region

_JOINED = Symbol("_joined", positive=True)
"""Stands for the neighbour's new variable at a join, whose formula does not show that it is positive."""
_ELAPSED = Symbol("_elapsed", positive=True)


@dataclass(frozen=True)
class _Signs:
    reader: Reader
    phase: int

    def is_positive(self, expr: Expr) -> bool:
        return self.reader.ordered(S.Zero, expr)

    def require(self, expr: Expr) -> None:
        reader = self.reader
        sign = reader.region.sign(expr)
        if sign == -1:
            raise DivergentError(
                f"{reader.model.place}: no stock meets both the ODE of phase {self.phase + 1} and its condition, "
                "unless it is zero throughout or not a real number"
            )
        if sign is None and not expr.has(_JOINED):
            reader.region = reader.region.narrowed(Inequality(S.Zero, expr, "assume"))
        elif sign is None:
            raise reader.refuse(
                f"the ODE of phase {self.phase + 1} may have no real value where it meets its neighbour"
            )


def solved_by_change(reader: Reader, method: ChangeMethod, segment: Segment, neighbour: Segment | None) -> Segment:
    """`segment` has its anchor, and is given its level."""
    time, signs = segment.ode.time, _Signs(reader, segment.phase)
    given, joined = segment.anchor_level, {}
    before = neighbour.by_change if neighbour else None
    if before and reader.region.sign(before.change.old) is not None:
        given = substitute(before.change.old, {NEW: _JOINED})
        joined = {_JOINED: substitute(before.linear.level, {time: segment.anchor})}
    change = method.change(segment.ode, given, signs)
    opening, linear_method = substitute(change.level, joined), method_for(change.ode)
    assert linear_method is not None
    problem = InitialValueProblem(change.ode, segment.start, segment.end, segment.anchor, opening, reader.region.sign)
    linear = replace(segment, ode=change.ode, level=linear_method.solve(problem), anchor_level=opening)
    _keep_in_range(linear, change.highest, signs)
    transformed = Transformed(change, given, linear)
    return replace(segment, level=transformed.level, transformed=transformed)


def _keep_in_range(linear: Segment, highest: Expr | None, signs: _Signs) -> None:
    """With an inflow of one sign, the variable times its integrating factor is monotone, so the ends decide."""
    reader, time = signs.reader, linear.ode.time
    constant, varying = split_constant(linear.inflow, time)
    side = _sign_along(varying, linear, reader.region)
    if side is None:
        raise reader.refuse(
            f"in the ODE of phase {linear.phase + 1}, the coefficient of the term that is not linear in the stock must "
            "keep its sign throughout the phase; put a condition that shows this in `assume`"
        )
    for end, direction in ((linear.start, -1), (linear.end, 1)):
        if reader.region.sign(end - linear.anchor) != 0:
            rising = direction * side * constant
            if linear.anchor_level == 0:
                signs.require(Mul(*(_sign_or_self(factor, reader.region) for factor in Mul.make_args(rising))))
            elif reader.region.sign(rising) != 1:
                signs.require(substitute(linear.level, {time: end}))
            if highest is not None and reader.region.sign(rising) != -1:
                signs.require(highest - substitute(linear.level, {time: end}))


def _sign_or_self(factor: Expr, region: Region) -> Expr:
    return S(region.sign(factor) or factor)


def _sign_along(expr: Expr, segment: Segment, region: Region) -> int | None:
    """The sign that an expression in time provably has inside the segment."""
    waves = {wave: Symbol(f"_wave{i}", real=True) for i, wave in enumerate(sorted(expr.atoms(sin, cos), key=str))}
    inside = region.narrowed(
        Inequality(_ELAPSED, segment.end - segment.start, "phase"),
        *(Inequality(side * wave, S.One, "range") for wave in waves.values() for side in (1, -1)),
    )
    shifted = substitute(expr.xreplace(waves), {segment.ode.time: segment.start + _ELAPSED})
    signs = [
        1 if factor.is_Pow and inside.sign(factor.base) == 1 else inside.sign(factor) or 0
        for factor in Mul.make_args(shifted)
    ]
    return prod(signs) or None
