"""A rigorous enclosure of a solution of several equations, by Newton's method and Krawczyk's test."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, arb_mat
from sympy import Expr, Symbol

from inventory_sym._audit.equations.rational_points import BallPoint
from inventory_sym._core.deadline import check_deadline
from inventory_sym._numeric.ball import arb_precision, enclose_all
from inventory_sym._numeric.intervals.interval import Interval
from inventory_sym._numeric.intervals.krawczyk import zero_in
from inventory_sym._symbolic.expressions import differentiate

_STEPS = 30
_RADIUS = 1e-12
"""Of the box, as a share of each value."""


def enclose_root(
    equations: Sequence[Expr], unknowns: Sequence[Symbol], start: BallPoint, bits: int
) -> BallPoint | None:
    """`start` with balls for the `unknowns` in which all `equations` provably have a common zero, if one is found."""
    size = len(unknowns)
    if len(equations) != size:
        return None
    slopes = [differentiate(equation, x) for equation in equations for x in unknowns]

    def at(exprs: Sequence[Expr], values: Sequence[arb]) -> arb_mat:
        point = {**start, **dict(zip(unknowns, values, strict=True))}
        return arb_mat(size, len(exprs) // size, enclose_all(list(exprs), point, bits))

    with arb_precision(bits):
        centre = [ball.mid() for ball in enclose_all(list(unknowns), start, bits)]
        for _ in range(_STEPS):
            check_deadline()
            residuals = at(equations, centre)
            step = (at(slopes, centre).mid().inv(nonstop=True).mid() * residuals).entries()
            if not all(value.is_finite() for value in step):
                return None
            box = [Interval.of(arb(x, (abs(x) * _RADIUS + _RADIUS**3).upper())) for x in centre]
            jacobian = [list(map(Interval.of, row)) for row in at(slopes, [side.ball() for side in box]).tolist()]
            if found := zero_in(box, centre, list(map(Interval.of, residuals.entries())), jacobian):
                return {**start, **{x: side.ball() for x, side in zip(unknowns, found, strict=True)}}
            centre = [(x - change).mid() for x, change in zip(centre, step, strict=True)]
    return None
