"""I' = g(t)*((I - centre)^2 - spread), which is separable.

With real roots it is Bernoulli's ODE in the distance from one of them. With none, the stock is a cotangent.
"""

from __future__ import annotations

from dataclasses import replace

from sympy import Expr, S, atan, cancel, cos, pi, sin, sqrt

from inventory_sym._symbolic.calculus.terms import ONE, terms_of
from inventory_sym._symbolic.expressions import symbols_in
from inventory_sym._symbolic.odes import bernoulli
from inventory_sym._symbolic.odes.problem import LEVEL, NEW, Ode, Signs, VariableChange

_POWERS = (ONE, frozenset({(LEVEL, S.One)}), frozenset({(LEVEL, S(2))}))


def _form(ode: Ode) -> tuple[Expr, Expr, Expr] | None:
    """g, the centre and the spread."""
    terms = terms_of(ode.slope, LEVEL)
    constant, linear, weight = (terms.get(power, S.Zero) for power in _POWERS)
    if weight == 0 or not terms.keys() <= {*_POWERS}:
        return None
    centre = cancel(-linear / (2 * weight))
    spread = cancel(centre**2 - constant / weight)
    return None if ode.time in symbols_in(centre) | symbols_in(spread) else (weight, centre, spread)


def matches(ode: Ode) -> bool:
    return _form(ode) is not None


def change(ode: Ode, level: Expr, signs: Signs) -> VariableChange:
    form = _form(ode)
    assert form is not None
    weight, centre, spread = form
    if signs.is_positive(spread):
        root = centre + sqrt(spread)
        shifted = Ode(ode.time, weight * LEVEL * (LEVEL + 2 * sqrt(spread)))
        found = bernoulli.change(shifted, level - root, signs)
        return replace(found, old=root + found.old)
    width = sqrt(-spread)
    angle = pi / 2 - atan((level - centre) / width)
    return VariableChange(centre + width * cos(NEW) / sin(NEW), Ode(ode.time, -weight * width), angle, highest=pi)
