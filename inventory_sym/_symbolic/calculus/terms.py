"""An integrand as a sum of terms.

Each term is a *kernel*, the product of powers that depends on the variable, times a coefficient that does not. The
coefficients are left unexpanded, which keeps the sums short.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache

from sympy import Add, Expr, Mul, Rational, S, Symbol, cosh, exp, log, sinh, tanh

from inventory_sym._core.deadline import check_deadline
from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.algebra.atoms import Algebra
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.algebra.ratio import Key
from inventory_sym._symbolic.calls import in_other_functions
from inventory_sym._symbolic.expressions import MEMO, differentiate, split_constant, symbols_in

Kernel = frozenset[tuple[Expr, Expr]]
"""A product of powers, as (base, exponent). The base of the exponential factor is `E`."""
Terms = Mapping[Kernel, Expr]

ONE: Kernel = frozenset()
_MOST_KERNELS = 5_000


@lru_cache(MEMO)
def terms_of(expr: Expr, x: Symbol) -> Terms:
    if x not in symbols_in(expr):
        return {ONE: expr}
    if expr.is_Add:
        return collected(item for part in expr.args for item in terms_of(part, x).items())
    if expr.is_Mul:
        constant, rest = split_constant(expr, x)
        return _product([{ONE: constant}, *(terms_of(factor, x) for factor in Mul.make_args(rest))], x)
    if isinstance(expr, exp):
        return _exponential(expr.args[0], x)
    base, exponent = expr.args if expr.is_Pow else (expr, S.One)
    if x in symbols_in(exponent):
        return _exponential(exponent * log(base), x)
    if isinstance(base, sinh | cosh | tanh) and exponent.is_Integer:
        return terms_of(in_other_functions(base) ** exponent, x)
    if base.is_Add and exponent.is_Integer and exponent > 0:
        return _product([terms_of(base, x)] * int(exponent), x)
    if base.is_Add and exponent.is_Integer and (factors := _linear_factors(base, x)):
        return _product([terms_of(factor ** (n * exponent), x) for factor, n in factors], x)
    constant, rest = split_constant(base, x)
    if constant != 1 and constant.is_positive:
        return _product([{ONE: constant**exponent}, terms_of(rest**exponent, x)], x)
    return {frozenset({(base, exponent)}): S.One}


def _linear_factors(polynomial: Expr, x: Symbol) -> list[tuple[Expr, int]]:
    """The factors and multiplicities of a polynomial of degree 2 or more in `x`, if all are linear; otherwise none."""
    if x not in symbols_in(differentiate(polynomial, x)) or not polynomial.is_polynomial(x):
        return []
    algebra = Algebra()
    (value,) = algebra.convert([polynomial])
    scale, found = value.top.factor()
    factors = [(algebra.expanded(factor), int(n)) for factor, n in found]
    if any(x in symbols_in(differentiate(factor, x)) for factor, _ in factors):
        return []
    return [(Rational(int(scale.p), int(scale.q)) / algebra.expanded(value.bottom), 1), *factors]


def expression_of(kernel: Iterable[tuple[Expr, Expr]]) -> Expr:
    return Mul(*(base**exponent for base, exponent in kernel))


def total_of(terms: Terms) -> Expr:
    return Add(*(coefficient * expression_of(kernel) for kernel, coefficient in terms.items()))


def collected(items: Iterable[tuple[Key, Expr]]) -> dict[Key, Expr]:
    """The sum of the coefficients of like terms, without the sums that are plainly zero."""
    parts: dict[Key, list[Expr]] = {}
    for kernel, coefficient in items:
        parts.setdefault(kernel, []).append(coefficient)
    if len(parts) > _MOST_KERNELS:
        raise ComputationError("an integrand is too large to expand")
    return {kernel: total for kernel, addends in parts.items() if (total := Add(*addends)) != 0}


def _product(factors: list[Terms], x: Symbol) -> Terms:
    result = factors[0]
    for factor in factors[1:]:
        result = collected((_merged(k, m, x), a * b) for k, a in result.items() for m, b in factor.items())
    return result


def _merged(first: Kernel, second: Kernel, x: Symbol) -> Kernel:
    check_deadline()
    powers = dict(first)
    for base, exponent in second:
        if base in powers:
            exponent += powers[base]
            if base is S.Exp1:
                exponent = total_of(_nonzero(terms_of(exponent, x)))
        powers[base] = exponent
    return frozenset(item for item in powers.items() if item[1] != 0)


def _nonzero(terms: Terms) -> Terms:
    return {kernel: coefficient for kernel, coefficient in terms.items() if not is_zero(coefficient)}


def _exponential(argument: Expr, x: Symbol) -> Terms:
    factors: list[Terms] = []
    rest = {}
    for kernel, coefficient in _nonzero(terms_of(argument, x)).items():
        moving = expression_of(kernel)
        if kernel == ONE:
            factors.append({ONE: exp(coefficient)})
        elif isinstance(moving, log) and x not in symbols_in(coefficient):
            factors.append(terms_of(moving.args[0] ** coefficient, x))
        else:
            rest[kernel] = coefficient
    return _product([{frozenset({(S.Exp1, total_of(rest))}) if rest else ONE: S.One}, *factors], x)
