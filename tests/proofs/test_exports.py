"""Exported code at singular ends, under cancellation and on borders, against mpmath and arithmetic."""

import math
from functools import cache
from pathlib import Path

import pytest
import sympy
from mpmath import mp, mpf

from benchmarks.runners import RUNNERS
from inventory_sym import ComputationError, load
from inventory_sym._report.export.code import TARGETS
from inventory_sym._symbolic.cases import reading
from tests.report.export.languages import each_language

HERE = Path(__file__).parent
MODEL = """
format = 1
[symbols]
a = { range = [0, inf] }
b = { range = [0, inf] }
T = ""
[[model]]
decisions = ["T"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -a*I(t) - 1" }]
conditions = ["I(T) = 0"]
minimize = "f0"
[model.define]
"""


def model_of(formulas, folder):
    path = folder / "formulas.toml"
    path.write_text(MODEL + "".join(f'f{k} = "{formula}"\n' for k, formula in enumerate(formulas)))
    return load(path).model()


def computed(name, target, calls, folder):
    return RUNNERS[target](load(HERE / f"{name}.toml").model().export(target), calls, folder)


def near(values):
    return pytest.approx(values, rel=1e-9, abs=0)


@each_language
def test_power_demand_that_is_infinite_at_the_upper_limit(target, tmp_path):
    indices = (10, 3, 0.5, 200)
    found = computed("octave-wrong", target, [("Q", [0.5, 300, 400, n, 5, 0.1]) for n in indices], tmp_path)
    assert found[0] == near(200.921131360)
    assert found == near([float(200 * mp.hyp1f1(1 / n, 1 + 1 / n, 0.05)) for n in indices])


@each_language
def test_decay_that_starts_late_with_any_shape(target, tmp_path):
    def order(beta):
        return float(1000 * (0.05 + mp.quad(lambda s: mp.exp(0.3 * s**beta), [0, 0.45])))

    shapes = (1.5, 0.5, 0.1)
    found = computed("octave-error", target, [("Q", [0.5, 200, 1000, 2, 0.3, b, 0.05]) for b in shapes], tmp_path)
    assert found[0] == near(516.772566635)
    assert found == near([order(beta) for beta in shapes])


@each_language
def test_spoilage_at_a_tiny_rate(target, tmp_path):
    found = computed("export-digits", target, [("spoiled", [0.0014, 50, 1e6, 200, r]) for r in (1e-5, 0)], tmp_path)
    assert found == near([9.8000000457e-6, 0])


SINGULAR = {
    "integrate((u - b)^(a - 1), u, b, T)": lambda T, a, b: (T - b) ** a / a,
    "integrate((u - b)^(a - 1)*exp(b - u), u, b, T)": lambda T, a, b: mp.gammainc(a, 0, T - b),
    "integrate((T - u)^(a - 1)*exp(u - T), u, b, T)": lambda T, a, b: mp.gammainc(a, 0, T - b),
    "integrate((u - b)^(a - 1)*(T - u)^(a - 1), u, b, T)": lambda T, a, b: (T - b) ** (2 * a - 1) * mp.beta(a, a),
    "integrate(exp(u/T)/sqrt(T^2 - u^2), u, 0, T)": lambda T, a, b: mp.pi / 2 * (mp.besseli(0, 1) + mp.struvel(0, 1)),
    "integrate(log(T - u)*exp(u - T), u, T - 1, T)": lambda T, a, b: -mp.euler - mp.e1(1),
    "integrate(exp(b - v)*integrate((u - b)^(a - 1)*exp(b - u), u, v, T), v, b, T)": lambda T, a, b: (
        mp.gammainc(a, 0, T - b) - mp.gammainc(a, 0, 2 * (T - b)) / 2**a
    ),
    "integrate((v - b)^(a - 1)*exp(b - v)*integrate((u - b)^(a - 1)*exp(b - u), u, b, v), v, b, T)": lambda T, a, b: (
        mp.gammainc(a, 0, T - b) ** 2 / 2
    ),
}
SINGULAR_AT = [(2, 0.5, 0.7), (1e6 + 1, 0.2, 1e6), (3e-6, 0.1, 1e-6), (2, 2.5, 0)]
CANCELLING = {
    "I(0) - T": lambda T, a, b: (mp.exp(a * T) - 1) / a - T,
    "(exp(a*T) - 1 - a*T)/a^2": lambda T, a, b: (mp.exp(a * T) - 1 - a * T) / a**2,
    "exp(-a*T) - 1 + a*T - (a*T)^2/2": lambda T, a, b: mp.exp(-a * T) - 1 + a * T - (a * T) ** 2 / 2,
    "T/b - log(1 + b*T)/b^2": lambda T, a, b: T / b - mp.log(1 + b * T) / b**2,
    "(1 - exp(-b*T))/b*(exp(a*T) - 1)/a": lambda T, a, b: (1 - mp.exp(-b * T)) / b * (mp.exp(a * T) - 1) / a,
    "(exp(-a*T) - exp(-b*T))/(b - a)": lambda T, a, b: (mp.exp(-a * T) - mp.exp(-b * T)) / (b - a),
    "sqrt(1 + a*T) - 1": lambda T, a, b: mp.sqrt(1 + a * T) - 1,
    "integrate(exp((a - b)*u), u, 0, T) - (1 - exp(-b*T))/b": lambda T, a, b: (
        (mp.exp((a - b) * T) - 1) / (a - b) - (1 - mp.exp(-b * T)) / b
    ),
}
CANCELLING_AT = [(1e-6, 1e-6, 3e-6), (1e6, 1e-6, 1e-6), (1e-6, 2, 1e6), (0.5, 0, 0), (2, 1e-9, 30), (3, 4, 0)]


@cache
def reference(formula, point):
    """A limit is taken by moving each rate by a different hair."""
    T, a, b = map(mpf, point)
    with mp.workdps(30 if formula in SINGULAR else 400):
        hair = 0 if formula in SINGULAR else mpf(10) ** -60
        value = float((SINGULAR | CANCELLING)[formula](T, a + hair, b + 2 * hair))
    return 0 if abs(value) < 1e-55 else value


@each_language
@pytest.mark.parametrize(
    ("formulas", "points"), [(SINGULAR, SINGULAR_AT), (CANCELLING, CANCELLING_AT)], ids=["singular", "cancelling"]
)
def test_each_kind_keeps_nine_digits(formulas, points, target, tmp_path):
    calls = [(f"f{k}", list(point)) for k in range(len(formulas)) for point in points]
    found = RUNNERS[target](model_of(formulas, tmp_path).export(target), calls, tmp_path)
    assert found == near([reference(formula, point) for formula in formulas for point in points])


@each_language
def test_what_cannot_be_computed_is_nan(target, tmp_path):
    formulas = [
        "integrate(exp(u)/(T - u), u, 0, T)",  # diverges
        "integrate(exp(u)/(u - b), u, 0, T)",  # has a pole inside
        "integrate(exp(u)*sqrt(b - u), u, 0, T)",  # is not real
        "exp(T) - exp(T + 1/10^20)",  # cancels, though no symbol is small
    ]
    calls = [(f"f{k}", [2, 0.5, 0.7]) for k in range(len(formulas))]
    found = RUNNERS[target](model_of(formulas, tmp_path).export(target), calls, tmp_path)
    assert [math.isnan(value) for value in found] == [True] * len(formulas)


@each_language
def test_a_root_and_an_empty_stretch_have_values(target, tmp_path):
    formulas = ["exp(a*T) - b", "integrate((u - b)*(T - u), u, b, T)", "integrate(exp(u)/sqrt(u - b), u, b, T)"]
    calls = [("f0", [2, 0.5, math.e]), ("f1", [0.7, 0.5, 0.7]), ("f2", [0.7, 0.5, 0.7])]
    assert RUNNERS[target](model_of(formulas, tmp_path).export(target), calls, tmp_path) == pytest.approx([0, 0, 0])


@each_language
def test_a_fee_on_the_edge_of_a_range(target, tmp_path):
    calls = [(name, [u, 0.3, 100, 1000, 2, 5, 0.3, 0, 150]) for name in ("fee", "cost") for u in (0, 1e-300)]
    spoiled = 1000 * (math.expm1(0.09) / 0.3 - 0.3)
    cost = (100 + (2 / 0.3 + 5) * spoiled) / 0.3
    assert computed("edge-border", target, calls, tmp_path) == near([0, 150, cost, cost + 150])


@each_language
def test_two_conditions_that_share_a_border(target, tmp_path):
    charges = {499: (5, 0), 500: (4.7, 0), 501: (4.7, 200)}
    calls = [(f, [Q, 0.5, 100, 1000, 2, 5, 4.7, 500, 200, 0]) for Q in charges for f in ("price", "truck", "cost")]
    expected = [x for Q, (c, F) in charges.items() for x in (c, F, (100 + F + c * Q + 250) / 0.5)]
    assert computed("shared-border", target, calls, tmp_path) == near(expected)


@each_language
def test_a_corner_and_a_border_that_rounding_misses(target, tmp_path):
    formulas = [
        "piecewise((1, T > a), (0, otherwise)) + piecewise((2, T >= a), (0, otherwise))"
        " + piecewise((4, T < b), (0, otherwise)) + piecewise((8, T <= b), (0, otherwise))",
        "piecewise((1, 100*T > b), (0, otherwise))",
    ]
    points = [(T, a, b) for T in (1, 2) for a in (1, 2) for b in (1, 2)]
    calls = [*(("f0", list(point)) for point in points), ("f1", [0.07, 1, 7])]
    expected = [(t > a) + 2 * (t >= a) + 4 * (t < b) + 8 * (t <= b) for t, a, b in points]
    assert RUNNERS[target](model_of(formulas, tmp_path).export(target), calls, tmp_path) == [*expected, 0]


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("formula", ["erf(T + 17)", "piecewise((1, erf(T + 17) > a), (0, otherwise))"])
def test_an_unknown_function_is_refused(formula, target, tmp_path, monkeypatch):
    monkeypatch.setitem(reading.SYMPY_FUNCTIONS, "erf", sympy.airyai)
    with pytest.raises(ComputationError, match="airyai"):
        model_of([formula], tmp_path).export(target)
