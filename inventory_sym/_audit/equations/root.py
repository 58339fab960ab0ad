"""A rigorous enclosure of a solution of several equations, by Newton's method and Krawczyk's test."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, arb_mat
from sympy import Expr, Symbol

from inventory_sym._audit.equations.rational_points import BallPoint
from inventory_sym._core.deadline import check_deadline
from inventory_sym._numeric.ball import arb_precision, enclose_all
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

    def column(values: Sequence[arb]) -> arb_mat:
        return arb_mat(size, 1, list(values))

    def at(exprs: Sequence[Expr], values: Sequence[arb]) -> arb_mat:
        point = {**start, **dict(zip(unknowns, values, strict=True))}
        return arb_mat(size, len(exprs) // size, enclose_all(list(exprs), point, bits))

    identity = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    with arb_precision(bits):
        centre = [ball.mid() for ball in enclose_all(list(unknowns), start, bits)]
        for _ in range(_STEPS):
            check_deadline()
            inverse = at(slopes, centre).mid().inv(nonstop=True).mid()
            moved = column(centre) - inverse * at(equations, centre)
            if not all(value.is_finite() for value in moved.entries()):
                return None
            box = [arb(x, (abs(x) * _RADIUS + _RADIUS**3).upper()) for x in centre]
            image = (moved + (identity - inverse * at(slopes, box)) * (column(box) - column(centre))).entries()
            if all(outer.contains_interior(inner) for outer, inner in zip(box, image, strict=True)):
                return {**start, **dict(zip(unknowns, image, strict=True))}
            centre = [value.mid() for value in moved.entries()]
    return None
