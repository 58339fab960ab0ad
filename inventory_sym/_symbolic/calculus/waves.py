"""Antiderivatives of seasonal terms: a polynomial times an exponential times sines and cosines of linear angles."""

from __future__ import annotations

from sympy import Add, Expr, S, Symbol, cos, exp, sin

from inventory_sym._core.deadline import check_deadline
from inventory_sym._symbolic.calculus.terms import Kernel, collected
from inventory_sym._symbolic.expressions import differentiate, symbols_in

Waves = dict[tuple[Expr, bool], Expr]
"""A sum of waves: the coefficient of each, by its angle and whether it is the sine."""


def waves_of(product: Kernel, x: Symbol) -> Waves | None:
    """A product of sines and cosines as a sum of them. `None` if it is another, or an angle is not linear in `x`."""
    if not product or not all(_is_wave(base, x) and n.is_Integer and n > 0 for base, n in product):
        return None
    first, *others = (base for base, n in sorted(product, key=str) for _ in range(n))
    waves: Waves = {(first.args[0], isinstance(first, sin)): S.One}
    for factor in others:
        check_deadline()
        angle, is_sine = factor.args[0], isinstance(factor, sin)
        parts = []
        for (old, was_sine), size in waves.items():
            parts.append((((old + angle).expand(), was_sine != is_sine), size / (-2 if was_sine and is_sine else 2)))
            parts.append((((old - angle).expand(), was_sine != is_sine), size / (-2 if is_sine > was_sine else 2)))
        waves = collected(parts)
    return waves


def _is_wave(call: Expr, x: Symbol) -> bool:
    return isinstance(call, sin | cos) and x not in symbols_in(differentiate(call.args[0], x))


def wave_antiderivative(kernel: Kernel, angle: Expr, is_sine: bool, x: Symbol) -> Expr | None:
    """Of the kernel times a wave whose angle moves, by parts; `None` unless the kernel is x^n*exp(k*x)."""
    powers = dict(kernel)
    growth, n = powers.pop(S.Exp1, S.Zero), powers.pop(x, S.Zero)
    k, w = differentiate(growth, x), differentiate(angle, x)
    if powers or x in symbols_in(k) or not (n.is_Integer and n >= 0):
        return None
    a, b = (S.Zero, S.One) if is_sine else (S.One, S.Zero)
    scale, terms = S.One, []
    for power in range(n, -1, -1):
        check_deadline()
        a, b, scale = (k * a - w * b).expand(), (w * a + k * b).expand(), scale / (k**2 + w**2)
        terms.append(scale * x**power * exp(growth) * (a * cos(angle) + b * sin(angle)))
        scale *= -power
    return Add(*terms)
