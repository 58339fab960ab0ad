"""An integral from a to b is taken as F(b - a), and not F(b) - F(a): that of t becomes (b - a)^2/2."""

from __future__ import annotations

from functools import partial

from sympy import Add, Expr, S, expand_mul

from inventory_sym._audit.steps.operations import Integrating, Misstep, Offers, Operation
from inventory_sym._symbolic.expressions import quad, split_constant
from inventory_sym._syntax.tree import TIME, Integral, Name, Number, Power, Quotient, Sum

_TWO = Number("2")


def offers(operation: Operation) -> Offers:
    if isinstance(operation, Integrating) and any(start != 0 for start, *_ in operation.parts):
        site, (lower, upper) = operation.site, operation.limits
        time = Name(site.variable if isinstance(site, Integral) else TIME)
        length, squares = Sum((upper, lower), (1, -1)), Sum((Power(upper, _TWO), Power(lower, _TWO)), (1, -1))
        shown = (site, time, Quotient(Power(length, _TWO), _TWO), Quotient(squares, _TWO))
        yield Misstep("power-of-difference", shown), partial(_integral, operation, only_powers=True)
        yield Misstep("function-of-difference", (site, length)), partial(_integral, operation, only_powers=False)


def _integral(operation: Integrating, *, only_powers: bool) -> Expr:
    total = []
    for start, end, x, integrand in operation.parts:
        for term in Add.make_args(expand_mul(integrand, deep=False) if only_powers else integrand):
            wrong = not only_powers or split_constant(term, x)[1].as_base_exp()[0] == x
            total.append(quad(term, x, S.Zero, end - start) if wrong else quad(term, x, start, end))
    return Add(*total)
