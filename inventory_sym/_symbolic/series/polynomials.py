"""Taylor polynomials in place of exp(x) and log(1 + x), as authors put them into a closed form before they divide.

The result depends on how the form is written, so it is first given the usual one: a sum of terms with one exponential
each. An exponential that cannot be integrated in elementary terms is replaced under the integral sign.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache, reduce
from math import factorial

from sympy import Add, Expr, Mul, Rational, S, exp, log

from inventory_sym._core.deadline import check_deadline
from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.calculus.terms import collected
from inventory_sym._symbolic.expressions import MEMO, Quad, differentiate, quad, symbols_in
from inventory_sym._symbolic.series.truncation import closed_form, has_small, series

_ByExponent = dict[Expr, Expr]
"""A sum of exponentials: the coefficient of each, by its exponent."""
_MOST_EXPONENTS = 500


@dataclass(frozen=True)
class Polynomials:
    """The degree for each function; `None` leaves it alone."""

    exp: int | None = None
    log: int | None = None
    only_small: bool = False
    """Whether only the small part of an exponent is expanded, so that exp((b + theta)*T) keeps exp(b*T)."""


@lru_cache(MEMO)
def with_polynomials(expr: Expr, polynomials: Polynomials) -> Expr:
    """The closed form of `expr` with the polynomials put in; `expr` itself if there is nothing to replace."""
    if not (polynomials.exp or polynomials.log):
        return expr
    closed = close(_under_the_sign(expr, polynomials) if polynomials.exp else expr)
    return close(_replaced(closed, polynomials))


@lru_cache(MEMO)
def _under_the_sign(expr: Expr, polynomials: Polynomials) -> Expr:
    """Put the polynomial for exp into each integrand that has an exponent which is not linear in its variable."""
    if not expr.has(Quad):
        return expr
    check_deadline()
    parts = [_under_the_sign(part, polynomials) for part in expr.args]
    if not isinstance(expr, Quad):
        return expr.func(*parts)
    integrand, x, lower, upper = parts
    exponents = (power.exp for power in integrand.atoms(exp) if not power.exp.has(log))
    if any(x in symbols_in(differentiate(exponent, x)) for exponent in exponents):
        integrand = _replaced(close(integrand), Polynomials(polynomials.exp, None, polynomials.only_small))
    return quad(integrand, x, lower, upper)


@lru_cache(MEMO)
def _replaced(expr: Expr, polynomials: Polynomials) -> Expr:
    terms = _by_exponent(expr, polynomials).items()
    return Add(*(coefficient * _exponential(exponent, polynomials) for exponent, coefficient in terms))


@lru_cache(MEMO)
def _by_exponent(expr: Expr, polynomials: Polynomials) -> _ByExponent:
    """`expr` as a sum of exponentials. Functions inside a coefficient, as in a divisor, are replaced at once."""
    if not expr.has(exp, log):
        return {S.Zero: expr}
    check_deadline()
    if expr.is_Add:
        return _gathered([term for part in expr.args for term in _by_exponent(part, polynomials).items()])
    if expr.is_Mul:
        return reduce(_product, (_by_exponent(part, polynomials) for part in expr.args))
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return reduce(_product, [_by_exponent(expr.base, polynomials)] * int(expr.exp))
    parts = [_replaced(part, polynomials) for part in expr.args]
    if isinstance(expr, exp) and polynomials.exp:
        return {parts[0].expand(): S.One}
    if isinstance(expr, log) and polynomials.log:
        return {S.Zero: _logarithm(parts[0], polynomials.log, polynomials.only_small)}
    return {S.Zero: quad(*parts) if isinstance(expr, Quad) else expr.func(*parts)}


def _gathered(terms: list[tuple[Expr, Expr]]) -> _ByExponent:
    gathered = collected(terms)
    if len(gathered) > _MOST_EXPONENTS:
        raise ComputationError("a formula has too many exponentials to approximate")
    return gathered


def _product(first: _ByExponent, second: _ByExponent) -> _ByExponent:
    check_deadline()
    return _gathered([(x + y, a * b) for x, a in first.items() for y, b in second.items()])


def _exponential(exponent: Expr, polynomials: Polynomials) -> Expr:
    if not (polynomials.exp and symbols_in(exponent)):
        return exp(exponent)
    kept = Add(*(term for term in Add.make_args(exponent) if polynomials.only_small and not has_small(term)))
    return exp(kept) * Add(*((exponent - kept) ** k / factorial(k) for k in range(polynomials.exp + 1)))


def _logarithm(argument: Expr, degree: int, only_small: bool) -> Expr:
    """The argument is read as a*(1 + x), where a is its constant term, or else its leading term in the small symbols.

    One that is neither, such as a plain ratio P/D, keeps its logarithm.
    """
    if only_small and not has_small(argument):
        return log(argument)
    centre = argument.expand().as_coeff_Add()[0] if argument.is_Add else S.Zero
    if centre > 0 and has_small(argument) and symbols_in(closed_form(argument, 0)):
        centre = S.Zero
    if not centre > 0:
        factors = [factor.as_base_exp() for factor in Mul.make_args(argument)]
        if not argument.is_Add and all(base.is_positive or _starts_positive(base) for base, _ in factors):
            return Add(*(n * (_logarithm(b, degree, only_small) if b.is_Add else log(b)) for b, n in factors))
        if not has_small(argument):
            return log(argument)
        centre = next((close(part) for part in series(argument, 0).values()), S.Zero)
        if centre == 0:
            return log(argument)
    x = argument / centre - 1
    return log(centre) + Add(*(Rational((-1) ** (k + 1), k) * x**k for k in range(1, degree + 1)))


def _starts_positive(base: Expr) -> bool:
    return bool(base.is_Add and base.expand().as_coeff_Add()[0] > 0)
