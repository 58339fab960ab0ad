"""The points at which an integrand may be infinite.

An integral across a pole diverges even if its closed form is finite, so the reader keeps each such point out of the
interval. A divisor is passed over only if its exponent is harmless, or its multiplier provably cancels the pole.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sympy import Dummy, Expr, Mul, Symbol, cos, exp, factor, sin

from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.calculus.families import line_of
from inventory_sym._symbolic.expressions import MEMO, depth, differentiate, is_undefined, substitute, symbols_in
from inventory_sym._symbolic.odes.problem import LEVEL
from inventory_sym._symbolic.ties import inverted

_HIGHEST_ORDER = 8


class DivergentError(ComputationError):
    """An integral runs across a pole throughout a region."""


class Pole(NamedTuple):
    """A power that is infinite at a zero of its base, if its exponent is negative."""

    base: Expr
    exponent: Expr


@lru_cache(MEMO)
def poles_of(integrand: Expr, x: Symbol) -> tuple[Pole, ...]:
    """The factors in `x` of what may be a divisor, but for those whose multiplier vanishes with them."""
    poles = []
    for power in dict.fromkeys(_powers(integrand, x)):
        for base, times in _factors(power.base, x):
            if LEVEL in symbols_in(base):  # where the stock meets such a pole is for its ODE's method to say
                continue
            exponent = power.exp * times
            if not (_is_harmless(exponent) or _cancels(integrand, power, Pole(base, exponent), x)):
                poles.append(Pole(base, exponent))
    return tuple(dict.fromkeys(poles))


def angle_of(base: Expr, x: Symbol) -> Expr | None:
    """The angle of a sine or cosine, which may have one sign at both limits and zeros between them."""
    return base.args[0] if isinstance(base, sin | cos) and x in symbols_in(base) else None


def _is_harmless(exponent: Expr) -> bool:
    """As beta - 1 is: past a zero of its base such a power is real only at a whole exponent, which is not negative."""
    return bool((exponent + 1).is_positive and not exponent.is_negative)


def _powers(expr: Expr, x: Symbol) -> Iterator[Expr]:
    if x in symbols_in(expr) and (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, exp)):
        if expr.is_Pow and not _is_harmless(expr.exp) and x not in symbols_in(expr.exp):
            yield expr
        else:
            for part in expr.args:
                yield from _powers(part, x)


def _factors(base: Expr, x: Symbol) -> Iterator[tuple[Expr, Expr]]:
    """Those in `x`, with their exponents. A square has one sign at both ends, and its root may not."""
    if found := line_of(base, x):
        yield found[0].value, found[1]
    elif not depth(base):
        for part in Mul.make_args(factor(base) if base.is_rational_function(x) else base):
            if x in symbols_in(part) and not isinstance(part, exp):
                yield part.as_base_exp()


def _cancels(integrand: Expr, power: Expr, pole: Pole, x: Symbol) -> bool:
    """Whether the multiplier of `power` has a zero at the pole, and of its order."""
    if not (pole.exponent.is_Integer and -pole.exponent <= _HIGHEST_ORDER):
        return False
    root = found[0].root if (found := line_of(pole.base, x)) else inverted(pole.base, x, "exact")
    if root is None:
        return False
    marker = Dummy()
    multiplier = differentiate(integrand.xreplace({power: marker}), marker)
    for _ in range(-pole.exponent):
        at_root = substitute(multiplier, {x: root})
        if is_undefined(at_root) or not is_zero(at_root):
            return False
        multiplier = differentiate(multiplier, x)
    return True
