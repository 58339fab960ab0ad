"""A tie solved for a decision in which it is not linear, as authors solve it to print that decision."""

from __future__ import annotations

from sympy import Dummy, Expr, S, Symbol, exp, log

from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.forms import closed_form
from inventory_sym._symbolic.integral import Small, differentiate, substitute, symbols_in
from inventory_sym._symbolic.normal import is_zero
from inventory_sym._symbolic.tidy import tidy


def inverted(tie: Expr, x: Symbol, order: Order) -> Expr | None:
    """The value of `x` that makes `tie` zero through the order; `None` if it has no such closed form."""
    if isinstance(x, Small):
        return None
    if order == "exact":
        closed = closed_form(tie, order)
        return found[0] if (found := _line(closed, x)) else _by_logarithm(closed, x)
    if not (found := _line(closed_form(tie, 0), x)):
        return None
    root, slope = found
    for degree in range(1, order + 1):  # each of Newton's steps gains a degree
        root = tidy(closed_form(root - substitute(closed_form(tie, degree), {x: root}) / slope, degree))
    return root


def _line(expr: Expr, x: Symbol) -> tuple[Expr, Expr] | None:
    """The root and the slope of an expression that is linear in `x`."""
    slope = differentiate(expr, x)
    if is_zero(slope) or not is_zero(differentiate(slope, x)):
        return None
    slope = substitute(slope, {x: S.Zero})
    root = -substitute(expr, {x: S.Zero}) / slope
    return None if root.has(S.NaN, S.ComplexInfinity) else (tidy(root), slope)


def _by_logarithm(expr: Expr, x: Symbol) -> Expr | None:
    """The root of an expression that is linear in exp(k*x)."""
    rates = {differentiate(power.exp, x) for power in expr.atoms(exp)} - {S.Zero}
    for rate in sorted(rates, key=lambda rate: (rate.could_extract_minus_sign(), str(rate))):
        y = Dummy(positive=True)
        if x not in symbols_in(rate) and (found := _line(substitute(expr, {x: log(y) / rate}).expand(), y)):
            return log(found[0]) / rate
    return None
