"""Where an integrand is infinite."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from sympy import Dummy, Expr, Symbol

from inventory_sym.derive.families import line_of
from inventory_sym.derive.integral import MEMO, differentiate, is_undefined, substitute, symbols_in
from inventory_sym.derive.normal import is_zero


@lru_cache(MEMO)
def poles_of(integrand: Expr, x: Symbol) -> tuple[Expr, ...]:
    """The divisors that are linear in `x`, but for those whose multiplier vanishes with them."""
    lines = []
    for reciprocal in dict.fromkeys(_reciprocals(integrand, x)):
        if found := line_of(reciprocal.base, x):
            marker = Dummy()
            multiplier = differentiate(integrand.xreplace({reciprocal: marker}), marker)
            at_root = substitute(multiplier, {x: found[0].root})
            if is_undefined(at_root) or not is_zero(at_root):
                lines.append(found[0].value)
    return tuple(dict.fromkeys(lines))


def _reciprocals(expr: Expr, x: Symbol) -> Iterator[Expr]:
    if x in symbols_in(expr):
        if expr.is_Pow and expr.exp.is_Integer and expr.exp < 0:
            yield expr
        elif expr.is_Add or expr.is_Mul or expr.is_Pow:
            for part in expr.args:
                yield from _reciprocals(part, x)
