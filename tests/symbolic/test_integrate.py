"""Closed forms against mpmath's quadrature, family by family."""

import mpmath
import pytest
from sympy import Rational, S, Symbol, exp, lambdify, log, sqrt

from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.algebra.tidy import tidy
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.expressions import depth, differentiate, quad, standard_sympy, substitute

x, y = Symbol("x", real=True), Symbol("y", real=True)
a, b, n, low, high = (Symbol(name, positive=True) for name in ("a", "b", "n", "low", "high"))
r = Symbol("r", real=True)
POINT = {a: Rational(3, 10), b: Rational(7, 5), n: Rational(5, 3), r: Rational(-4, 5), low: S.Half, high: S(2)}

CLOSED = [
    (a + b * x) ** 3,
    x**2 * (x - a) ** (n - 1),
    (b * x) ** r * x**n,
    (1 + x**2) / (1 + a * (high - x)),
    x / ((x + a) * (x + b) ** 2),
    1 / (x - 5),
    x**2 * exp(-a * x) * exp(b * x),
    x * exp(a * x) * exp(-a * x),
    b ** (a * x),
    (1 + x) ** 2 * exp(a * x + b * x**2 / 2),
    (1 + x**4) * exp(-b * x**2),
    exp(r * x**2),
    (1 + x + x**n) * exp(a * x**n),
    x * exp(a * (x - a) ** n),
    sqrt(x) * exp(a * x),
    exp(a * x) / (1 + b * x),
    exp(a * x) / x**3,
    exp(a * sqrt(x)),
    exp(a * exp(b * x)),
    1 / (1 + a * exp(-b * x)),
    x ** (n - 1) / (1 + a * x**n),
    x * sqrt(a + b * x**2),
    1 / (9 - x**2),
    x * log(1 + a * x),
    log(x) ** 2 / x,
    x**n * log(x) ** 2,
    ((3 - high) / (3 - x)) ** a * x,
    x * quad(exp(a * y**2 - a * x**2), y, x, high),
    x ** (n - 1) * quad(y * exp(a * y**n - a * x**n), y, x, high),
    quad((1 + y) / (1 + a * (high - y)), y, low, x),
    quad(exp(a * (y - x)), y, x, high),
]
OPEN = [
    1 / (1 + x**2),
    exp(x**2 + x**n),
    x**n * (1 + x) ** a,
    quad(exp(a * y**2 - a * x**2), y, x, high),
    quad(exp(a * y**n - a * x**n), y, x, high),
    x * quad(1 / (1 + y**2), y, low, x),
    quad(1 / (1 + x * y**2), y, low, x),
]


def value(expr):
    return lambdify([], standard_sympy(substitute(expr, POINT)), "mpmath")()


@pytest.mark.parametrize("integrand", CLOSED + OPEN, ids=lambda expr: str(standard_sympy(expr)))
def test_every_form_equals_the_quadrature(integrand):
    integral = quad(integrand, x, low, high)
    expected = value(integral)
    for form in (close(integral), tidy(close(integral)), close(integral, for_floats=True)):
        assert mpmath.almosteq(value(form), expected, 1e-11)
    assert (depth(close(integral)) == 0) == (integrand in CLOSED)


@pytest.mark.parametrize("integrand", [f for f in CLOSED if not depth(f) and not f.has(high)], ids=str)
def test_the_normal_form_proves_the_fundamental_theorem(integrand):
    assert is_zero(differentiate(close(quad(integrand, x, low, high)), high) - substitute(integrand, {x: high}))


@pytest.mark.parametrize("integrand", [exp(a * x), 1 / (1 + a * x), x**r])
def test_floats_get_no_form_that_divides_by_what_may_be_zero(integrand):
    assert depth(close(quad(integrand, x, low, high), for_floats=True)) == 1


def test_a_divergent_integral_gets_no_finite_value():
    assert depth(close(quad(1 / x**2, x, S.Zero, high))) == 1
    assert substitute(close(quad(x**r, x, S.Zero, high)), {r: S(-2)}).has(S.ComplexInfinity)


def test_substitution_captures_no_variable_of_integration():
    inner = quad(a * y * exp(b * y), y, low, high)
    nested = quad(substitute(inner, {b: x}), x, S.Zero, S.One)
    expected = mpmath.quad(lambda u, v: 0.3 * v * mpmath.exp(u * v), [0, 1], [0.5, 2])
    assert mpmath.almosteq(value(nested), expected, 1e-12)
