"""Verdicts on small papers whose right formulas come from the textbooks."""

import json
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from inventory_sym._audit import verdicts as module
from inventory_sym._audit.verdicts import check_equations
from inventory_sym._core.errors import InputError
from inventory_sym._paper.load import read_paper
from inventory_sym._syntax.plain.printer import to_plain

MODELS = """
format = 1
title = "test"
[symbols]
A = ""
D = ""
P = ""
h = ""
s = ""
m = ""
theta = { about = "", range = [0, 1] }
t1 = ""
T = ""

[[model]]
name = "backlog"
decisions = ["t1", "T"]
small = ["theta"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = -theta*I(t) - R(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -R(t)" },
]
conditions = ["I(t1) = 0"]
minimize = "cost"
[model.define]
"R(t)" = "D"
S = "I(0)"
held = "integrate(I(t), t, 0, t1)"
cost = "(A + h*held - s*integrate(I(t), t, t1, T))/T"

[[model]]
name = "ramp"
extends = "backlog"
define = { "R(t)" = "D*min(t, m)" }

[[model]]
name = "ageing"
extends = "backlog"
phases = [
  { from = "0", to = "t1", ode = "I'(t) = -theta*t*I(t) - D" },
  { from = "t1", to = "T", ode = "I'(t) = -D" },
]

[[model]]
name = "production"
decisions = ["t1", "T"]
small = ["theta"]
assume = ["D <= P"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = P - D - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -D - theta*I(t)" },
]
conditions = ["I(0) = 0", "I(T) = 0"]
minimize = "cost"
define = { cost = "(A + h*integrate(I(t), t, 0, T))/T" }

[[model]]
name = "growing"
extends = "production"
assume = ["1 <= P"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = (P - 1)*(D + s*t) - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -(D + s*t) - theta*I(t)" },
]

[[model]]
name = "delivery"
extends = "backlog"
phases = [
  { from = "0", to = "t1", ode = "I'(t) = -D", condition = "I(0) = 0" },
  { from = "t1", to = "T", ode = "I'(t) = -D", condition = "I(T) = 0" },
]
conditions = []

[[model]]
name = "plain"
decisions = ["T"]
small = ["theta"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -theta*I(t) - D" }]
conditions = ["I(T) = 0"]
minimize = "cost"
define = { Q = "I(0)", cost = "(A + h*integrate(I(t), t, 0, T))/T" }

[[model]]
name = "short"
extends = "plain"
small = ["T"]

[[model]]
name = "discounted"
extends = "plain"
define = { cost = "(A + h*D*T)/(1 - exp(-m*T))" }
"""
PLAIN_SLOPE = {"model": "plain", "of": "diff(cost, T)", "up_to_factor": True}
SHORT_SLOPE = {**PLAIN_SLOPE, "model": "short"}
CYCLE = {"model": "plain", "of": "T", "optimum": True, "order": 0}
STOCK = {"of": "I(t)", "when": "t <= t1"}
SLOPE = {"of": "diff(cost, t1)", "up_to_factor": True}
LATE = {"model": "production", "of": "I(t)", "when": "t >= t1"}
AGED = "exp(-theta*t^2/2)*D"


def check(*equations, **options):
    entries = (
        f'[[equation]]\nlabel = "{i}"\n' + "".join(f"{key} = {json.dumps(value)}\n" for key, value in equation.items())
        for i, equation in enumerate(equations, 1)
    )
    return check_equations(read_paper(MODELS + "".join(entries)), **options)


RIGHT = [
    {**STOCK, "printed": "D*(t1 - t) + theta*D*(t1 - t)^2/2"},
    {**STOCK, "printed": "D*(t1 - t) + theta*D*(t1 - t)^2/2 + 17*theta^2"},
    {**STOCK, "printed": "D/theta*(exp(theta*(t1 - t)) - 1)"},
    {**STOCK, "printed": "D/theta*(exp(theta*(t1 - t)) - 1)", "order": "exact"},
    {**STOCK, "printed": "(S + D/theta)*exp(-theta*t) - D/theta", "order": "exact"},
    {**STOCK, "printed": "D*(t1 - t)", "order": 0},
    {"of": "I(t)", "when": "t = 0", "printed": "S"},
    {
        "model": "ageing",
        "of": "held",
        "printed": "D*integrate(exp(theta*u^2/2)*integrate(exp(-theta*v^2/2), v, 0, u), u, 0, t1)",
        "order": "exact",
    },
    {"of": "S", "when": "theta = 0", "printed": "D*t1", "order": "exact"},
    {**STOCK, "model": "ageing", "printed": AGED + "*integrate(exp(theta*u^2/2), u, t, t1)", "order": "exact"},
    {
        **STOCK,
        "model": "ageing",
        "printed": AGED + "*sqrt(pi/(2*theta))*(erfi(t1*sqrt(theta/2)) - erfi(t*sqrt(theta/2)))",
    },
    {"model": "ramp", "of": "S", "printed": "piecewise((D*t1^2/2, t1 <= m), (D*m*(t1 - m/2), otherwise))", "order": 0},
    {**SLOPE, "printed": "h*(t1 + theta*t1^2/2) - s*(T - t1)"},
    {**SLOPE, "printed": "-T^2*exp(theta*t1)*(h*(t1 + theta*t1^2/2) - s*(T - t1))"},
    {**SLOPE, "printed": "h*(exp(theta*t1) - 1) - theta*s*(T - t1)", "order": "exact"},
    {**SLOPE, "printed": "theta^2*(h*(t1 + theta*t1^2/2) - s*(T - t1))"},
    {**SLOPE, "model": "ramp", "printed": "h*(t1 + theta*t1^2/2) - s*(T - t1)"},
    {**LATE, "printed": "D*(T - t) + theta*D*(T - t)^2/2"},
    {**LATE, "printed": "D/theta*(exp(theta*(T - t)) - 1)", "order": "exact"},
    {"model": "production", "of": "t1", "printed": "log(1 + D/P*(exp(theta*T) - 1))/theta", "order": "exact"},
    {"model": "production", "of": "t1", "printed": "D*T/P + theta*D*(P - D)*T^2/(2*P^2)"},
    {"of": "T", "optimum": True, "printed": "sqrt(2*A*(h + s)/(D*h*s))", "order": 0},
    {"of": "t1", "optimum": True, "printed": "s*T/(h + s)", "order": 0},
    {"model": "production", "of": "T", "optimum": True, "printed": "sqrt(2*A/(h*D*(1 - D/P)))", "order": 0},
    {"model": "growing", "of": "t1", "printed": "(sqrt(D^2 + s*(2*D*T + s*T^2)/P) - D)/s", "order": 0},
    {**PLAIN_SLOPE, "model": "discounted", "printed": "exp(m*T) - 1 - m*T - m*A/(h*D)"},
    {**PLAIN_SLOPE, "printed": "T - sqrt(2*A/(D*h))", "order": 0},
    {**PLAIN_SLOPE, "printed": "T - sqrt(2*A/(D*h*(1 + 2*theta*T/3)))"},
    {**PLAIN_SLOPE, "printed": "1 - cost/(h*Q)", "order": "exact"},
    {**PLAIN_SLOPE, "printed": "theta*T + log(1 - theta*T) - log(1 - A*theta^2/(D*h))", "order": "exact"},
    {"model": "short", "of": "I(t)", "printed": "D*(T - t)"},
    {"model": "short", "of": "diff(cost, T)", "printed": "h*D/2 - A/T^2"},
    {"model": "short", "of": "diff(cost, T)", "printed": "h*D/2 - A/T^2 + h*D*theta*T/3"},
    {**SHORT_SLOPE, "printed": "h*D*T^2 - 2*A"},
    {**SHORT_SLOPE, "printed": "h*D*T^2*(1 + 2*theta*T/3) - 2*A"},
    {**CYCLE, "model": "short", "printed": "sqrt(2*A/(D*h))", "order": 1},
    {"model": "delivery", "of": "-I(t1)", "printed": "D*t1"},
    {"model": "delivery", "of": "I(t1)", "printed": "D*(T - t1)"},
    {"model": "plain", "of": "I(m)", "printed": "D*(T - m)", "order": 0},
    {"of": "abs(T - 2*t1)", "printed": "((T - 2*t1)^2)^(1/2)"},
]
WRONG = [
    ({**STOCK, "printed": "D*(t1 - t) - theta*D*(t1 - t)^2/2"}, 1),
    ({**STOCK, "printed": "D*(t1 - t) + theta*D*(t1 - t)^2/2", "order": 2}, 2),
    ({**STOCK, "printed": "D*(t1 - t) + theta*D*(t1 - t)^2/2", "order": "exact"}, None),
    ({**STOCK, "printed": "D/theta*exp(theta*(t1 - t))"}, -1),
    ({**STOCK, "printed": "D/theta*(exp(theta*(t1 - t)) - 1) + theta^6*t/10^70", "order": 6}, 6),
    ({"of": "I(t)", "printed": "D*(t1 - t) + theta*D*(t1 - t)^2/2"}, 1),
    ({"of": "S", "printed": "D*t1 + max(0, t1 - 5000)", "order": 0}, 0),
    ({"of": "T - 2*t1", "printed": "sqrt((T - 2*t1)^2)"}, 0),
    ({**STOCK, "model": "ageing", "printed": AGED + "*integrate(exp(theta*u^2/3), u, t, t1)", "order": "exact"}, None),
    ({"model": "ageing", "of": "held", "printed": "D*t1^2/2", "order": "exact"}, None),
    ({"model": "ramp", "of": "S", "printed": "D*t1^2/2", "order": 0}, 0),
    ({**SLOPE, "printed": "h*(t1 + theta*t1^2/2) - s*T"}, 0),
    ({**SLOPE, "printed": "h*(t1 + theta*t1^2/3) - s*(T - t1)"}, 1),
    ({**SLOPE, "printed": "(T - 2*t1)*(h*(t1 + theta*t1^2/2) - s*(T - t1))"}, 0),
    ({**SLOPE, "printed": "theta*(h*(t1 + theta*t1^2/3) - s*(T - t1))"}, 1),
    ({**SLOPE, "printed": "0"}, 0),
    ({"of": "S", "printed": "D*t1 + theta^m*D*t1^2/2"}, 1),
    ({**LATE, "printed": "D*(T - t) - theta*D*(T - t)^2/2"}, 1),
    ({"model": "production", "of": "t1", "printed": "D*T/P"}, 1),
    ({"of": "T", "optimum": True, "printed": "sqrt(2*A/(D*h))", "order": 0}, 0),
    ({"model": "production", "of": "T", "optimum": True, "printed": "sqrt(2*A/(h*D*(1 + D/P)))", "order": 0}, 0),
    ({**PLAIN_SLOPE, "model": "discounted", "printed": "exp(m*T) - 1 - m*A/(h*D)"}, 0),
    ({**PLAIN_SLOPE, "printed": "T - sqrt(A/(D*h))", "order": 0}, 0),
    ({**PLAIN_SLOPE, "printed": "T + sqrt(2*A/(D*h))", "order": 0}, 0),
    ({"model": "short", "of": "diff(cost, T)", "printed": "h*D/3 - A/T^2"}, 0),
    ({**SHORT_SLOPE, "printed": "h*D*T^2 - A"}, None),
    ({**CYCLE, "model": "short", "printed": "sqrt(3*A/(D*h))", "order": 1}, 1),
    ({"model": "delivery", "of": "I(t1)", "printed": "D*T"}, 0),
    ({"of": "T - 2*t1", "printed": "((T - 2*t1)^2)^(1/2)"}, 0),
]


@pytest.mark.parametrize("equation", RIGHT, ids=lambda equation: equation["printed"])
def test_a_right_formula_agrees(equation):
    (verdict,) = check(equation)
    assert verdict.outcome == "agrees", verdict.reason


@pytest.mark.parametrize(
    ("equation", "order"), WRONG, ids=lambda value: value["printed"] if isinstance(value, dict) else ""
)
def test_a_wrong_formula_disagrees_and_its_derived_form_reads_back(equation, order):
    (verdict,) = check(equation, explain=False)
    assert (verdict.outcome, verdict.failing_order) == ("disagrees", order), verdict.reason
    low, high = map(Fraction, verdict.witness.enclosure)
    assert low <= high and low * high > 0
    if not equation.get("optimum"):
        assert check({**equation, "printed": to_plain(verdict.derived)})[0].outcome == "agrees"


def test_a_witness_can_be_checked_by_hand():
    (verdict,) = check({"of": "held", "printed": "D*(t1^2/2 + theta*t1^3/3)"})
    D, T, t1, theta = (Fraction(verdict.witness.point[name]) for name in ("D", "T", "t1", "theta"))
    assert 0 < t1 < T and 0 < theta < 1
    assert float(verdict.witness.printed) == pytest.approx(D * (t1**2 / 2 + theta * t1**3 / 3))
    assert Fraction(verdict.witness.enclosure[0]) <= D * theta * t1**3 / 6 <= Fraction(verdict.witness.enclosure[1])
    assert to_plain(verdict.derived) == "D*t1^2/2 + D*theta*t1^3/6"


@pytest.mark.parametrize("printed", ["sqrt(-D*t1)", "S + 1/(t1 - t1)", "S + theta^3*exp(1/theta)"])
def test_without_proof_or_witness_nothing_is_said(printed):
    assert check({"of": "S", "printed": printed})[0].outcome == "undecided"


def test_an_error_is_traced_to_its_source():
    verdicts = check(
        {**STOCK, "printed": "D*(t1 - t) + theta*D*(t1 - t)^2"},
        {"of": "S", "printed": "D*t1 + theta*D*t1^2"},
        {"of": "held", "printed": "D*t1^2/2 + theta*D*t1^3/3"},
        {"of": "cost", "printed": "(A + h*(D*t1^2/2 + theta*D*t1^3/3) + s*D*(T - t1)^2)/T"},
        {**SLOPE, "printed": "h*(t1 + theta*t1^2) - s*(T - t1)"},
        {"of": "held", "printed": "D*t1^2/2 + theta*D*t1^3/3", "uses": ["2"]},
    )
    assert [(v.cause, v.inherited_from) for v in verdicts] == [
        ("own", ()),
        ("inherited", ("1",)),
        ("inherited", ("1",)),
        ("own", ()),
        ("inherited", ("3",)),
        ("own", ()),
    ]


def test_an_error_is_traced_into_a_derivative_along_the_tie():
    keys = {"model": "production", "order": 0}
    verdicts = check(
        {**keys, "of": "cost", "printed": "A/T + h*D*T*(1 + D/P)/2 + (P*t1 - D*T)"},
        {**keys, "of": "diff(cost, T)", "printed": "h*D*(1 + D/P)/2 - A/T^2"},
    )
    assert [verdict.cause for verdict in verdicts] == ["own", "inherited"]


@pytest.mark.parametrize(("lost", "sources"), [("held", ("1",)), ("S", ())])
def test_a_source_that_cannot_be_read_is_named(lost, sources):
    cost = {"of": "cost", "printed": "(A + h*D*t1^2 + s*D*(T - t1)^2/2)/T", "order": 0}
    assert check({"of": lost, "unreadable": "torn"}, cost)[1].unreadable_sources == sources


def test_an_error_is_traced_through_the_optimum():
    verdicts = check(
        {**PLAIN_SLOPE, "printed": "h*D*T^2 - A", "order": 0},
        {**CYCLE, "printed": "sqrt(A/(h*D))"},
        {**CYCLE, "of": "Q", "printed": "sqrt(A*D/h)", "uses": ["2"]},
        {**CYCLE, "of": "cost", "printed": "sqrt(A*D*h)"},
    )
    assert [(v.cause, v.inherited_from) for v in verdicts] == [
        ("own", ()),
        ("inherited", ("1",)),
        ("inherited", ("2",)),
        ("own", ()),
    ]


@pytest.mark.parametrize(
    ("equation", "fails"),
    [
        ({**STOCK, "printed": "D*(t1 - t)"}, ("ode",)),
        ({"of": "I(t)", "when": "t >= t1", "printed": "D*(T - t)"}, ("condition",)),
        ({"model": "ramp", "of": "I(t)", "when": "t1 <= m <= t", "printed": "D*m*(t1 - t)"}, ("join",)),
    ],
)
def test_what_a_stock_level_fails(equation, fails):
    assert check(equation)[0].fails == fails


def test_an_impossible_when_is_bad_input():
    with pytest.raises(InputError, match=r'equation "1".*`when` can never hold'):
        check({"of": "S", "printed": "D", "when": "t1 >= T + m"})


def test_a_hard_equation_is_stopped_in_a_thread_while_the_rest_finish():
    hard = {"of": "diff(cost/(1 + held^2)/(2 + S^3), t1, 4)", "model": "ramp", "printed": "D", "order": 6}
    with ThreadPoolExecutor(1) as pool:
        verdicts = pool.submit(check, hard, RIGHT[0], seconds=0.5).result()
    assert [v.outcome for v in verdicts] == ["undecided", "agrees"]
    assert (verdicts[0].stop.why, verdicts[0].stop.detail) == ("time-limit", "0.5")


def test_an_internal_error_is_no_accusation(monkeypatch):
    monkeypatch.setattr(module, "compare_as_stated", lambda *_: 1 / 0)
    assert check(WRONG[0][0])[0].outcome == "undecided"


@pytest.mark.parametrize(
    ("of", "factor"), [("h*held", "h*"), ("-held/T", "-1/T*"), ("h*integrate(I(u), u, 0, t1)", "h*")]
)
def test_an_error_is_inherited_from_a_multiple_of_what_is_used(of, factor):
    wrong = "D*(t1^2/2 + theta*t1^3/3)"
    cost = {"of": "cost", "printed": f"(A + h*{wrong} + s*D*(T - t1)^2/2)/T"}
    assert [verdict.cause for verdict in check({"of": of, "printed": factor + wrong}, cost)] == ["own", "inherited"]
