"""Conditions that are not linear: times that are formulas, thresholds, and the time at which a stock runs out."""

import json
from itertools import pairwise
from math import exp, log
from random import Random

import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from sympy import Rational, symbols, sympify

import inventory_sym
from benchmarks.generated.run import results
from inventory_sym._core.errors import InputError
from inventory_sym._direct.evaluator import Evaluator
from inventory_sym._paper.load import read_paper
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.signs.inequality import Inequality
from inventory_sym._symbolic.signs.region import Region
from inventory_sym._syntax.tree import Name

NAMES = ["A", "D", "M", "Q", "T", "b", "d", "k", "m", "n", "q", "r", "theta"]


def text(phases, condition, define, assume=(), equation=""):
    listed = ", ".join(f'{{ from = "{a}", to = "{b}", ode = "I\'(t) = {slope}" }}' for a, b, slope in phases)
    return f"""
        format = 1
        symbols = {{ {", ".join(f'{name} = ""' for name in NAMES)} }}
        [[model]]
        decisions = ["T"]
        small = ["theta"]
        assume = {json.dumps(assume)}
        phases = [{listed}]
        conditions = ["{condition}"]
        minimize = "(A + H)/T"
        define = {{ {", ".join(f'{name} = "{body}"' for name, body in define.items())} }}
        {equation}
    """


@pytest.fixture
def load(tmp_path):
    def loaded(*parts, **options):
        (tmp_path / "paper.toml").write_text(text(*parts, **options))
        return inventory_sym.load(tmp_path / "paper.toml")

    return loaded


def claim(of, printed, when=None):
    when = f'when = "{when}"' if when else ""
    return f'[[equation]]\nlabel = "1"\nof = "{of}"\nprinted = "{printed}"\norder = "exact"\n{when}'


EPQ = [("0", "t_p", "r - d"), ("t_p", "T", "-d")]
TIMES = {"t_p": "d*T/r", "t_1": "M/(r - d)", "t_2": "T - M/d", "H": "integrate(I(t), t, t_1, t_2)"}


@pytest.mark.parametrize("assume", [["0 <= t_1 <= t_p <= t_2 <= T"], ["d < r", "t_1 <= t_2"]])
def test_times_that_are_formulas_are_ordered_by_assume(load, assume):
    triangle = claim("H", "(t_2 - t_1)*((r - d)*t_p - M)/2")
    assert load(EPQ, "I(0) = -M", TIMES, assume, triangle).check().verdicts == {"1": "agrees"}


def test_times_that_are_powers_are_ordered_by_assume(load):
    rate = "D/n*(t/T)^(1/n - 1)"
    times = {"t_p": "T/k^n", "t_1": "M^n*T/((k - 1)*D*T)^n", "t_2": "(D*T - M)^n*T/(D*T)^n"}
    phases = [("0", "t_p", f"(k - 1)*{rate}"), ("t_p", "T", f"-{rate}")]
    paper = load(phases, "I(0) = -M", TIMES | times, ["1 <= k", "0 <= t_1 <= t_p <= t_2 <= T"], claim("I(t_1)", "0"))
    assert paper.check().verdicts == {"1": "agrees"}


@pytest.mark.parametrize(
    ("held", "doubt"),
    [
        ("integrate(I(t), t, t_1, T)", "t_1 may lie (before 0|after T)"),
        ("integrate(I(t), t, 0, t_2)", "t_2 may lie before 0; put t_2 >= 0 in `assume`"),
        ("I(M/d)", "M/d may lie after T; put M/d <= T in `assume`"),
    ],
)
def test_the_time_in_doubt_is_named(load, held, doubt):
    with pytest.raises(InputError, match=doubt):
        load(EPQ, "I(0) = -M", TIMES | {"H": held}).model().derive()


@pytest.mark.parametrize(
    ("slope", "threshold"),
    [
        ("-theta*I(t) - D", "log(1 + theta*q/D)/theta"),
        ("-(theta + b)*I(t) - D", "(log(D + (theta + b)*q) - log(D))/(theta + b)"),
        ("-D - b*t", "(sqrt(D^2 + 2*b*q) - D)/b"),
        ("-D*n*t^(n - 1)", "(q/D)^(1/n)"),
    ],
)
def test_a_threshold_decides_the_price(load, slope, threshold):
    def verdict(price, when):
        define = {"H": "piecewise((r, I(0) < q), (d, otherwise))"}
        return load([("0", "T", slope)], "I(T) = 0", define, equation=claim("H", price, when)).check().verdicts["1"]

    assert verdict("d", f"T >= {threshold}") == "agrees"
    assert verdict("r", f"T < {threshold}") == "agrees"
    assert verdict("d", f"T >= {threshold}/2") == "disagrees"


def test_no_sign_is_guessed():
    """Whatever is proved from some of these comparisons holds at random points that meet them."""
    variables = symbols("T M r d", positive=True)
    times = "0, T, M/(r - d), T - M/d, d*T/r, log(1 + r*M/d)/r, (exp(r*T) - 1)*d/r, M, sqrt(M/d), (M/d)^(1/r), d*T^r"
    times = sympify(times, {symbol.name: symbol for symbol in variables})
    random, proved = Random(1), 0
    points = [{symbol: Rational(random.randint(1, 300), 97) for symbol in variables} for _ in range(40)]
    values = [{time: float(sympify(time).xreplace(point).evalf()) for time in times} for point in points]
    for _ in range(10):
        pairs = [random.sample(times, 2) for _ in range(2)]
        region = Region(Inequality(*map(sympify, pair), "assume") for pair in pairs)
        inside = [value for value in values if all(value[a] < value[b] for a, b in pairs)]
        for a, b in (random.sample(times, 2) for _ in range(6) if inside):
            if sign := region.sign(sympify(b - a)):
                proved += 1
                assert all(sign * (value[b] - value[a]) > 0 for value in inside), (pairs, a, b)
    assert proved > 3


GIVEN = {"A": 1, "D": 10, "b": 3, "m": 2, "n": 1.5, "theta": 0.4, "q": 1}
SLOPES = {
    "-theta*I(t) - D": lambda t, level: -0.4 * level - 10,
    "-D - b*t": lambda t, level: -10 - 3 * t,
    "-D*exp(theta*t)": lambda t, level: -10 * exp(0.4 * t),
    "-D*t^n": lambda t, level: -10 * t**1.5,
    "D - 9*b*t": lambda t, level: 10 - 27 * t,
}


@pytest.mark.parametrize("slope", SLOPES)
def test_the_stock_above_a_level_finds_its_break_point(load, slope):
    parts = [("0", "T", slope)], "I(0) = Q", {"H": "integrate(max(I(t) - q, 0), t, 0, T)"}
    model, stated = load(*parts).model(), next(iter(read_paper(text(*parts)).models.values()))
    cases = Derivation(stated).cases
    for opening, end in [(0.5, 1.5), (4, 0.1), (4, 1.5)]:
        path = solve_ivp(SLOPES[slope], (0, end), [opening], "DOP853", dense_output=True, rtol=1e-12, atol=1e-12).sol
        grid = [end * i / 50 for i in range(51)]
        gaps = [(a, b) for a, b in pairwise(grid) if (path(a)[0] - 1) * (path(b)[0] - 1) < 0]
        roots = [brentq(lambda t, path=path: path(t)[0] - 1, *gap) for gap in gaps]
        expected = quad(lambda t, path=path: max(path(t)[0] - 1, 0), 0, end, points=roots or None)[0]
        point = GIVEN | {"Q": opening, "T": end}
        assert model.evaluate("H", point) == pytest.approx(expected, rel=1e-8)
        assert Evaluator(stated, point).number(Name("H")) == pytest.approx(expected, rel=1e-6)
        assert sum(all(holds(c.slack, point) for c in case.constraints) for case in cases) == 1


def holds(slack, point):
    closed = close(slack)
    return closed.xreplace({symbol: point[symbol.name] for symbol in closed.free_symbols}) > 0


def test_a_stock_with_no_closed_form_runs_out_where_its_condition_says(load):
    define = {"H": "integrate(abs(I(t)), t, 0, T)"}
    equation = claim("H", "integrate(I(t), t, 0, M) - integrate(I(t), t, M, T)")
    paper = load([("0", "T", "-theta*t*I(t) - D")], "I(M) = 0", define, ["M <= T"], equation)
    assert paper.check().verdicts == {"1": "agrees"}


def test_a_break_point_has_its_limit_without_decay(load):
    model = load([("0", "T", "-theta*I(t) - D")], "I(0) = Q", {"H": "integrate(max(I(t), 0), t, 0, T)"}).model()
    point = {"D": 10, "Q": 4, "T": 1}
    assert model.evaluate("H", point | {"theta": 0}) == pytest.approx(0.8)
    assert model.evaluate("H", point | {"theta": 0.1}) == pytest.approx(40 - 1000 * log(1.04))
    assert model.evaluate("H", point | {"theta": 0.1}, order=1) == pytest.approx(0.8 - 0.1 * 64 / 300)


def test_generated_papers_come_out():
    found = list(results([5], ["eval", "verdicts"], kinds=["overflow"]))
    assert {result.outcome for result in found} == {"passed"}


def test_a_break_point_with_no_closed_form_is_refused(load):
    paper = load([("0", "T", "-theta*t*I(t) - D")], "I(0) = Q", {"H": "integrate(max(I(t), 0), t, 0, T)"})
    with pytest.raises(InputError, match="has no closed form; make that time a decision"):
        paper.model().derive()
