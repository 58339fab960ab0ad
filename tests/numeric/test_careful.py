"""Single expressions, against mpmath and against limits known by hand."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from sympy import Ei, Rational, S, erf, erfi, exp, log, pi, sqrt, symbols

from inventory_sym._core.errors import ComputationError
from inventory_sym._numeric.careful import digits_of, value_of
from inventory_sym._numeric.floats import FloatFunction
from inventory_sym._numeric.program import compile_program
from inventory_sym._symbolic.expressions import Kummer, quad

a, b, g, x, y, t, u = symbols("a b g x y t u", real=True)
ZERO = S.Zero
TINY = Fraction(1, 10**9)


def weibull_spoilage():
    """With unit demand: the decay rate times the stock, and by conservation the first stock less the demand."""
    stock = exp(-a * (t - g) ** b) * quad(exp(a * (u - g) ** b), u, t, x)
    return quad(a * b * (t - g) ** (b - 1) * stock, t, g, x)


@pytest.mark.parametrize("shape", ["0.2", "0.5", "1", "2.5"])
def test_a_singular_end_loses_no_digits_where_it_is_shifted(shape):
    with mpmath.workdps(30):
        beta, span = mpmath.mpf(shape), mpmath.mpf("2.9")
        expected = span * (mpmath.hyp1f1(1 / beta, 1 + 1 / beta, span**beta / 2) - 1)
    point = {a: 0.5, b: Fraction(shape), g: 0.1, x: 3}
    assert value_of(weibull_spoilage(), point) == pytest.approx(float(expected), rel=1e-11)
    [plain] = FloatFunction(compile_program([weibull_spoilage()], list(point)))(*point.values())
    assert plain == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize(
    ("expr", "point", "expected"),
    [
        ((exp(a * x) - 1 - a * x) / a**2, {a: 0, x: 3}, 4.5),
        ((exp(a * x) - 1 - a * x) / a**2, {a: TINY, x: 3}, 4.5 + 4.5e-9),
        ((exp(a * x) - exp(b * x)) / (a - b), {a: 0.1, b: Fraction(1, 10), x: 10}, 10 * np.e),
        ((exp(a * x) - exp(3 * b * x)) / (a - 3 * b), {a: 0.3, b: 0.1, x: 1}, np.exp(0.3)),
        (((exp(a) - 1) / a - (exp(b) - 1) / b) / (a - b), {a: 0, b: 0}, 0.5),
        (log(1 + a * x) / a * (-g) ** b, {a: 0, x: 2, g: 0.5, b: 3}, -0.25),
        (x * log(x), {x: 0}, 0),
        ((quad(exp(a * u**2), u, ZERO, x) - x) / a, {a: 0, x: 3}, 9),
        (quad((exp(a * u) - 1) / a, u, ZERO, x), {a: 0, x: 3}, 4.5),
        (quad(u ** (b - 1), u, ZERO, x), {b: 0.01, x: 1}, 100),
        (quad(u ** (b - 1), u, x, ZERO), {b: 0.5, x: 0}, 0),
        (quad((x - u) ** (b - 1), u, g, x), {b: 0.25, g: 1.1, x: 17.1}, 8),
        (exp(-a * x) * quad(exp(a * u), u, ZERO, x), {a: 2, x: 1000}, 0.5),
        (quad(exp(a * u), u, ZERO, x) - (exp(a * x) - 1) / a, {a: 2, x: 1}, 0),
        (x - y, {x: 1 + TINY, y: 1}, 1e-9),
        (x ** Rational(1, 3) * pi, {x: 8}, 2 * np.pi),
    ],
    ids=str,
)
def test_limits_cancellation_and_overflow(expr, point, expected):
    assert value_of(expr, point) == pytest.approx(expected, rel=1e-10, abs=0)
    assert float(digits_of(expr, point, 20)) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    "expr",
    [
        (exp(a * x) - 1 - a * x - (a * x) ** 2 / 2) / a**3,
        quad(quad(u * exp(a * (u - t)), u, t, x), t, ZERO, x) / 2,
        quad(u * (exp(a * u) - 1) / a, u, ZERO, x) / 2,
    ],
)
def test_a_limit_has_all_its_digits(expr):
    value = digits_of(expr, {a: 0, x: 1}, 60)
    with mpmath.workdps(70):
        assert abs(6 * value - 1) < 1e-60


def test_two_error_functions_that_agree_to_hundreds_of_digits():
    with mpmath.workdps(30):
        expected = mpmath.exp(1600) * (mpmath.erfc(40) - mpmath.erfc(41))
    assert value_of(exp(y**2) * (erf(x) - erf(y)), {x: 41, y: 40}) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize(
    ("expr", "point", "reason"),
    [
        (1 / x, {x: 0}, "pole"),
        (1 / (a - 3 * b), {a: 0.3, b: 0.1}, "pole"),
        (log(x), {x: 0}, "pole"),
        ((-g) ** b, {g: 0.4, b: 1.5}, "not a finite real"),
        (sqrt(x), {x: -1}, "not a finite real"),
        (a / (a + b), {a: 0, b: 0}, "direction"),
        (quad(u ** (b - 1), u, ZERO, x), {b: 0, x: 1}, "diverges"),
        (quad(u ** (b - 1), u, ZERO, x), {b: -0.5, x: 1}, "diverges"),
        (quad(1 / (u - g) ** 2, u, ZERO, x), {g: 0.3, x: 1}, "diverges"),
        (quad(1 / (u - g), u, ZERO, x), {g: 0.5, x: 1}, "not a finite"),
        (exp(x), {x: 1000}, "too large"),
    ],
    ids=str,
)
def test_what_has_no_value_is_an_error(expr, point, reason):
    with pytest.raises(ComputationError, match=reason):
        value_of(expr, point)


def test_special_functions_and_nested_integrals_to_many_digits():
    nested = quad(exp(-a * t**2) * quad(u * exp(a * u**2), u, t, x), t, ZERO, x)
    special = erfi(x) + Ei(x) + Kummer(a, 1 + a, -x)
    point = {a: Fraction(1, 5), x: Fraction(3, 2)}
    with mpmath.workdps(90):
        rate, end = mpmath.mpf(1) / 5, mpmath.mpf(3) / 2
        references = {
            nested: mpmath.quad(lambda s: mpmath.expm1(rate * (end**2 - s**2)) / (2 * rate), [0, end]),
            special: mpmath.erfi(end) + mpmath.ei(end) + mpmath.hyp1f1(rate, 1 + rate, -end),
        }
    for expr, expected in references.items():
        assert value_of(expr, point) == pytest.approx(float(expected), rel=1e-11)
        value = digits_of(expr, point, 80)
        with mpmath.workdps(90):
            assert abs(value / expected - 1) < 1e-80


def test_a_program_shares_work_and_runs_on_arrays():
    program = compile_program([quad(exp(a * u), u, ZERO, x), quad(u * exp(a * u), u, ZERO, x), a], [a, x])
    [group] = [step for step in program.steps if step.body]
    assert [step.operation for step in group.body.steps].count("exp") == 1
    ends = np.linspace(0, 30, 1001)
    first, second, constant = FloatFunction(program)(1.0, ends)
    assert first == pytest.approx(np.expm1(ends), rel=1e-11)
    assert second == pytest.approx((ends - 1) * np.exp(ends) + 1, rel=1e-11)
    assert constant.shape == ends.shape
