"""I' = f(t) + g(t)*exp(k*I), which is separable if f is a multiple of g: the ODE of exp(-k*I) is linear."""

from __future__ import annotations

from sympy import Expr, S, exp, log

from inventory_sym._symbolic.calculus.terms import ONE, expression_of, terms_of
from inventory_sym._symbolic.expressions import differentiate, symbols_in
from inventory_sym._symbolic.odes.problem import LEVEL, NEW, Ode, Signs, VariableChange


def _form(ode: Ode) -> tuple[Expr, Expr, Expr] | None:
    """f, g and k."""
    terms = dict(terms_of(ode.slope, LEVEL))
    free = terms.pop(ONE, S.Zero)
    if len(terms) != 1:
        return None
    ((kernel, weight),) = terms.items()
    if not isinstance(power := expression_of(kernel), exp):
        return None
    rate = differentiate(power.exp, LEVEL)
    return None if symbols_in(rate) & {LEVEL, ode.time} else (free, weight, rate)


def matches(ode: Ode) -> bool:
    return _form(ode) is not None


def change(ode: Ode, level: Expr, signs: Signs) -> VariableChange:
    form = _form(ode)
    assert form is not None
    free, weight, rate = form
    return VariableChange(-log(NEW) / rate, Ode(ode.time, -rate * free * LEVEL - rate * weight), exp(-rate * level))
