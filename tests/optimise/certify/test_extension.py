"""Enclosures of integrals, against mpmath's quadrature and closed forms."""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import arb
from sympy import Rational, S, Symbol, exp, symbols

from inventory_sym._numeric.intervals.extension import Compiler, IntervalExtension
from inventory_sym._numeric.intervals.interval import Interval
from inventory_sym._numeric.intervals.separate import separated
from inventory_sym._symbolic.expressions import quad

pytestmark = pytest.mark.usefixtures("precision")

x, k, b = symbols("x k b", positive=True)
u, v = Symbol("u", real=True), Symbol("v", real=True)
STOCK = quad(quad(exp(k * (u - v)), u, v, x), v, S.Zero, x)


def enclosure(expr, parameters=None, **spans):
    variables = [Symbol(name, positive=True) for name in spans]
    formula = IntervalExtension(
        Compiler(parameters or {}), [separated(expr, dict.fromkeys(variables, S.Zero))], variables
    )
    return formula(*(Interval.between(*span) for span in spans.values()))[0]


def assert_sharp(found, value, accuracy=1e-13):
    low, high = found.floats()
    assert low <= value <= high
    assert high - low <= accuracy * abs(value)


@pytest.mark.parametrize("end", [0.01, 1, 7.5, 30])
def test_a_double_integral_with_a_gaussian(end):
    integral = quad(quad(exp((u**2 - v**2) / 5), u, v, x), v, S.Zero, x)
    with mpmath.workdps(30):
        end_value = mpmath.mpf(end) ** 2 / 5
        value = mpmath.mpf(end) ** 2 / 2 * mpmath.hyp2f2(1, 1, 1.5, 2, end_value)
    assert_sharp(enclosure(integral, x=(end, end)), value)


@pytest.mark.parametrize("shape", [Fraction(1, 5), Fraction(2, 5), Fraction(1), Fraction(5, 2)])
def test_a_weibull_rate_from_zero(shape):
    integral = quad(b * u ** (b - 1) * exp(u**b), u, S.Zero, x)
    with mpmath.workdps(30):
        value = mpmath.expm1(mpmath.mpf(3) ** (mpmath.mpf(shape.numerator) / shape.denominator))
    assert_sharp(enclosure(integral, {b: shape}, x=(3, 3)), value)


def test_an_integral_that_ends_at_the_zero_of_a_power():
    integral = quad(exp(u ** Rational(1, 2)), u, Rational(1, 10), x)
    with mpmath.workdps(30):
        value = -mpmath.quad(lambda s: 2 * s * mpmath.exp(s), [0, mpmath.sqrt(mpmath.mpf(1) / 10)])
    assert_sharp(enclosure(integral, x=(0, 0)), value)


def test_no_decay_gives_the_limit():
    assert_sharp(enclosure(STOCK, {k: Fraction(0)}, x=(3, 3)), 4.5)


def test_a_decision_inside_an_integrand_may_start_at_zero():
    low, high = enclosure(STOCK, x=(2, 2), k=(0, 0.01)).floats()
    assert 1.9 < low <= 2
    assert (math.expm1(0.02) - 0.02) / 1e-4 <= high < 2.1


def test_an_endless_limit_keeps_a_sharp_lower_bound():
    low, high = enclosure(STOCK, {k: Fraction(1)}, x=(2, math.inf)).floats()
    assert (low, high) == (pytest.approx(math.exp(2) - 3, rel=1e-14), math.inf)


def test_far_past_its_table_an_integral_is_still_enclosed():
    found = enclosure(quad(exp(u**2), u, S.Zero, x), x=(1e4, 1e4))
    assert 100 < found.low.log() < 1e8 - math.log(2e4) < found.high.log()


@pytest.mark.parametrize("integrand", [exp(u) / u, exp(u) / (u - 1), exp(u) * (u - 1) ** Rational(1, 2)])
def test_an_integral_that_diverges_or_is_not_real_has_no_finite_enclosure(integrand):
    assert enclosure(quad(integrand, u, S.Zero, x), x=(2, 2)).floats()[1] == math.inf


@pytest.mark.parametrize("end", [0.3, 1, 2.5, 9])
def test_the_remainder_is_accounted_for_beyond_the_digits_of_floats(end):
    found = enclosure(quad(exp(-(u**2)), u, S.Zero, x) + quad(1 / (1 + u**2), u, S.Zero, x), x=(end, end))
    assert found.low < arb.pi().sqrt() / 2 * arb(end).erf() + arb(end).atan() < found.high
    assert found.high - found.low < 1e-18
