"""Choosing the piece, and checking the point."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

from inventory_sym._core.errors import InputError
from inventory_sym._numeric.describe import describe
from inventory_sym._numeric.evaluate import bind, case_values, evaluate, evaluate_digits, evaluate_many, standing
from inventory_sym._optimise.roots import find_root
from inventory_sym._paper.formulas import read_formula

POINT = {"P": 30, "D": 10, "q": Fraction(3, 10), "theta": 0.5, "t1": 1, "T": 2}


@pytest.fixture(scope="module")
def production(small_model):
    return small_model(
        "t1 T",
        "P D q",
        ranges={"theta": [0, 1]},
        small=["theta"],
        assume=["t1 <= T"],
        phases=[
            {"from": "0", "to": "t1", "ode": "I'(t) = P - D - theta*I(t)"},
            {"from": "t1", "to": "T", "ode": "I'(t) = -D - theta*I(t)"},
        ],
        conditions=["I(0) = 0", "I(T) = 0"],
        define={"S": "I(t1)", "price": "piecewise((5, 3*t1 < q), (4, otherwise))", "rate": "1/(T - t1)"},
        minimize="price/T",
    )


def value(derivation, text, changes=(), function=evaluate, **options):
    return function(derivation, read_formula(derivation.model, text, "test"), POINT | dict(changes), **options)


def test_orders_and_the_limit_of_no_decay(production):
    assert value(production, "I(t)", {"t": 0.5}) == pytest.approx(-40 * np.expm1(-0.25), rel=1e-12)
    assert value(production, "I(t)", {"t": 0.5}, order=1) == pytest.approx(10 - 1.25, rel=1e-12)
    assert value(production, "I(t)", {"t": 0.5, "theta": 0}) == pytest.approx(10, rel=1e-12)


def test_digits(production):
    found = value(production, "I(t)", {"t": 0.5}, evaluate_digits, digits=60)
    with mpmath.workdps(70):
        assert abs(found + 40 * mpmath.expm1(-0.25)) < 1e-59


@pytest.mark.parametrize(("t1", "price"), [(0.1, 4), (Fraction(1, 10), 4), (0.3 / 3, 4), (0.09999999999, 5), (0.2, 4)])
def test_strictness_decides_a_border(production, t1, price):
    assert value(production, "price", {"t1": t1}) == price


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"t": 0.5, "theta": 2}, r"theta = 2 is outside its range \[0, 1\]"),
        ({"t": 0.5, "t1": 3}, "needs t1 <= T, which fails at T = 2, t1 = 3"),
        ({"t": 5}, "needs t <= T"),
        ({"t": 0.5, "D": float("nan")}, "D is not a finite number"),
        ({}, "no value is given for t$"),
    ],
)
def test_an_inadmissible_point_is_refused(production, changes, message):
    with pytest.raises(InputError, match=message):
        value(production, "I(t)", changes)


def test_only_symbols_that_matter_need_values(production):
    assert evaluate(production, read_formula(production.model, "2*D", "test"), {"D": 4}) == 8
    with pytest.raises(InputError, match="no value is given for t1"):
        evaluate(production, read_formula(production.model, "price", "test"), {"q": 1})


def test_outside_the_assumptions_the_nearest_piece_serves(production):
    assert value(production, "price*T", {"t1": 3}, outside=True) == 8
    where = standing(production, POINT | {"t1": 3})
    assert [describe(constraint, production.model) for constraint in where.broken] == ["t1 <= T"]


def test_ties_are_measured_and_not_enforced(production):
    without_decay = POINT | {"theta": 0}
    assert [abs(tie) for tie in standing(production, without_decay).ties] == pytest.approx([10])
    assert standing(production, without_decay | {"T": 3}).ties == pytest.approx([0], abs=1e-12)


def test_a_quantity_without_a_value_is_left_out(production):
    assert set(case_values(production, 0, bind(production, POINT), "exact")) == {"t1", "T", "S", "price", "rate"}
    assert set(case_values(production, 0, bind(production, POINT | {"T": 1}), "exact")) == {"t1", "T", "S", "price"}


def test_many_points_agree_with_single_ones(production):
    times = np.array([-1, 0, 0.5, 1, 1.5, 2, 3, np.nan])
    expected = [value(production, "I(t)", {"t": t}) if 0 <= t <= 2 else np.nan for t in times]
    assert value(production, "I(t)", {"t": times}, evaluate_many) == pytest.approx(expected, rel=1e-10, nan_ok=True)


def test_roots_with_and_without_ties_and_assumptions(production):
    def root(*texts, **options):
        nodes = [read_formula(production.model, text, "test") for text in texts]
        return find_root(production, nodes, POINT | {"theta": 0}, {"t1": 1, "T": 2}, **options)

    assert root("T^2 - 81") == pytest.approx({"t1": 3, "T": 9}, rel=1e-12)
    assert root("T^2 - 81", "t1 - 10", ties=False) is None
    assert root("T^2 - 81", "t1 - 10", ties=False, outside=True) == pytest.approx({"t1": 10, "T": 9}, rel=1e-12)
    assert root("T^2 + 1") is None
    assert root("1/T") is None
    assert root("price*t1 - 0.25") == pytest.approx({"t1": 0.05, "T": 0.15}, rel=1e-12)


def test_an_integral_is_never_taken_across_a_pole(small_model):
    model = small_model("T", "m", define={"care": "integrate(1/(m - t)^2, t, 0, T)"}, minimize="care")
    assert value(model, "care", {"m": 3}) == pytest.approx(1 - 1 / 3, rel=1e-12)
    with pytest.raises(InputError, match="needs 0 <= m - T"):
        value(model, "care", {"m": 1})
    removable = "integrate((t^2 - m^2)/(t - m), t, 0, T)"
    assert value(model, removable, {"m": 3}) == pytest.approx(2 + 2 * 3, rel=1e-10)


def test_the_root_of_a_square_is_its_size(production):
    assert [value(production, "sqrt((T - 3*t1)^2)", {"T": end}) for end in (2, 5)] == [1, 2]


def test_the_stock_at_a_given_time(production):
    assert value(production, "I(0.5)") == pytest.approx(-40 * np.expm1(-0.25), rel=1e-12)
    with pytest.raises(InputError, match="needs 3 <= T"):
        value(production, "I(3)")
