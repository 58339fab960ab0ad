"""Other statements of a claim, a proof of any of which shows that its authors are right."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sympy import Add, Expr, Mul, S, exp, log

from inventory_sym.audit.pose import Posed
from inventory_sym.derive.case import Inequality
from inventory_sym.derive.integral import Small, swapped, symbols_in
from inventory_sym.derive.region import Region


def restated(posed: Posed, *, up_to_factor: bool) -> Iterator[Posed]:
    printed = posed.piece.values[1]
    if (turned := swapped(printed)) != printed:
        yield _with_printed(posed, turned)
    if posed.order != "exact":
        yield from _with_small_times(posed)
    if up_to_factor:
        yield from _without_root(posed)
        yield from _without_logarithms(posed)


def _with_printed(posed: Posed, printed: Expr, *positive: Expr) -> Posed:
    true, _, *others = posed.piece.values
    constraints = (*posed.piece.constraints, *(Inequality(S.Zero, expr, "assume") for expr in positive))
    return replace(posed, piece=replace(posed.piece, values=(true, printed, *others), constraints=constraints))


def _with_small_times(posed: Posed) -> Iterator[Posed]:
    """What lies between zero and a small decision is small too, as the time is in a short cycle."""
    tops = [symbol for symbol in posed.preferred if isinstance(symbol, Small)]
    region = Region(posed.piece.constraints)
    small = {
        x: Small(x.name, **x.assumptions0)
        for x in frozenset().union(*map(symbols_in, posed.piece.values[:2]))
        if not isinstance(x, Small) and any(region.sign(top - x) == 1 == region.sign(x) for top in tops)
    }
    if small:
        yield replace(posed.substituted(small), small_times=True)


def _without_root(posed: Posed) -> Iterator[Posed]:
    """The condition a = b*sqrt(c), squared."""
    printed = posed.piece.values[1]
    rooted = [term for term in Add.make_args(printed) if any(map(_is_square_root, Mul.make_args(term)))]
    if len(rooted) == 1 and Region(posed.piece.constraints).sign(printed - 2 * rooted[0]):
        yield _with_printed(posed, (printed - rooted[0]) ** 2 - rooted[0] ** 2)


def _is_square_root(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp.q == 2)


def _without_logarithms(posed: Posed) -> Iterator[Posed]:
    """The exponential of both sides of a condition, where they are real."""
    printed = posed.piece.values[1]
    if logarithms := sorted(printed.atoms(log), key=str):
        yield _with_printed(posed, exp(printed) - 1, *(call.args[0] for call in logarithms))
