"""The proof of zero accepts identities, and nothing that is false anywhere it is real."""

import pytest
from sympy import Rational, S, Symbol, erf, erfi, exp, log, pi, sqrt

from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.algebra.normal import is_zero
from inventory_sym._symbolic.expressions import Kummer, quad
from inventory_sym._symbolic.signs.inequality import Inequality
from inventory_sym._symbolic.signs.region import Region

a, b, n, t1, T = (Symbol(name, positive=True) for name in ("a", "b", "n", "t1", "T"))
x, y = Symbol("x", real=True), Symbol("y", real=True)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (a ** (n + 2) / (n + 2) - a ** (n + 2) / 2, -n * a**2 * a**n / (2 * (n + 2))),
        ((a - b) ** (n + 1), a * (a - b) ** n - b * (a - b) ** n),
        ((-b) ** (n + 2), b**2 * (-b) ** n),
        ((a * b + a * T) ** n, a**n * (b + T) ** n),
        (exp(a * (x - y) / 2) ** 2, exp(a * x) / exp(a * y)),
        (exp(n * log(a + b)), (a + b) ** n),
        (log((1 + a * x) / (1 + a * y)), log(1 + a * x) - log(1 + a * y)),
        (log(6 * a + 6 * b), log(2) + log(3) + log(a + b)),
        (log(exp(a) * (1 + b)), a + log(1 + b)),
        (sqrt(a**2 + 2 * a * b + b**2), a + b),
        (1 / (sqrt(a) + sqrt(b)), (sqrt(a) - sqrt(b)) / (a - b)),
        (sqrt(2 * a / (b + T)) * (b + T), sqrt(2 * a * b + 2 * a * T)),
        ((1 + sqrt(a - b)) * (1 - sqrt(a - b)), 1 - a + b),
        (erfi(sqrt(a) * x), 2 * x * sqrt(a / pi) * Kummer(S.Half, Rational(3, 2), a * x**2)),
        (Kummer(1, 2, x), (exp(x) - 1) / x),
        (quad((1 + x) / (1 + x**4), x, a, b), quad(1 / (1 + y**4), y, a, b) - quad(y / (1 + y**4), y, b, a)),
    ],
    ids=str,
)
def test_identities_are_proved(left, right):
    assert is_zero(left - right)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (a**6 / 720, a**6 / 120),
        (sqrt(a**2 - 2 * a * b + b**2), a - b),
        (sqrt(a**2 - 2 * a * b + b**2), b - a),
        ((a - b) ** n, (b - a) ** n),
        ((-b) ** n, b**n),
        (log(-a - b), log(a + b)),
        (log(x - y), log(y - x)),
        (sqrt(x * y), x * sqrt(y / x)),
        (erf(x), erfi(x)),
        (exp(a / 2), exp(a / 3)),
        (quad(1 / (1 + x**4), x, a, b), quad(1 / (1 + x**4), x, b, a)),
    ],
    ids=str,
)
def test_near_identities_are_not(left, right):
    assert not is_zero(left - right)


def test_a_known_sign_settles_a_root():
    assert is_zero(sqrt(T**2 - 2 * T * t1 + t1**2) - (T - t1), Region([Inequality(t1, T, "assume")]).sign)


def test_a_hidden_zero_divisor_proves_nothing():
    with pytest.raises(ComputationError):
        is_zero(a / ((sqrt(b) + 1) * (sqrt(b) - 1) - b + 1))


def test_an_expansion_too_large_is_refused_beforehand():
    with pytest.raises(ComputationError, match="too large"):
        is_zero((a + b + n + t1 + T + x + y) ** 90 - 1)


@pytest.mark.parametrize(
    ("expr", "sign"),
    [
        (a - b * t1, 1),
        (t1 - 2 * T, -1),
        (1 + n * (T - t1), 1),
        (T**2 - t1**2 / 2, 1),
        (T - 2 * t1, None),
        (a - t1, None),
        (1 - exp(-b * T), 1),
        (exp(b * t1) - exp(b * T), -1),
        (exp(b * T) - 1 - b * T, 1),
        (exp(b * T) - 1 - 2 * b * T, None),
        (exp(a * t1) - exp(b * T), None),
        ((T - sqrt(2 * a)) / (2 * a - T**2), -1),
        ((T - sqrt(2 * a)) / (3 * a - T**2), None),
    ],
)
def test_signs_that_follow_from_constraints(expr, sign):
    assert Region([Inequality(t1, T, "assume"), Inequality(T, a / b, "assume")]).sign(expr) == sign
