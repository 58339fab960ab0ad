"""The test kit, and its how-to."""

import importlib
import math
import re
import sys
from pathlib import Path

import pytest
from hypothesis import find, given, settings
from scipy.integrate import solve_ivp

from inventory_sym import InputError, load
from inventory_sym.testing import assert_matches, points

HOW_TO = (Path(__file__).parents[1] / "docs" / "how-to" / "testing-kit.md").read_text(encoding="utf-8")
QUICK = settings(max_examples=25, deadline=None, derandomize=True, database=None)
PRODUCTION = """
format = 1
title = "Production with steady decay"

[symbols]
A = "set-up cost"
P = "production rate"
lambda = "demand rate"
theta = { about = "decay rate", range = [0, 1] }
t1 = "end of production"
T = "cycle length"

[[model]]
name = "main"
decisions = ["t1", "T"]
small = ["theta"]
assume = ["lambda <= P", "t1 <= T"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = P - lambda - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -lambda - theta*I(t)" },
]
conditions = ["I(0) = 0", "I(T) = 0"]
minimize = "(A + integrate(I(t), t, 0, T))/T"
"""


@pytest.fixture(scope="module")
def production(tmp_path_factory):
    path = tmp_path_factory.mktemp("kit") / "production.toml"
    path.write_text(PRODUCTION)
    return load(path).model()


@pytest.fixture(scope="module")
def how_to():
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", HOW_TO, re.DOTALL)), names)
    return names


def test_the_how_to_catches_the_printed_formula_with_the_message_that_it_shows(how_to):
    with pytest.raises(AssertionError) as failure:
        how_to["test_as_printed"]()
    message = str(failure.value)
    point = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", message)}
    arguments = [point[name] for name in ("t1", "b1", "alpha", "beta", "C1")]
    assert arguments == [1, 1, 0.5, 1, 1]
    shown = re.search(r"```text\n(.*?)```", HOW_TO, re.DOTALL)[1]
    for text in (message, shown):
        values = list(map(float, re.findall(r"gives +(\S+)", text)))
        assert values == pytest.approx([how_to[name](*arguments) for name in ("as_printed", "corrected")])


def test_the_how_to_passes_the_corrected_formula_in_its_case_alone(how_to):
    how_to["test_corrected"]()
    how_to["test_stock_never_exceeds_its_opening_level"]()
    with pytest.raises(AssertionError):
        assert_matches(how_to["corrected"], how_to["model"], "Hc", order=1)


@pytest.mark.parametrize(
    "wanted",
    [
        lambda p: p["mu1"] < p["t1"] < p["mu2"],
        lambda p: p["mu2"] < p["t1"] < p["T"],
        lambda p: p["t1"] == p["mu1"],
        lambda p: p["theta"] == 0,
        lambda p: p["a2"] > 0 and p["b2"] * p["T"] == pytest.approx(p["a2"], rel=1e-6) != 1,
    ],
)
def test_points_reach_every_case_and_the_edges(wanted):
    search = settings(QUICK, max_examples=1000, phases=["generate"])
    point = find(points(load("singh-sahu").model(), order=1), wanted, settings=search)
    assert 0 <= point["mu1"] <= point["mu2"] <= point["T"] >= point["t1"] >= 0
    assert point["b2"] * point["T"] <= point["a2"]


def test_points_meet_the_ties(production):
    @QUICK
    @given(points(production, edges=False))
    def stock_runs_out_at_the_end(p):
        level = 0
        for span, inflow in (((0, p["t1"]), p["P"] - p["lambda"]), ((p["t1"], p["T"]), -p["lambda"])):
            slope = lambda t, y, inflow=inflow: inflow - p["theta"] * y  # noqa: E731
            level = solve_ivp(slope, span, [level], rtol=1e-10, atol=1e-12).y[0, -1]
        assert level == pytest.approx(0, abs=1e-6)

    stock_runs_out_at_the_end()


def test_values_bounds_and_conditions_are_kept():
    model = load("singh-sahu").example("Example 3")

    @QUICK
    @given(points(model, {"c1": 7}, order=1, within={"a1": (500, 600)}, when=["t1 <= t", "t <= mu2"]))
    def kept(p):
        assert (p["c1"], p["T"]) == (7, 12)
        assert 500 <= p["a1"] <= 600
        assert p["t1"] <= p["t"] <= 5

    kept()


def rising_stock(t, P, lambda_, theta):
    return (P - lambda_) * -math.expm1(-theta * t) / theta


def test_a_division_by_zero_on_an_edge_is_found_unless_edges_are_left_out(production):
    assert_matches(rising_stock, production, "I(t)", when="t <= t1", edges=False, examples=30)
    with pytest.raises(AssertionError, match=r"theta=0\b.*\n.*raises ZeroDivisionError"):
        assert_matches(rising_stock, production, "I(t)", when="t <= t1", examples=5)


@pytest.mark.parametrize("wrong", [lambda A, /: A * (1 + 1e-6), lambda **p: math.nan, lambda A: None])
def test_a_small_error_or_no_number_fails(wrong, production):
    with pytest.raises(AssertionError, match="does not match A exactly"):
        assert_matches(wrong, production, "A")


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda thetta: 0, {}, "theta"),
        (abs, {"when": "t1 = T"}, "only inequalities"),
        (abs, {"when": [True]}, "a condition as text"),
        (abs, {"values": {"P": 1, "lambda": 2}}, "no admissible point"),
        (abs, {"values": {"P": 1}, "within": {"P": (1, 2)}}, "both a value and bounds"),
        (abs, {"within": {"P": (2, 1)}}, "the lower one first"),
        (abs, {"rtol": math.nan}, "finite"),
    ],
)
def test_bad_arguments_are_refused(function, options, message, production):
    with pytest.raises(InputError, match=message):
        assert_matches(function, production, "A", **options)


def test_without_hypothesis_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    monkeypatch.delitem(sys.modules, "inventory_sym.testing")
    with pytest.raises(ModuleNotFoundError, match=r"inventory-sym\[testing\]"):
        importlib.import_module("inventory_sym.testing")
