"""Conditions are exact at every order, nothing agrees that any formula would, and units are counted by series.

The veto is off, so that each verdict is the derivation's own. The right formulas are Taylor series worked out by hand.
"""

import json
import math
from pathlib import Path

import pytest

import inventory_sym
from inventory_sym._direct.veto import veto_off

HERE = Path(__file__).parent
ROWS = {
    "edge-border": {"1": "agrees", "2": "disagrees"},
    "foc-anything": {"right": "agrees", "sign": "disagrees", "nonsense": "disagrees"},
    "small-times": {"right": "agrees", "twice": "disagrees", "nonsense": "disagrees"},
    "false-witness": {"1": "agrees", "2": "agrees"},
    "small-T-timeout": {"1": "disagrees"},
}
MODELS = """
format = 1
[symbols]
A = ""
D = ""
P = ""
a = ""
b = ""
h = ""
c = ""
c1 = ""
c2 = ""
k = ""
q = ""
M = ""
theta = ""
p = ""
u = ""
t1 = ""
T = ""
F = ""
v = { range = [0, inf] }

[[model]]
name = "plain"
decisions = ["T"]
small = ["theta"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -theta*I(t) - D" }]
conditions = ["I(T) = 0"]
minimize = "cost"
[model.define]
Q = "I(0)"
held = "integrate(I(t), t, 0, T)"
price = "piecewise((c1, Q < q), (c2, otherwise))"
dear = "piecewise((c1, Q <= q), (c2, otherwise))"
fee = "piecewise((F, v > 0), (0, otherwise))"
cost = "(A + h*held)/T"

[[model]]
name = "short"
decisions = ["T"]
small = ["T"]
assume = ["M <= T"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -theta*I(t) - D" }]
conditions = ["I(T) = 0"]
minimize = "cost"
[model.define]
held = "integrate(I(t), t, 0, T)"
late = "integrate(I(t), t, M, T)"
cost = "(A + h*held + c*late)/T"

[[model]]
name = "brief"
extends = "short"
assume = []
define = { late = "0" }

[[model]]
name = "kept"
decisions = ["u", "T"]
small = ["theta"]
phases = [{ from = "0", to = "T", ode = "I'(t) = -theta*exp(-k*u)*I(t) - D" }]
conditions = ["I(T) = 0"]
minimize = "cost"
define = { cost = "(A + c*(I(0) - D*T))/T + u", rising = "A*T + h*T^2", share = "(P - D)*cost" }

[[model]]
name = "made"
decisions = ["t1", "T"]
small = ["theta"]
assume = ["D <= P"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = P - D - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -D - theta*I(t)" },
]
conditions = ["I(0) = 0", "I(T) = 0"]
minimize = "cost"
define = { cost = "(A + h*integrate(I(t), t, 0, T))/T", rate = "piecewise((c1, t1 < M), (c2, otherwise))" }

[[model]]
name = "priced"
decisions = ["p", "t1", "T"]
small = ["theta"]
assume = ["1 <= k"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = (k - 1)*(a - b*p) - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -(a - b*p) - theta*I(t)" },
]
conditions = ["I(0) = 0", "I(T) = 0"]
minimize = "cost"
define = { cost = "(A + h*integrate(I(t), t, 0, T))/T - p*(a - b*p)" }

[[model]]
name = "bare"
decisions = ["t1", "T"]
small = ["theta"]
phases = [
  { from = "0", to = "t1", ode = "I'(t) = 1 - theta*I(t)" },
  { from = "t1", to = "T", ode = "I'(t) = -1 - theta*I(t)" },
]
conditions = ["I(0) = 0", "I(T) = 0"]
minimize = "cost"
define = { cost = "A/T + t1", rate = "piecewise((c1, t1 < M), (c2, otherwise))" }
"""
SPEND = {"model": "kept", "of": "diff(cost, u)", "up_to_factor": True}
GAIN = "k*theta*c*D*T*exp(-k*u)/2"
CYCLE = {"model": "short", "of": "diff(cost, T)", "up_to_factor": True}
RISING = {"model": "kept", "of": "diff(rising, T)", "up_to_factor": True}
SLOPE = {"of": "diff(cost, T)", "up_to_factor": True}
ORDERED = "D*(exp(theta*T) - 1)/theta"
LONGEST = "log(1 + theta*q/D)/theta"


@pytest.fixture(autouse=True)
def no_veto():
    with veto_off():
        yield


def row(name):
    return inventory_sym.load(HERE / f"{name}.toml").check(only="equations").verdicts


def loaded(folder, text):
    (folder / "paper.toml").write_text(text)
    return inventory_sym.load(folder / "paper.toml")


def judged(folder, claim):
    lines = [f"{key} = {json.dumps(value)}" for key, value in {"label": "1", "model": "plain", **claim}.items()]
    paper = loaded(folder, "\n".join([MODELS, "[[equation]]", *lines]))
    return paper.check(only="equations").to_dict()["equations"][0]


def claims(*rows):
    return pytest.mark.parametrize(("outcome", "claim"), rows, ids=[claim["printed"] for _, claim in rows])


@pytest.mark.parametrize("name", ROWS)
def test_the_verdicts_on_a_paper_that_once_had_a_false_one(name):
    assert row(name) == ROWS[name]


def test_a_condition_on_a_lot_that_has_no_derivative_in_one_symbol(tmp_path):
    power = MODELS.replace("-theta*I(t) - D", "-theta*I(t) - D*b*(t/T)^(b - 1)", 1)
    claim = 'label = "1"\nmodel = "plain"\nof = "price"\nprinted = "c2"\nwhen = "Q < q"'
    assert loaded(tmp_path, f"{power}[[equation]]\n{claim}").check(only="equations").verdicts == {"1": "disagrees"}


def test_a_witness_shows_its_difference_in_the_digits_that_are_given(tmp_path):
    found = judged(tmp_path, {"model": "kept", "of": "I(0)", "printed": "D*T + D*theta*exp(-k*u)*T^2"})
    assert float(found["witness"]["printed"]) > float(found["witness"]["derived"])
    assert found["cross_checked"]


@claims(
    ("agrees", {"of": "price", "printed": "c2", "when": "D*T >= q"}),
    ("agrees", {"of": "price", "printed": "c1", "when": f"T < {LONGEST}", "order": 0}),
    ("disagrees", {"of": "price", "printed": "c1", "when": "D*T < q", "order": 0}),
    ("disagrees", {"of": "price", "printed": "c1", "when": f"T <= {LONGEST}"}),
    ("agrees", {"of": "dear", "printed": "c2", "when": f"{ORDERED} > q"}),
    ("disagrees", {"of": "dear", "printed": "c2", "when": f"{ORDERED} >= q"}),
    ("agrees", {"of": "fee", "printed": "F", "when": "v > 0"}),
    ("disagrees", {"of": "fee", "printed": "F"}),
    ("agrees", {"of": "fee", "printed": "F*v/sqrt(v^2)", "when": "v > 0"}),
    ("undecided", {"of": "min(Q, q)", "printed": "D*T", "when": "D*T <= q", "order": 0}),
    ("disagrees", {"model": "made", "of": "rate", "printed": "c1", "when": "D*T/P < M", "order": 0}),
    ("undecided", {"model": "bare", "of": "rate", "printed": "c1", "when": "T/2 < M", "order": 0}),
)
def test_a_condition_means_the_same_at_every_order(tmp_path, outcome, claim):
    assert judged(tmp_path, claim)["verdict"] == outcome


@pytest.mark.parametrize("order", [0, 1, 2])
def test_a_witness_meets_the_exact_tie_and_the_exact_condition(tmp_path, order):
    claim = {"model": "bare", "of": "rate*t1", "printed": "c2*T/2", "when": "t1 < M", "order": order}
    point = {name: float(value) for name, value in judged(tmp_path, claim)["witness"]["point"].items()}
    exact = math.log((1 + math.exp(point["theta"] * point["T"])) / 2) / point["theta"]
    assert point["t1"] == pytest.approx(exact, rel=1e-7)
    assert exact < point["M"]


def test_a_witness_on_a_border_lies_on_it(tmp_path):
    verdict = judged(tmp_path, {"of": "fee", "printed": "F"})
    assert float(verdict["witness"]["point"]["v"]) == 0


@claims(
    ("agrees", {**SPEND, "printed": "2*exp(k*u) - k*theta*c*D*T"}),
    ("agrees", {**SPEND, "printed": f"exp(theta*T)*(1 - {GAIN})"}),
    ("agrees", {**SPEND, "printed": f"1/theta - {GAIN}/theta"}),
    ("agrees", {**SPEND, "printed": f"1 - {GAIN}", "order": 0}),
    ("disagrees", {**SPEND, "printed": f"1 - 2*{GAIN}"}),
    ("disagrees", {**SPEND, "printed": "1"}),
    ("disagrees", {**SPEND, "of": "diff(share, u)", "printed": "(P - D)*(A + theta)"}),
    ("undecided", {**SPEND, "printed": f"1 + theta*T - {GAIN}"}),
    ("undecided", {**SPEND, "printed": "A + theta", "order": 0}),
    ("agrees", {**RISING, "printed": "A/T + 2*h"}),
    ("undecided", {**RISING, "printed": "A + 3*h*T"}),
    ("agrees", {**SLOPE, "printed": "theta^5*(h*D*T^2*(1 + 2*theta*T/3) - 2*A)"}),
    ("disagrees", {**SLOPE, "printed": "theta^5*(h*D*T^2*(1 + theta*T) - 2*A)"}),
    ("agrees", {**SLOPE, "of": "theta*diff(cost, T)", "printed": "h*D*T^2 - 2*A", "order": 0}),
    ("agrees", {**CYCLE, "printed": "(h + c)*D*T^2 - c*D*M^2 - 2*A"}),
    ("disagrees", {**CYCLE, "printed": "(h + c)*D*T^2 - 2*c*D*M^2 - 2*A"}),
    ("undecided", {**CYCLE, "model": "brief", "printed": "A + T", "order": 0}),
)
def test_a_factor_proves_nothing_where_any_formula_has_one(tmp_path, outcome, claim):
    assert judged(tmp_path, claim)["verdict"] == outcome


@claims(
    ("agrees", {"model": "short", "of": "cost", "printed": "A/T + h*D*T/2 + c*D*(T - M)^2/(2*T)"}),
    ("agrees", {"model": "short", "of": "late", "printed": "D*(T - M)^2/2"}),
    ("disagrees", {"model": "short", "of": "late", "printed": "D*(T - M)^2"}),
    ("agrees", {"model": "short", "of": "I(t)", "printed": "D*(T - t) + theta*D*(T - t)^2/2"}),
    ("disagrees", {"model": "short", "of": "I(t)", "printed": "D*(T - t) + theta*D*(T - t)^2"}),
    ("agrees", {"model": "short", "of": "c*I(0) + h*late", "printed": "c*D*T + h*D*(T - M)^2/2"}),
    ("disagrees", {"model": "short", "of": "c*I(0) + h*late", "printed": "c*D*T + 7*h*M^2"}),
    (
        "disagrees",
        {"model": "brief", "of": "integrate(integrate(exp(theta*(u - t)), u, T, t), t, M, T)", "printed": "M*T"},
    ),
)
def test_small_times_excuse_no_printed_term(tmp_path, outcome, claim):
    assert judged(tmp_path, claim)["verdict"] == outcome


@claims(
    ("agrees", {"of": "Q - D*T", "printed": "0", "order": 0}),
    ("agrees", {"of": "Q - D*T", "printed": "theta*D*T^2/2", "order": 0}),
    ("undecided", {"of": "Q - D*T", "printed": "theta*A", "order": 0}),
    ("agrees", {"model": "short", "of": "held", "printed": "D*T^2/2"}),
    ("undecided", {"model": "short", "of": "held", "printed": "D*T^2"}),
    ("agrees", {"model": "brief", "of": "h*held", "printed": "A", "optimum": True}),
    ("undecided", {"model": "brief", "of": "h*held", "printed": "3*A", "optimum": True}),
    ("agrees", {"model": "brief", "of": "T^2*diff(cost, T)", "printed": "h*D*T^2/2 - A", "optimum": True}),
    ("undecided", {"model": "brief", "of": "T^2*diff(cost, T)", "printed": "h*D*T^2 - A", "optimum": True}),
)
def test_two_sides_that_are_truncated_to_nothing_need_the_same_first_term(tmp_path, outcome, claim):
    assert judged(tmp_path, claim)["verdict"] == outcome


@claims(
    ("agrees", {"model": "priced", "of": "I(t1)", "printed": "(a - b*p)*T*(1 - 1/k)", "order": 0}),
    ("disagrees", {"model": "priced", "of": "I(t1)", "printed": "(a - b*p)*T*(1 + 1/k)", "order": 0}),
    ("agrees", {"model": "priced", "of": "t1", "printed": "T/k + theta*(k - 1)*T^2/(2*k^2)"}),
    ("disagrees", {"of": "T", "printed": "M", "when": "(T - M)*(T - q) = 0"}),
    ("disagrees", {"of": "T", "printed": "q", "when": "(T - M)*(T - q) = 0"}),
)
def test_a_tie_is_not_met_by_selling_nothing(tmp_path, outcome, claim):
    assert judged(tmp_path, claim)["verdict"] == outcome


@pytest.mark.parametrize(
    ("count", "changes", "conserved"),
    [
        ("1.35*(Q - D*T)", {}, False),
        ("1.00005*(Q - D*T)", {}, False),
        ("1.35*(Q - D*T)", {"theta = 0.5": "theta = 1e-8"}, False),
        ("theta*D*T^2", {'["theta"]': '["T"]'}, False),
        ("theta*D*T^2/2 + theta^2*D*T^3", {'small = ["theta"]': 'small = ["theta"]\norder = 2'}, False),
        ("theta*D*T^2/2", {'small = ["theta"]': ""}, False),
        ("theta*D*T^2/2", {"theta = 0.5": "theta = 0.99", "A = 1000": "A = 100000"}, True),
        ("theta*D*T^2/2", {'["theta"]': '["T"]'}, True),
        ("theta*D*T/2", {'small = ["theta"]': 'small = ["theta"]\norder = 2'}, True),
    ],
)
def test_units_are_conserved_by_their_series_and_not_by_their_size(tmp_path, count, changes, conserved):
    text = (HERE / "not-conserved.toml").read_text()
    for old, new in {"1.35*(Q - D*T)": count, **changes}.items():
        text = text.replace(old, new)
    found = loaded(tmp_path, text).check().to_dict()
    assert [finding["kind"] for finding in found["findings"]] == ([] if conserved else ["not-conserved"])
    assert ("only by terms of higher order" in json.dumps(found)) == conserved


def test_negative_spoilage_is_found_however_slow_the_decay(tmp_path):
    text = (HERE / "not-conserved.toml").read_text().replace("1.35*", "-").replace("theta = 0.5", "theta = 1e-8")
    assert "negative-spoilage" in [finding["kind"] for finding in loaded(tmp_path, text).check().to_dict()["findings"]]
