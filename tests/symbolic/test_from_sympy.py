import math

import pytest
import sympy as sp

from inventory_sym._core.errors import ComputationError
from inventory_sym._symbolic.output.from_sympy import to_tree
from inventory_sym._syntax.plain.printer import to_plain

a, b, D, t, t1, theta, beta = sp.symbols("a b D t t1 theta beta", positive=True)


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        (D * t1**3 * theta / 6 + D * t1**2 / 2, "D*t1^2/2 + D*theta*t1^3/6"),
        (-t + t1, "t1 - t"),
        (t ** (beta + 1) / (beta + 1), "t^(beta + 1)/(beta + 1)"),
        ((sp.exp(t) - 1) / (a - b) ** 2, "(exp(t) - 1)/(a - b)^2"),
        (sp.sqrt(sp.pi) * sp.erfi(t) / sp.sqrt(theta), "sqrt(pi)*erfi(t)/sqrt(theta)"),
        (sp.E * sp.hyper([a], [b], -t), "exp(1)*hyp1f1(a, b, -t)"),
        (sp.Integral(a * sp.Ei(t), (t, 1, t1)), "integrate(a*Ei(t), t, 1, t1)"),
        (sp.Piecewise((a, t < 1), (-sp.S.Half, True)), "piecewise((a, t < 1), (-1/2, otherwise))"),
        (sp.S.Zero, "0"),
    ],
)
def test_expressions_read_as_an_author_would_write_them(expr, text):
    assert to_plain(to_tree(expr)) == text


def test_small_symbols_order_the_terms():
    assert to_plain(to_tree(theta + a * t**3, small=[theta])) == "a*t^3 + theta"


@pytest.mark.parametrize(
    "expr",
    [(-a) ** 3 / t**b, 1 / (a * (b - t)) - 2 / t**2, (a / b) ** (-beta / 2), sp.Rational(2, 3) ** t, (a**b) ** t - 1],
)
def test_the_text_has_the_value_of_the_expression(expr):
    point = {"a": 1.3, "b": 0.7, "t": 2.1, "beta": 0.4}
    python = to_plain(to_tree(expr)).replace("^", "**")
    expected = expr.subs({symbol: point[symbol.name] for symbol in expr.free_symbols})
    assert eval(python, {"sqrt": math.sqrt}, point) == pytest.approx(float(expected), rel=1e-13)


def test_pi_survives_a_symbol_of_that_name():
    assert to_plain(to_tree(sp.pi * sp.Symbol("pi"))) == "integrate(4/(1 + u^2), u, 0, 1)*pi"


def test_what_no_formula_can_say_is_an_error():
    with pytest.raises(ComputationError, match="cannot express"):
        to_tree(sp.oo)
