"""Sums in closed form, of polynomials and of polynomials times geometric terms.

Each term has an antidifference F, with F(j + 1) - F(j) equal to it, so the sum from a to b is F(b + 1) - F(a).
"""

from __future__ import annotations

from collections.abc import Callable, Container
from math import comb

from sympy import Add, Expr, S, Symbol, bernoulli, exp

from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.calculus.terms import terms_of
from inventory_sym._symbolic.expressions import Quad, Whole, depth, differentiate, substitute, symbols_in

_MOST_DEGREE = 12


def is_whole(expr: Expr, indices: Container[Symbol]) -> bool:
    """Whether it is made of whole numbers, whole symbols and `indices`, by adding and multiplying."""
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return all(is_whole(part, indices) for part in expr.args) and not (expr.is_Pow and not expr.exp.is_positive)
    return bool(expr.is_Integer) or isinstance(expr, Whole) or expr in indices


def closed_sum(body: Expr, j: Symbol, first: Expr, last: Expr, sign: Callable[[Expr], int | None]) -> Expr | None:
    """The sum, given that last >= first - 1; `None` if a term is of another kind.

    A ratio that is 1 only for some values leaves a removable singularity there. A ratio must be positive, so that the
    result is real between whole numbers too.
    """
    if j not in symbols_in(body):
        return body * (last - first + 1)
    parts = []
    for kernel, coefficient in terms_of(_closed_in(body, j), j).items():
        powers = dict(kernel)
        degree, exponent = powers.pop(j, S.Zero), powers.pop(S.Exp1, S.Zero)
        rate = differentiate(exponent, j)
        if powers or degree not in range(_MOST_DEGREE + 1) or j in symbols_in(rate):
            return None
        if is_zero(rate):
            primitive = bernoulli(degree + 1, j) / (degree + 1)
            parts.append(coefficient * _change(primitive, j, first, last).factor())
        elif not rate.has(S.ImaginaryUnit) and ((ratio := exp(rate)).is_positive or sign(ratio) == 1):
            change = _change(_geometric(int(degree), ratio, j), j, first, last)
            parts.append(coefficient * change / (ratio - 1) ** (degree + 1))
        else:
            return None
    return Add(*parts)


def _closed_in(expr: Expr, j: Symbol) -> Expr:
    """With the integrals done that hold `j`. The others stay open, and so keep their digits at a rate near 0."""
    if j not in symbols_in(expr) or not depth(expr):
        return expr
    return close(expr) if isinstance(expr, Quad) else expr.func(*(_closed_in(part, j) for part in expr.args))


def _change(primitive: Expr, j: Symbol, first: Expr, last: Expr) -> Expr:
    return substitute(primitive, {j: last + 1}) - substitute(primitive, {j: first})


def _geometric(degree: int, ratio: Expr, j: Symbol) -> Expr:
    """The antidifference of j^degree*ratio^j, times (ratio - 1)^(degree + 1). Intervals need that divisor outside.

    The antidifference is P(j)*ratio^j, where ratio*P(j + 1) - P(j) = j^degree gives P from its highest power down.
    """
    scaled = {degree: S.One}
    for k in reversed(range(degree)):
        scaled[k] = -ratio * Add(*(comb(m, k) * a * (ratio - 1) ** (m - k - 1) for m, a in scaled.items()))
    power = exp(ratio.exp * j) if isinstance(ratio, exp) else ratio**j
    return Add(*(a * ((ratio - 1) * j) ** k for k, a in scaled.items())) * power
