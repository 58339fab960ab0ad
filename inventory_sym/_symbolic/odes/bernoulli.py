"""I' = r(t)*y + g(t)*y^n, where y is the stock or a linear function of it: the ODE of y^(1 - n) is linear.

From y = 0 the stock may also stay where it is. The solution taken here is the one that leaves at once.
"""

from __future__ import annotations

from typing import NamedTuple

from sympy import Expr, S, cancel

from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.calculus.terms import ONE, terms_of
from inventory_sym._symbolic.expressions import differentiate, substitute, symbols_in
from inventory_sym._symbolic.odes.problem import LEVEL, NEW, Ode, Signs, VariableChange


class _Form(NamedTuple):
    """y' = growth*y + weight*y^power, for y = scale*LEVEL + shift."""

    scale: Expr
    shift: Expr
    growth: Expr
    weight: Expr
    power: Expr


def _form(ode: Ode) -> _Form | None:
    terms = dict(terms_of(ode.slope, LEVEL))
    constant, growth = terms.pop(ONE, S.Zero), terms.pop(frozenset({(LEVEL, S.One)}), S.Zero)
    if [len(kernel) for kernel in terms] != [1]:
        return None
    ((((base, power),), weight),) = terms.items()
    scale, shift = differentiate(base, LEVEL), substitute(base, {LEVEL: S.Zero})
    if any(symbols_in(part) & {LEVEL, ode.time} for part in (scale, shift, power)):
        return None
    return _Form(scale, shift, growth, scale * weight, power) if is_zero(constant * scale - growth * shift) else None


def matches(ode: Ode) -> bool:
    return _form(ode) is not None


def change(ode: Ode, level: Expr, signs: Signs) -> VariableChange:
    form = _form(ode)
    assert form is not None
    y, degree, side = form.scale * level + form.shift, 1 - form.power, 1
    if is_zero(y):
        signs.require(degree)
        opening = S.Zero
    else:
        if not form.power.is_Integer:
            signs.require(y)
        elif not signs.is_positive(y):
            side = -1
        signs.is_positive(degree)  # a stock can run out on one side of n = 1, and grow without bound on the other
        base, exponent = y.as_base_exp()
        opening = base ** cancel(exponent * degree) if base.is_positive else (side * y) ** degree
    inflow = degree * form.weight * (1 if side == 1 else (-1) ** degree)
    old = (side * NEW ** (1 / degree) - form.shift) / form.scale
    return VariableChange(old, Ode(ode.time, degree * form.growth * LEVEL + inflow), opening)
