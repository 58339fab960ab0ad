"""Truncation against SymPy's own series, which is slow but independent."""

import pytest
import sympy
from sympy import Add, S, Symbol, erfi, exp, log, sqrt

from inventory_sym._symbolic.expressions import Small, quad
from inventory_sym._symbolic.series.truncation import NoSeriesError, closed_form, series

p, q = Small("p", positive=True), Small("q", positive=True)
a, x, eps = Symbol("a", positive=True), Symbol("x", real=True), Symbol("eps", positive=True)


@pytest.mark.parametrize(
    "expr",
    [
        (exp(p * a) - 1 - p * a) / p**2,
        (exp(p * a) - exp(q * a)) / (p - q),
        p / (exp(p * a) - 1),
        log(1 + p * a + q) / p,
        sqrt(a + p) * (1 + q) ** a,
        a**p * (1 - p) ** 5,
        erfi(sqrt(p) * a) / sqrt(p),
        (erfi(sqrt(p) * a) - erfi(sqrt(p))) / sqrt(p),
    ],
    ids=str,
)
def test_total_degree_two(expr):
    expected = sympy.series(expr.subs({p: eps * p, q: eps * q}, simultaneous=True), eps, 0, 3).removeO().subs(eps, 1)
    assert sympy.simplify(closed_form(expr, 2) - expected) == 0


def test_a_small_limit_of_integration():
    assert sympy.expand(closed_form(quad(exp(a * x**2), x, S.Zero, p), 3)) == p + a * p**3 / 3


def test_an_absolute_value_follows_its_leading_term():
    assert sympy.expand(closed_form(sympy.Abs(p * a - a), 1)) == a - p * a
    assert sympy.expand(closed_form(sympy.Abs(p**2 - p * a), 2)) == p * a - p**2


def test_a_pole_is_kept():
    assert sympy.expand(Add(*series(exp(p) / p, 0).values())) == 1 / p + 1
    assert sympy.expand(closed_form(exp(p) / p, 1)) == 1 / p + 1 + p / 2


@pytest.mark.parametrize("expr", [log(p), exp(-1 / p), p**a, p ** sympy.Rational(1, 3)], ids=str)
def test_what_has_no_series_is_refused(expr):
    with pytest.raises(NoSeriesError):
        series(expr, 1)
