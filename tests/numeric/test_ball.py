import pytest
from sympy import S, Symbol, exp

from inventory_sym._core.deadline import TimeLimitError, time_limit
from inventory_sym._numeric.ball import enclose
from inventory_sym._symbolic.expressions import quad


def test_a_time_limit_inside_a_quadrature_is_a_time_limit():
    x = Symbol("x", real=True)
    integral = quad(exp(x**2), x, S.Zero, S.One)
    assert float(enclose(integral, {})) == pytest.approx(1.4626517459071816)
    with pytest.raises(TimeLimitError), time_limit(0):
        enclose(integral, {})
