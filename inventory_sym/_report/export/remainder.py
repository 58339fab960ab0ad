"""Cancellation removed by Taylor's theorem, with the remainder as an integral.

The terms of exp(r*T) - 1 - r*T cancel as r nears 0. The same sum is r^2 times the integral of (1 - s)*T^2*exp(s*r*T)
for s from 0 to 1, in which nothing cancels, and whose factor r^2 meets any division by r before there are floats. That
is an identity and no approximation, and it serves for logarithms, powers and integrals alike.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from math import factorial, prod

from sympy import Add, Dummy, Expr, Mul, Pow, S, Symbol, count_ops, exp, expand, factor_terms

from inventory_sym._core.deadline import check_deadline
from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import (
    MEMO,
    Quad,
    Small,
    Whole,
    depth,
    differentiate,
    is_undefined,
    quad,
    substitute,
    symbols_in,
)

HIGHEST_ORDER = 6
DEEPEST = 3
"""Integrals that nest deeper take too long to compute."""
MOST_TERMS = 200
SHORT = 60
"""The most operations in a sum that is tested for being zero."""

_STEP = Dummy("step", real=True)
"""The distance of a symbol from the value at which terms cancel."""


def without_cancellation(expr: Expr, symbols: Iterable[Symbol]) -> Expr:
    """`expr`, with each sum rewritten whose terms cancel where one of the `symbols` is 0, or makes a divisor 0."""
    expr = _without_zeros(expr)
    curved = {symbol for symbol in _curved(expr) if not isinstance(symbol, Whole)}  # a whole number never nears 0
    centres = [(symbol, S.Zero) for symbol in symbols if symbol in curved or isinstance(symbol, Small)]
    for symbol, centre in (*_poles(expr, [symbol for symbol, _ in centres]), *centres):
        moved = _with_bare_poles(substitute(expr, {symbol: centre + _STEP}))
        if (rewritten := _rewritten(moved)) != moved:
            expr = substitute(rewritten, {_STEP: symbol - centre})
    return expr


@lru_cache(MEMO)
def _without_zeros(expr: Expr) -> Expr:
    """Without the sums that are zero everywhere, as what is ordered less what is sold is where nothing decays."""
    if expr.is_Add and count_ops(expr) <= SHORT and _total([_expanded(expr)]) == 0:
        return S.Zero
    return _rebuilt(expr, [_without_zeros(part) for part in expr.args])


def _curved(expr: Expr) -> frozenset[Symbol]:
    """The symbols in which `expr` is no polynomial."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
        return frozenset().union(*map(_curved, expr.args))
    if isinstance(expr, Quad):
        integrand, _, lower, upper = expr.args
        return _curved(integrand) | symbols_in(lower) | symbols_in(upper)
    return frozenset() if expr.is_Atom else symbols_in(expr)


def _is_division(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Integer and expr.exp < 0)


def _poles(expr: Expr, symbols: list[Symbol]) -> Iterator[tuple[Symbol, Expr]]:
    """Where a divisor such as theta - b is zero."""
    divisors = {part.base for part in expr.atoms(Pow) if _is_division(part) and part.base.is_Add}
    for divisor in sorted((d for d in divisors if symbols_in(d) <= symbols_in(expr) and not d.is_positive), key=str):
        for symbol in symbols:
            slope = differentiate(divisor, symbol)
            if slope.is_Rational and slope != 0:
                yield symbol, -substitute(divisor, {symbol: S.Zero}) / slope
                break


def _rebuilt(expr: Expr, parts: list[Expr]) -> Expr:
    if tuple(parts) == expr.args:
        return expr
    return quad(*parts) if isinstance(expr, Quad) else expr.func(*parts)


@lru_cache(MEMO)
def _with_bare_poles(expr: Expr) -> Expr:
    """With the step taken out of each divisor that it divides."""
    if _STEP not in symbols_in(expr) or expr.is_Atom:
        return expr
    if _is_division(expr) and expr.base.is_Add and expr.base.is_polynomial(_STEP):
        base = expand(expr.base)
        return factor_terms(base) ** expr.exp if substitute(base, {_STEP: S.Zero}) == 0 else expr
    return _rebuilt(expr, [_with_bare_poles(part) for part in expr.args])


@lru_cache(MEMO)
def _rewritten(expr: Expr) -> Expr:
    """The outermost sum that can be rewritten is: one integral then serves for all that cancels within it."""
    if _STEP not in symbols_in(expr) or expr.is_Atom:
        return expr
    if isinstance(expr, exp) and _pole_order(expr.exp) <= 0:
        return expr  # an exponent that is small need not have many digits
    if (whole := _by_taylor(expr)) is not None:
        return whole
    inside = _rebuilt(expr, [_rewritten(part) for part in expr.args])
    return inside if inside == expr or (whole := _by_taylor(inside)) is None else whole


def _by_taylor(expr: Expr) -> Expr | None:
    """The Taylor polynomial as far as terms cancel, and the remainder. None if none do, or if it is not smooth."""
    if not (expr.is_Add or expr.is_Function) or not _may_be_smooth(expr):
        return None
    terms, pole = Add.make_args(expr), max(_pole_order(expr), 0)
    if pole:
        if _count(expr) > MOST_TERMS:
            return None
        terms = tuple(term * _STEP**pole for term in _multiplied_out(expr))
    coefficients: list[Expr] = []
    cancelled = False
    for order in range(HIGHEST_ORDER + 1):
        if (values := _at_centre(terms)) is None:
            return None
        total = _total(values)
        vanishes = order == 0 and expr.is_Function and total == 0  # as log(1 + step) does
        cancels = vanishes or bool(_monomials(values) - _monomials([total]))
        if not cancels and (total != 0 or all(_STEP not in symbols_in(term) for term in terms)):
            break
        cancelled |= cancels
        coefficients.append(total / factorial(order))
        try:
            terms = tuple(part for term in terms for part in Add.make_args(differentiate(term, _STEP)))
        except ComputationError:
            check_deadline()
            return None
        if len(terms) > MOST_TERMS:
            return None
    else:
        return None
    if not cancelled:
        return None
    share = Dummy(positive=True)
    slope = substitute(Add(*terms), {_STEP: share * _STEP})
    coefficients.append(quad((1 - share) ** (order - 1) * slope, share, S.Zero, S.One) / factorial(order - 1))
    if depth(coefficients[-1]) > DEEPEST:
        return None
    first = next((n for n, coefficient in enumerate(coefficients) if coefficient != 0), 0)
    return _STEP ** (first - pole) * Add(*(c * _STEP**n for n, c in enumerate(coefficients[first:])))


def _may_be_smooth(expr: Expr) -> bool:
    """An integral of u^(step - 1) diverges at the centre, though a factor of the step would hide that."""
    integrals = expr.atoms(Quad)
    return not any(
        _STEP in symbols_in(power.exp) and integral.args[1] in symbols_in(power.base)
        for integral in integrals
        for power in integral.args[0].atoms(Pow)
    )


def _pole_order(expr: Expr) -> int:
    """The highest power of the step that a term is divided by; negative if it multiplies every term."""
    if expr.is_Add or expr.is_Mul:
        return (max if expr.is_Add else sum)(map(_pole_order, expr.args))
    base, power = expr.as_base_exp()
    return -int(power) if base == _STEP and power.is_Integer else 0


def _count(expr: Expr) -> int:
    """How many terms `_multiplied_out` gives."""
    if _STEP in symbols_in(expr) and (expr.is_Add or expr.is_Mul):
        return (sum if expr.is_Add else prod)(map(_count, expr.args))
    return 1


def _multiplied_out(expr: Expr) -> list[Expr]:
    if _STEP in symbols_in(expr) and expr.is_Add:
        return [term for part in expr.args for term in _multiplied_out(part)]
    if _STEP in symbols_in(expr) and expr.is_Mul:
        return [Mul(*factors) for factors in product(*map(_multiplied_out, expr.args))]
    return [expr]


def _at_centre(terms: Iterable[Expr]) -> list[Expr] | None:
    """Each term where the step is 0, written so that equal parts look equal. None if one has no value there."""
    values = []
    for term in terms:
        check_deadline()
        value = substitute(term, {_STEP: S.Zero})
        if is_undefined(value) or any(power.base == 0 for power in value.atoms(Pow)):
            return None
        values.append(_expanded(close(value, for_floats=True)))
    return None if any(map(is_undefined, values)) else values


def _expanded(expr: Expr) -> Expr:
    """A sum of products. Functions, divisors and integrals are left whole, and each integral runs one way."""
    if isinstance(expr, Quad):
        integrand, variable, lower, upper = expr.args
        return expr if str(lower) <= str(upper) else -Quad(integrand, variable, upper, lower)
    if expr.is_Add:
        return Add(*map(_expanded, expr.args))
    whole_power = expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= HIGHEST_ORDER
    if not (expr.is_Mul or whole_power):
        return expr
    factors = [Add.make_args(_expanded(part)) for part in (expr.args if expr.is_Mul else [expr.base] * int(expr.exp))]
    if prod(map(len, factors)) > MOST_TERMS:
        return expr
    return Add(*(Mul(*chosen) for chosen in product(*factors)))


def _total(values: list[Expr]) -> Expr:
    """The sum, which may be zero though its terms look different: an integral may meet its closed form."""
    total = Add(*values)
    mixed = len({term.could_extract_minus_sign() for term in Add.make_args(total)}) == 2
    return S.Zero if mixed and _curved(total) and count_ops(total) <= SHORT and is_zero(close(total)) else total


def _monomials(sums: Iterable[Expr]) -> set[Expr]:
    return {term.as_coeff_Mul()[1] for value in sums for term in Add.make_args(value) if term != 0}
