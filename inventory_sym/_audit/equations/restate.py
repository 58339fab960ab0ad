"""Other statements of a claim, a proof of any of which shows that its authors are right."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Add, Expr, Mul, exp, log

from inventory_sym._audit.equations.pose import Posed
from inventory_sym._symbolic.expressions import swapped
from inventory_sym._symbolic.signs.region import Region


def restated(posed: Posed, *, up_to_factor: bool) -> Iterator[Posed]:
    printed = posed.piece.values[1]
    if (turned := swapped(printed)) != printed:
        yield posed.with_printed(turned)
    if up_to_factor:
        yield from _without_root(posed)
        yield from _without_logarithms(posed)


def _without_root(posed: Posed) -> Iterator[Posed]:
    """The condition a = b*sqrt(c), squared."""
    printed = posed.piece.values[1]
    rooted = [term for term in Add.make_args(printed) if any(map(_is_square_root, Mul.make_args(term)))]
    if len(rooted) == 1 and Region(posed.piece.constraints).sign(printed - 2 * rooted[0]):
        yield posed.with_printed((printed - rooted[0]) ** 2 - rooted[0] ** 2)


def _is_square_root(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp.q == 2)


def _without_logarithms(posed: Posed) -> Iterator[Posed]:
    """The exponential of both sides of a condition, where they are real."""
    printed = posed.piece.values[1]
    if logarithms := sorted(printed.atoms(log), key=str):
        yield posed.with_printed(exp(printed) - 1, *(call.args[0] for call in logarithms))
