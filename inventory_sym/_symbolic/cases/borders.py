"""Borders of regions: the points at which the two sides of a condition are equal.

Signs are proved in the interior of a region, and a continuous formula carries over to its border. Where a value jumps,
the border must be given to one side. The other side is then bounded by a strict inequality, called an *edge* here. A
border that no neighbour holds is a case of its own, of lower dimension, and is *pinned* by an equality.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from sympy import Add, Expr, Mul, S, Symbol, exp

from inventory_sym._core.deadline import check_deadline
from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.cases.case import Piece
from inventory_sym._symbolic.expressions import MEMO, depth, is_undefined, substitute, symbols_in
from inventory_sym._symbolic.signs.inequality import Inequality, equality, pins_of
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._symbolic.ties import solve_ties


def edges_of(region: Region, holding: Inequality, bound: Iterable[Symbol] = ()) -> Iterator[Inequality]:
    """`holding` is strict in the interior of `region`. These strict inequalities would make it so on the border too.

    A product has one for each factor. A factor that holds a `bound` variable is zero only for an instant.
    """
    factors = [factor for factor in _factors(holding.slack) if symbols_in(factor).isdisjoint(bound)]
    signs = [region.sign(factor) for factor in factors]
    if symbols_in(holding.slack).isdisjoint(bound) and (factors == [holding.slack] or None in signs):
        edges = [holding]
    else:
        edges = [Inequality(S.Zero, sign * f, "case") for f, sign in zip(factors, signs, strict=True) if sign]
    for edge in edges:
        if not region.implies(strict := replace(edge, strict=True)):
            yield strict


@lru_cache(MEMO)
def _factors(expr: Expr) -> tuple[Expr, ...]:
    """The evident factors that may be zero."""
    if expr.is_number or isinstance(expr, exp):
        return ()
    if expr.is_Mul:
        return tuple(dict.fromkeys(factor for part in expr.args for factor in _factors(part)))
    if expr.is_Pow:
        return () if expr.exp.is_negative else _factors(expr.base)
    first, *others = map(Mul.make_args, Add.make_args(expr))
    if others and (common := Mul(*(f for f in first if not f.is_number and all(f in term for term in others)))) != 1:
        return _factors(common) + _factors(Add(*(term / common for term in expr.args)))
    return (expr,)


def border_of(edge: Inequality) -> tuple[Inequality, Inequality]:
    return equality(edge.lesser, edge.greater)


def agree_on(border: Region, first: Expr, second: Expr) -> bool:
    """Whether two values are provably equal on a border."""
    if first == second:
        return True
    try:
        solved = solve_ties(pins_of(border.constraints), (), "exact")
        gap = substitute(first, solved) - substitute(second, solved)
        return not is_undefined(gap) and (is_zero(gap) or is_zero(close(gap)))
    except ComputationError:
        check_deadline()
        return False


def continues(piece: Piece, border: Piece) -> bool:
    """Whether a border lies on a larger piece, whose values and ties run on to it without a jump.

    A piece with a curved condition does not count, since it may be empty without that being known.
    """
    if any(depth(c.slack) or not c.slack.is_rational_function() for c in piece.conditions):
        return False
    if len(piece.pins) >= len(border.pins) or len(piece.ties) != len(border.ties):
        return False
    region = Region(border.constraints)
    pairs = zip((*piece.values, *piece.ties), (*border.values, *border.ties), strict=True)
    return all(region.implies(replace(c, strict=False)) for c in piece.constraints) and all(
        agree_on(region, *pair) for pair in pairs
    )


def needed(regions: Sequence[Region]) -> list[int]:
    """The positions of the regions, without those of borders that another region holds. Borders come last."""
    kept: list[int] = []
    for i in sorted(range(len(regions)), key=lambda i: len(pins_of(regions[i].constraints))):
        region = regions[i]
        if not (region.is_border and any(all(map(region.implies, regions[k].constraints)) for k in kept)):
            kept.append(i)
    return kept


def is_void(constraints: Iterable[Inequality], ties: Iterable[Expr]) -> bool:
    """Whether a strict inequality provably leaves no point at which the ties hold, as Q < q does under Q = q."""
    constraints = tuple(constraints)
    if not any(c.strict for c in constraints):
        return False
    return Region((*constraints, *(side for tie in ties for side in equality(tie, S.Zero)))).is_empty()
